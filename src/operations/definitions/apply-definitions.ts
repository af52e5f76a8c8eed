import { z } from "zod";
import { fields, flag } from "../../definitions/base/values.ts";
import {
  catalogOf,
  type Definition,
  describeIdentity,
  identityKey,
  identityOf,
  type Kind,
  systemIdentity,
} from "../../definitions/kinds/definition.ts";
import type { Parsed } from "../../definitions/parse/parse-definitions.ts";
import { checkCode } from "../../exchange/check-code.ts";
import { differenceOf } from "../../exchange/difference.ts";
import { keepingSecrets, textOfDefinition } from "../../exchange/draft-text.ts";
import { withApplications } from "../../exchange/read-applications.ts";
import { message } from "../../messages/message.ts";
import { type Fault, Refusal } from "../../messages/refusal.ts";
import { plural } from "../../messages/wording.ts";
import type { Work } from "../../monitor/core/work.ts";
import { reviseNodes } from "../../monitor/nodes/watch-nodes.ts";
import { defineResource } from "../../monitor/resources/resource-quantities.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { isAdministrator } from "../../monitor/rights/actor.ts";
import { capsOf } from "../../monitor/routines/call-routine.ts";
import { retractPlainValues } from "../../monitor/symbols/former-values.ts";
import { reviseMasterValues, withSecretsSealed } from "../../monitor/symbols/master-symbols.ts";
import {
  findDefinition,
  type SaveResult,
  saveDefinition,
  storeAuthor,
  storedCatalog,
} from "../../store/queries/definitions.ts";
import { lastRevisionId } from "../../store/queries/revisions.ts";
import { admitDefinition, changesAuthor, requireReading } from "../base/definition-rights.ts";
import { type Context, operation } from "../base/operation.ts";
import { checkLoginGroups } from "../users/admit-person.ts";
import { faultsAgainstStore } from "./check-against-store.ts";
import type { Checked } from "./check-apart.ts";
import { readFiles } from "./check-apart.ts";
import type { Warning } from "./consequences.ts";
import { consequencesOf, replan } from "./consequences.ts";
import { prepareNodeChange } from "./node-changes.ts";
import { prune } from "./prune.ts";

const SHARED_BY_NETWORKS: readonly Kind[] = ["settings", "calendar", "schedule"];

export const faultSchema = z.object({
  file: z.string(),
  line: z.int(),
  text: z.string(),
  severity: z.enum(["error", "warning"]),
});

export const appliedSchema = z.object({
  definitions: z.array(
    z.object({
      kind: z.string(),
      owner: z.string(),
      name: z.string(),
      result: z.enum(["added", "changed", "unchanged", "deleted"]),
      difference: z.string().optional(),
    }),
  ),
  warnings: z.array(faultSchema),
});

export const sourceFiles = z
  .array(fields({ path: z.string().max(4096), text: z.string() }))
  .describe("A path that ends in .js or .ts is a routine; any other holds YAML or JSON.");

export const applyDefinitions = operation({
  summary: "Store definitions and routines, all or nothing",
  input: fields({
    files: sourceFiles,
    dryRun: flag.optional().describe("Change nothing, and give each difference."),
    prune: flag.optional().describe("Delete what the owners of these definitions have besides."),
  }),
  output: appliedSchema,
  run: async (context, { files, dryRun, prune: prunes }) =>
    applyParsed(context, await readFiles(context.monitor, files), { isRehearsal: dryRun, prunes }),
});

export interface ApplyOptions {
  readonly isRehearsal?: boolean | undefined;
  readonly prunes?: boolean | undefined;
  readonly savedBy?: string;
  /** The last word on each definition, within the transaction and after its secrets are sealed. */
  revise?(work: Work, definition: Definition): Definition;
}

export async function applyParsed(
  { monitor, actor }: Context,
  read: Parsed & { readonly checked?: Checked },
  { isRehearsal, prunes, savedBy, revise = (_, definition) => definition }: ApplyOptions = {},
): Promise<z.output<typeof appliedSchema>> {
  const admit = (work: Work): void => {
    for (const { definition } of read.located) admitDefinition(work, actor, definition);
  };
  // Faults tell of what is stored, and routines are loaded, so the rights come first.
  monitor.rehearse(actor.name, admit);
  const stored = storedCatalog(monitor.store);
  const codeFaults = await checkCode(read.located, monitor.sandbox, stored);
  const parsed =
    codeFaults.length > 0
      ? read
      : await withApplications(read, monitor.sandbox, stored, capsOf(monitor.view().settings));
  await monitor.runsComplete();
  return monitor[isRehearsal ? "rehearse" : "transact"](actor.name, (work) => {
    admit(work);
    const warnings = refuseErrors([
      ...parsed.faults,
      ...codeFaults,
      ...(read.checked?.revisionId === lastRevisionId(work.store)
        ? read.checked.faults
        : faultsAgainstStore(work, parsed)),
      ...parsed.located.flatMap(({ definition, fault }) =>
        definition.kind === "settings" ? [...checkLoginGroups(work.store, definition)].map(fault) : [],
      ),
    ]);
    const definitions = parsed.located.map(({ definition }) =>
      revise(
        work,
        definition.kind === "symbols"
          ? keepingSecrets(withSecretsSealed(work, definition), stored.find(identityOf(definition)))
          : definition,
      ),
    );
    const difference = (before: Definition | undefined, after: Definition): string => {
      // Writing a definition is no right to read it.
      if (before) requireReading(actor, identityOf(before));
      return differenceOf(before ? textOfDefinition(before) : "", textOfDefinition(after), 3);
    };
    const before = definitions.map((one) => (one.kind === "network" ? stored.find(identityOf(one)) : undefined));
    const retracted = definitions.flatMap((one) =>
      one.kind === "symbols" ? retractPlainValues(work, one).map((text) => ({ text, about: identityOf(one) })) : [],
    );
    const saved = definitions.map((definition) => ({
      ...identityOf(definition),
      ...(isRehearsal && { difference: difference(stored.find(identityOf(definition)), definition) }),
      result: save(work, actor, definition, savedBy),
    }));
    const pruned = prunes ? prune(work, actor, definitions) : [];
    const deleted = pruned.map((definition) => ({
      ...identityOf(definition),
      result: "deleted" as const,
    }));
    const affectsAll = saved.some(({ kind, result }) => SHARED_BY_NETWORKS.includes(kind) && result !== "unchanged");
    const catalog = catalogOf(definitions, stored);
    const networks = affectsAll ? catalog.all("network") : definitions.filter((one) => one.kind === "network");
    const changes = [
      ...saved.flatMap((identity, index) =>
        identity.result === "unchanged" ? [] : { identity, before: before[index] },
      ),
      ...pruned.map((one) => ({ identity: identityOf(one), before: one })),
    ];
    const effects = [...retracted, ...replan(work, actor, networks, catalog), ...consequencesOf(work, actor, changes)];
    return {
      definitions: [...saved, ...deleted],
      warnings: [...warnings, ...effects.flatMap((effect) => warningAt(parsed, effect))],
    };
  });
}

/** At the definition that it is about, or else at the first. */
function warningAt({ located }: Parsed, { text, about }: Warning): Fault[] {
  const key = about && identityKey(about);
  const place = located.find(({ definition }) => identityKey(identityOf(definition)) === key) ?? located[0];
  return place ? [place.fault({ path: [], text, warning: true })] : [];
}

/**
 * Refuses if any fault is an error; else returns the warnings. Both are in the order of file and line. A caller that has
 * done a part all the same says which, as the `outcome`.
 */
export function refuseErrors(faults: readonly Fault[], outcome?: string): Fault[] {
  const sorted = faults.toSorted((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
  const errors = sorted.filter((fault) => fault.severity === "error").length;
  if (errors === 0) return sorted;
  const count = plural(errors, "fault");
  const reason = message("definitionsRefused", { faults: count });
  throw new Refusal("invalid", outcome ? { ...reason, text: `The input has ${count}; ${outcome}` } : reason, sorted);
}

export function save(work: Work, actor: Actor, definition: Definition, savedBy?: string): SaveResult {
  if (definition.kind === "node")
    prepareNodeChange(work, findDefinition(work.store, systemIdentity("node", definition.name)), definition);
  const isRewritten = changesAuthor(findDefinition(work.store, identityOf(definition)), definition);
  const result = saveDefinition(work.store, definition, work.user, work.nowMs, savedBy);
  if (result === "unchanged") return result;
  const identity = identityOf(definition);
  const what = describeIdentity(identity);
  if (isRewritten) storeAuthor(work.store, { ...identity, author: isAdministrator(actor) ? null : actor.name });
  if (definition.kind === "resource") defineResource(work, definition);
  if (definition.kind === "node") reviseNodes(work, definition);
  if (definition.kind === "symbols") reviseMasterValues(work, definition.owner, definition.name);
  if (definition.kind === "network") {
    const subject = { owner: definition.owner, network: definition.name };
    work.log(message(result === "added" ? "networkAdded" : "networkModified", { what }), subject);
  } else work.log(message(result === "added" ? "objectAdded" : "objectModified", { what }), { owner: identity.owner });
  return result;
}

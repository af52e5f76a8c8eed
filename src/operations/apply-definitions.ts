import { z } from "zod";
import { checkDefinitions } from "../definitions/check-definitions.ts";
import { catalogOf, type Definition, describeIdentity, identityOf, type Kind } from "../definitions/definition.ts";
import { parseDefinitions } from "../definitions/parse-definitions.ts";
import { fields } from "../definitions/values.ts";
import { checkCode } from "../exchange/check-code.ts";
import { message } from "../messages/message.ts";
import { type Fault, Refusal } from "../messages/refusal.ts";
import { plural } from "../messages/wording.ts";
import { reviseMasterValues, withSecretsSealed } from "../monitor/master-symbols.ts";
import { planNetwork } from "../monitor/plan-network.ts";
import { defineResource } from "../monitor/resource-quantities.ts";
import type { Work } from "../monitor/work.ts";
import { type SaveResult, saveDefinition, storedCatalog } from "../store/definitions.ts";
import { operation } from "./operation.ts";
import { requireAdministrator } from "./rights.ts";

const SHARED_BY_NETWORKS: readonly Kind[] = ["settings", "calendar", "schedule"];

export const faultSchema = z.object({
  file: z.string(),
  line: z.int(),
  text: z.string(),
  severity: z.enum(["error", "warning"]),
});

export const applyDefinitions = operation({
  summary: "Store definitions and routines, all or nothing",
  input: fields({
    files: z
      .array(fields({ path: z.string().max(4096), text: z.string() }))
      .describe("A path that ends in .js or .ts is a routine; any other holds YAML or JSON."),
  }),
  output: z.object({
    definitions: z.array(
      z.object({
        kind: z.string(),
        owner: z.string(),
        name: z.string(),
        result: z.enum(["added", "changed", "unchanged"]),
      }),
    ),
    warnings: z.array(faultSchema),
  }),
  async run({ monitor, actor }, { files }) {
    requireAdministrator(actor, "apply definitions");
    const parsed = parseDefinitions(files);
    const codeFaults = await checkCode(parsed.located, monitor.sandbox, storedCatalog(monitor.store));
    return monitor.transact(actor.name, (work) => {
      const faults = [
        ...parsed.faults,
        ...codeFaults,
        ...checkDefinitions(parsed, storedCatalog(work.store), work.nowMs),
      ];
      const warnings = refuseErrors(faults);
      const definitions = parsed.located.map(({ definition }) =>
        definition.kind === "symbols" ? withSecretsSealed(work, definition) : definition,
      );
      const saved = definitions.map((definition) => ({ ...identityOf(definition), result: save(work, definition) }));
      const affectsAll = saved.some(({ kind, result }) => SHARED_BY_NETWORKS.includes(kind) && result !== "unchanged");
      const catalog = catalogOf(definitions, storedCatalog(work.store));
      for (const network of affectsAll ? catalog.all("network") : definitions) {
        if (network.kind === "network") planNetwork(work, network, catalog);
      }
      return { definitions: saved, warnings };
    });
  },
});

/** Refuses if any fault is an error; else returns the warnings. Both are in the order of file and line. */
export function refuseErrors(faults: readonly Fault[]): Fault[] {
  const sorted = faults.toSorted((a, b) => a.file.localeCompare(b.file) || a.line - b.line);
  const errors = sorted.filter((fault) => fault.severity === "error").length;
  if (errors === 0) return sorted;
  throw new Refusal("invalid", message("definitionsRefused", { faults: plural(errors, "fault") }), sorted);
}

export function save(work: Work, definition: Definition): SaveResult {
  const result = saveDefinition(work.store, definition, work.user, work.nowMs);
  if (result === "unchanged") return result;
  const identity = identityOf(definition);
  const what = describeIdentity(identity);
  if (definition.kind === "resource") defineResource(work, definition);
  if (definition.kind === "symbols") reviseMasterValues(work, definition.owner, definition.name);
  if (definition.kind === "network") {
    const subject = { owner: definition.owner, network: definition.name };
    work.log(message(result === "added" ? "networkAdded" : "networkModified", { what }), subject);
  } else work.log(message(result === "added" ? "objectAdded" : "objectModified", { what }), { owner: identity.owner });
  return result;
}

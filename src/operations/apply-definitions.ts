import { z } from "zod";
import { type Definition, describeIdentity, identityOf } from "../definitions/definition.ts";
import { checkDefinitions, parseDefinitions } from "../definitions/load-definitions.ts";
import { fields } from "../definitions/values.ts";
import { checkCode } from "../exchange/check-code.ts";
import { message } from "../messages/message.ts";
import { type Fault, Refusal } from "../messages/refusal.ts";
import { plural } from "../messages/wording.ts";
import { capsOf } from "../monitor/call-routine.ts";
import { planNetwork } from "../monitor/plan-network.ts";
import type { Work } from "../monitor/work.ts";
import { definitionsOfKind, type SaveResult, saveDefinition, storedCatalog } from "../store/definitions.ts";
import { operation } from "./operation.ts";
import { requireAdministrator } from "./rights.ts";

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
    const codeFaults = await checkCode(parsed.located, monitor.sandbox, capsOf(monitor.view().settings));
    return monitor.transact(actor.name, (work) => {
      const faults = [
        ...parsed.faults,
        ...codeFaults,
        ...checkDefinitions(parsed, storedCatalog(work.store), work.nowMs),
      ];
      const warnings = refuseErrors(faults);
      const definitions = parsed.located.map(({ definition }) => definition);
      const saved = definitions.map((definition) => ({ ...identityOf(definition), result: save(work, definition) }));
      const settingsChanged = saved.some(({ kind, result }) => kind === "settings" && result !== "unchanged");
      for (const network of settingsChanged ? definitionsOfKind(work.store, "network") : definitions) {
        if (network.kind === "network") planNetwork(work, network);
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

function save(work: Work, definition: Definition): SaveResult {
  const result = saveDefinition(work.store, definition, work.user, work.nowMs);
  if (result === "unchanged") return result;
  const identity = identityOf(definition);
  const what = describeIdentity(identity);
  if (definition.kind === "network") {
    const subject = { owner: definition.owner, network: definition.name };
    work.log(message(result === "added" ? "networkAdded" : "networkModified", { what }), subject);
  } else work.log(message(result === "added" ? "objectAdded" : "objectModified", { what }), { owner: identity.owner });
  return result;
}

import { checkDefinitions } from "../../check/check-definitions.ts";
import { nodeUses } from "../../check/check-nodes.ts";
import { catalogOf } from "../../definitions/kinds/definition.ts";
import { grantedIdentityOn } from "../../definitions/kinds/grants.ts";
import { inherit } from "../../definitions/kinds/inherit.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import type { Parsed } from "../../definitions/parse/parse-definitions.ts";
import type { Fault } from "../../messages/refusal.ts";
import type { Work } from "../../monitor/core/work.ts";
import { confinementOf } from "../../monitor/rights/writers.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";

/** What is wrong with the definitions, among themselves and beside those that are stored. */
export function faultsAgainstStore(work: Work, parsed: Parsed): Fault[] {
  return [...checkDefinitions(parsed, storedCatalog(work.store), work.nowMs), ...checkSubmitUsers(work, parsed)];
}

/** What would stop a job at its start is said now, at its line. */
function checkSubmitUsers(work: Work, { located }: Parsed): Fault[] {
  const settings = located.map(({ definition }) => definition).find((one) => one.kind === "settings") ?? work.settings;
  const catalog = catalogOf(
    located.map(({ definition }) => definition),
    storedCatalog(work.store),
  );
  return located.flatMap(({ definition, fault }) => {
    const grant = definition.kind === "network" && confinementOf(work.store, definition.owner, settings);
    if (!grant) return [];
    return definition.jobs.flatMap((written, index) => {
      const job = inherit(written, definition, settings, catalog);
      // Anyone may ask whether a file is on the daemon's machine.
      const uses = nodeUses(job).filter(({ path, node }) => path[0] !== "inputs" || !isLocal(node));
      const faults = uses.flatMap(({ path, node }) => {
        const identity = grantedIdentityOn(catalog, grant, definition.owner, job, node);
        return "problem" in identity
          ? fault({ path: ["jobs", index, ...(isLocal(node) ? ["submitUser"] : path)], text: identity.problem })
          : [];
      });
      return faults.slice(0, 1);
    });
  });
}

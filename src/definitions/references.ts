import { didYouMean } from "../messages/wording.ts";
import { type Catalog, type Definition, describeIdentity, type Identity, routineIdentity } from "./definition.ts";
import type { Finding, Path } from "./finding.ts";
import type { Job } from "./job.ts";

export interface Reference {
  readonly path: Path;
  readonly to: Identity;
}

/** Every other definition that this one names. */
export function* referencesOf(definition: Definition): Generator<Reference> {
  if (definition.kind !== "network") return;
  const { owner, symbolTable } = definition;
  if (symbolTable) yield { path: ["symbolTable"], to: { kind: "symbols", owner, name: symbolTable } };
  for (const [index, job] of definition.jobs.entries()) {
    for (const { path, to } of jobReferences(job, owner)) yield { path: ["jobs", index, ...path], to };
  }
}

function* jobReferences(job: Job, owner: string): Generator<Reference> {
  if (job.symbolTable) yield { path: ["symbolTable"], to: { kind: "symbols", owner, name: job.symbolTable } };
  for (const [index, input] of (job.inputs ?? []).entries()) {
    if ("routine" in input) yield { path: ["inputs", index, "routine"], to: routineIdentity(input.routine) };
  }
  for (const [index, check] of (job.endOfJob?.checks ?? []).entries()) {
    yield { path: ["endOfJob", "checks", index, "routine"], to: routineIdentity(check.routine) };
  }
}

/** `excused` tells the definitions that exist but could not be read; their own faults are reported already. */
export function* checkReferences(
  definition: Definition,
  catalog: Catalog,
  excused: (identity: Identity) => boolean,
): Generator<Finding> {
  for (const { path, to } of referencesOf(definition)) {
    if (catalog.find(to) || excused(to)) continue;
    const remedy =
      to.kind === "routine" ? `; add routines/${to.name}.js or .ts` : `; define it with "kind: ${to.kind}"`;
    const hint = didYouMean(to.name, catalog.names(to.kind, to.owner)) || remedy;
    yield { path, text: `${describeIdentity(to)} is not defined${hint}` };
  }
}

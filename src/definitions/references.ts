import { didYouMean } from "../messages/wording.ts";
import {
  type Catalog,
  type Definition,
  describeIdentity,
  findShared,
  type Identity,
  type Kind,
  routineIdentity,
} from "./definition.ts";
import type { Finding, Path } from "./finding.ts";
import type { Job } from "./job.ts";
import { SYSTEM_OWNER } from "./names.ts";
import type { Dependent, Schedule } from "./schedule.ts";

export interface Reference {
  readonly path: Path;
  readonly to: Identity;
}

type Mention = readonly [kind: Kind, name: string | undefined, ...path: Path];

const below = (path: Path, mentions: readonly Mention[]): Mention[] =>
  mentions.map(([kind, name, ...rest]) => [kind, name, ...path, ...rest]);

/** Every other definition that this one cannot do without. */
export function referencesOf(definition: Definition): Reference[] {
  const owner = "owner" in definition ? definition.owner : SYSTEM_OWNER;
  return mentionsOf(definition).flatMap(([kind, name, ...path]) =>
    name === undefined ? [] : { path, to: kind === "routine" ? routineIdentity(name) : { kind, owner, name } },
  );
}

function mentionsOf(definition: Definition): Mention[] {
  if (definition.kind === "schedule") return scheduleMentions(definition);
  if (definition.kind !== "network") return [];
  return [
    ["symbols", definition.symbolTable, "symbolTable"],
    ["calendar", definition.calendar, "calendar"],
    ...below(["schedule"], scheduleMentions(definition.schedule)),
    ...definition.jobs.flatMap((job, index) => below(["jobs", index], jobMentions(job))),
  ];
}

function scheduleMentions(schedule: Schedule | string | undefined): Mention[] {
  if (schedule === undefined) return [];
  return typeof schedule === "string" ? [["schedule", schedule]] : [["calendar", schedule.calendar, "calendar"]];
}

function dependencyMentions({ onlyOn, exceptOn }: Dependent): Mention[] {
  return [...below(["onlyOn"], scheduleMentions(onlyOn)), ...below(["exceptOn"], scheduleMentions(exceptOn))];
}

/** What an input or check names. */
function partMentions(part: object & Dependent & { routine?: string; table?: string | undefined }): Mention[] {
  return [["routine", part.routine, "routine"], ["symbols", part.table, "table"], ...dependencyMentions(part)];
}

function jobMentions(job: Job): Mention[] {
  return [
    ["symbols", job.symbolTable, "symbolTable"],
    ...dependencyMentions(job),
    ...(job.inputs ?? []).flatMap((input, index) => below(["inputs", index], partMentions(input))),
    ...(job.endOfJob?.checks ?? []).flatMap((check, index) =>
      below(["endOfJob", "checks", index], partMentions(check)),
    ),
  ];
}

/** `excused` tells the definitions that may exist but could not be read; their own faults are reported already. */
export function* checkReferences(
  definition: Definition,
  catalog: Catalog,
  excused: (identity: Identity) => boolean,
): Generator<Finding> {
  for (const { path, to } of referencesOf(definition)) {
    if (findShared(catalog, to) || excused(to) || excused({ ...to, owner: SYSTEM_OWNER })) continue;
    const remedy =
      to.kind === "routine" ? `; add routines/${to.name}.js or .ts` : `; define it with "kind: ${to.kind}"`;
    const hint = didYouMean(to.name, catalog.names(to.kind, to.owner)) || remedy;
    yield { path, text: `${describeIdentity(to)} is not defined${hint}` };
  }
}

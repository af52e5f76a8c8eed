import type { Finding, Path } from "../definitions/base/finding.ts";
import { SYSTEM_OWNER } from "../definitions/base/names.ts";
import { importedRoutines } from "../definitions/base/routine-imports.ts";
import type { Action } from "../definitions/kinds/actions.ts";
import {
  type Catalog,
  type Definition,
  describeIdentity,
  findShared,
  type Identity,
  isSystemKind,
  type Kind,
  systemIdentity,
} from "../definitions/kinds/definition.ts";
import { allActions } from "../definitions/kinds/end-of-job.ts";
import { inlineJcl, type Job } from "../definitions/kinds/job.ts";
import type { Dependent, Schedule } from "../definitions/kinds/schedule.ts";
import { symbolsOf } from "../definitions/kinds/symbol-table.ts";
import { didYouMean } from "../messages/wording.ts";
import { sourceOfMember } from "../symbols/members.ts";
import { includedMembers } from "../symbols/template.ts";

export interface Reference {
  readonly path: Path;
  readonly to: Identity;
}

/** Another owner's object is named OWNER/NAME. */
type Mention = readonly [kind: Kind, name: string | undefined, ...path: Path];

const below = (path: Path, mentions: readonly Mention[]): Mention[] =>
  mentions.map(([kind, name, ...rest]) => [kind, name, ...path, ...rest]);

/** Every other definition that this one cannot do without. */
export function referencesOf(definition: Definition): Reference[] {
  const owner = "owner" in definition ? definition.owner : SYSTEM_OWNER;
  const split = (name: string): { owner: string; name: string } => {
    const [first = "", second] = name.split("/");
    return second === undefined ? { owner, name } : { owner: first, name: second };
  };
  const unnamed: Mention[] =
    "version" in definition && definition.version ? [[definition.kind, definition.name, "version"]] : [];
  return [...unnamed, ...mentionsOf(definition)].flatMap(([kind, name, ...path]) =>
    name === undefined ? [] : { path, to: isSystemKind(kind) ? systemIdentity(kind, name) : { kind, ...split(name) } },
  );
}

/** Also what its texts include and import. Faults in those are found when the texts are compiled. */
export function usesOf(definition: Definition): Identity[] {
  const named = referencesOf(definition).map(({ to }) => to);
  if (definition.kind === "routine")
    return importedRoutines(definition.source).map((name) => systemIdentity("routine", name));
  if (definition.kind !== "network" && definition.kind !== "member") return named;
  const sources =
    definition.kind === "member"
      ? [sourceOfMember(definition)]
      : definition.jobs.flatMap((job) => inlineJcl(job) ?? []);
  const members = sources
    .flatMap(({ text }) => includedMembers(text))
    .map((address): Identity => {
      const [name = "", owner = definition.owner] = address.split("/").reverse();
      return { kind: "member", owner, name };
    });
  return [...named, ...members];
}

function mentionsOf(definition: Definition): Mention[] {
  if (definition.kind === "schedule") return scheduleMentions(definition);
  if (definition.kind === "settings") {
    const { exits = {}, defaults, grants = [] } = definition;
    return [
      ...Object.entries(exits).map(([key, name]): Mention => ["routine", name, "exits", key]),
      ...below(["defaults"], [...nodeMentions(defaults), ...below(["unix"], nodeMentions(defaults?.unix))]),
      ...grants.flatMap((grant, index) =>
        (["nodes", "consoles"] as const).flatMap((key) =>
          (grant[key] ?? []).map((name): Mention => ["node", name, "grants", index, key]),
        ),
      ),
    ];
  }
  if (definition.kind === "node")
    return [
      ["node", definition.via, "via"],
      ...(definition.members ?? []).map((name): Mention => ["node", name, "members"]),
    ];
  if (definition.kind === "symbols") {
    return symbolsOf(definition).map(([name, { check }]) => ["routine", check, "symbols", name, "check"]);
  }
  if (definition.kind === "resource") return [["routine", definition.routine, "routine"]];
  if (definition.kind !== "network") return [];
  return [
    ["symbols", definition.symbolTable, "symbolTable"],
    ["calendar", definition.calendar, "calendar"],
    ["routine", definition.symbolNotFound, "symbolNotFound"],
    ...resourceMentions(definition.resources),
    ...nodeMentions(definition),
    ...below(["schedule"], scheduleMentions(definition.schedule)),
    ...definition.jobs.flatMap((job, index) => below(["jobs", index], jobMentions(job))),
  ];
}

function nodeMentions({ node, jclNode }: Pick<Job, "node" | "jclNode"> = {}): Mention[] {
  return [
    ["node", node, "node"],
    ["node", jclNode, "jclNode"],
  ];
}

function scheduleMentions(schedule: Schedule | string | undefined): Mention[] {
  if (schedule === undefined) return [];
  return typeof schedule === "string" ? [["schedule", schedule]] : [["calendar", schedule.calendar, "calendar"]];
}

function dependencyMentions({ onlyOn, exceptOn }: Dependent): Mention[] {
  return [...below(["onlyOn"], scheduleMentions(onlyOn)), ...below(["exceptOn"], scheduleMentions(exceptOn))];
}

/** What an input, check or action names. */
function partMentions(whole: object): Mention[] {
  const part: Dependent & { routine?: string; table?: string; node?: string } = whole;
  return [
    ["routine", part.routine, "routine"],
    ["symbols", part.table, "table"],
    ...nodeMentions(part),
    ...dependencyMentions(part),
  ];
}

function resourceMentions(resources: object = {}): Mention[] {
  return Object.keys(resources).map((name) => ["resource", name, "resources", name]);
}

function networkMention(owner: string | undefined, name: string | undefined, key: string): Mention {
  return ["network", owner && name ? `${owner}/${name}` : name, key];
}

function actionMentions(action: Action): Mention[] {
  if ("activate" in action) return [networkMention(action.activate.owner, action.activate.network, "activate")];
  if ("recover" in action) return [networkMention(action.recover.owner, action.recover.network, "recover")];
  if ("copySysout" in action) return below(["copySysout"], nodeMentions(action.copySysout));
  return "release" in action ? [["resource", action.release, "release"]] : partMentions(action);
}

function jobMentions(job: Job): Mention[] {
  return [
    ["symbols", job.symbolTable, "symbolTable"],
    ["routine", job.routine, "routine"],
    networkMention(job.network?.owner, job.network?.name, "network"),
    ...resourceMentions(job.resources),
    ...nodeMentions(job),
    ...(["from", "to"] as const).flatMap((end) => below(["transfer", end], nodeMentions(job.transfer?.[end]))),
    ...allActions(job.endOfJob).flatMap(({ path, action }) => below(path, actionMentions(action))),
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

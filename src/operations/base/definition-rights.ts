import { nameKey, SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import { splitVersion } from "../../definitions/base/versions.ts";
import {
  type Definition,
  type Identity,
  identityOf,
  isSystemKind,
  type Kind,
} from "../../definitions/kinds/definition.ts";
import { JOB_TYPES, type Job } from "../../definitions/kinds/job.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { symbolsOf } from "../../definitions/kinds/symbol-table.ts";
import type { GradedRight, Right } from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { isAdministrator, withAccess } from "../../monitor/rights/actor.ts";
import { mayCross, requireCrossing } from "../../monitor/rights/authority.ts";
import { admitsCode } from "../../monitor/rights/writers.ts";
import { findDefinition } from "../../store/queries/definitions.ts";
import { confineOwner } from "../../store/queries/users.ts";
import { crossingsOf } from "./crossings.ts";
import { requireAdministrator, requireOwner, requireRight } from "./rights.ts";

type Level = "read" | "write" | "delete";

const RIGHT_OF_KIND: Record<Exclude<Kind, "routine">, GradedRight> = {
  network: "networks",
  symbols: "symbols",
  calendar: "calendars",
  schedule: "calendars",
  member: "jcl",
  resource: "resources",
  node: "nodes",
  settings: "defaults",
};

/** The keys of a job that have a right of their own; all others fall under `jobs`. */
const RIGHT_OF_KEY = new Map<string, GradedRight>([
  ...JOB_TYPES.map((type): [string, GradedRight] => [type, "jcl"]),
  ["after", "prerequisites"],
  ["inputs", "prerequisites"],
  ["resources", "prerequisites"],
  ["endOfJob", "endOfJob"],
  ["outputs", "endOfJob"],
  ["retry", "endOfJob"],
  ["description", "descriptions"],
]);

/** A network's text holds all its parts. */
export const READ_NETWORK: Right[] = [...new Set(["networks", "jobs", ...RIGHT_OF_KEY.values()] as const)].map(
  (right): Right => `${right}:read`,
);

export function rightFor(kind: Kind, level: Level): Right {
  return kind === "routine" ? "routines" : `${RIGHT_OF_KIND[kind]}:${level}`;
}

/** Everyone's networks can use what is system-wide, so everyone may read it. */
export function requireReach(actor: Actor, { kind, owner, name }: Identity, level: Level): void {
  if (isSystemKind(kind) || kind === "settings") return;
  if (level === "read" && kind !== "network" && kind !== "symbols" && sameName(owner, SYSTEM_OWNER)) return;
  requireOwner(withAccess(actor, level), owner, kind === "network" ? splitVersion(name).name : undefined);
}

export function requireReading(actor: Actor, identity: Identity): void {
  requireRight(actor, ...(identity.kind === "network" ? READ_NETWORK : [rightFor(identity.kind, "read")]));
  requireReach(actor, identity, "read");
}

function requireCodeAdmitted({ settings }: Work, actor: Actor, owner: string): void {
  if (!admitsCode(settings, owner))
    throw new Refusal("forbidden", message("noSubmitUsers", { user: actor.name, owner }));
}

/** Lets someone other than an administrator write what an owner's jobs run, and confines that owner for good. */
export function admitCode(work: Work, actor: Actor, owner: string): void {
  if (isAdministrator(actor)) return;
  requireCodeAdmitted(work, actor, owner);
  confineOwner(work.store, { owner });
}

function rightsForKeys(before: object, after: object, rightOf: (key: string) => GradedRight): Right[] {
  const [old, changed]: Record<string, unknown>[] = [{ ...before }, { ...after }];
  return Object.keys({ ...old, ...changed })
    .filter((key) => !Bun.deepEquals(old?.[key], changed?.[key]))
    .map((key): Right => `${rightOf(key)}:${changed?.[key] === undefined ? "delete" : "write"}`);
}

function rightsForNetwork(before: Network | undefined, { jobs, ...head }: Network): Right[] {
  const { jobs: oldJobs = [], ...oldHead } = before ?? {};
  const gone = new Map<string, Job>(oldJobs.map((job) => [nameKey(job.name), job]));
  const rights = jobs.flatMap((job) => {
    const old = gone.get(nameKey(job.name));
    gone.delete(nameKey(job.name));
    return rightsForKeys(old ?? {}, job, (key) => RIGHT_OF_KEY.get(key) ?? "jobs");
  });
  return [
    ...rightsForKeys(oldHead, head, (key) => RIGHT_OF_KEY.get(key) ?? "networks"),
    ...rights,
    ...(gone.size > 0 ? (["jobs:delete"] as const) : []),
  ];
}

/** Refuses unless the actor may store this definition in the place of what is stored. */
export function admitDefinition(work: Work, actor: Actor, definition: Definition): void {
  if (isAdministrator(actor)) return;
  const identity = identityOf(definition);
  const stored = findDefinition(work.store, identity);
  requireReach(actor, identity, "write");
  const differs = (part: (one: Definition) => unknown): boolean =>
    JSON.stringify(stored && part(stored)) !== JSON.stringify(part(definition));
  if (definition.kind !== "network") requireRight(actor, rightFor(definition.kind, "write"));
  else if (!differs((one) => one)) requireRight(actor, "networks:write", ...READ_NETWORK);
  else requireRight(actor, ...new Set(rightsForNetwork(stored as Network | undefined, definition)));

  if (definition.kind === "settings") {
    const powers = ["grants", "exits", "defaults", "smtp", "consoleUrl", "login"] as const;
    const changed = powers.find((key) => differs((one) => one.kind === "settings" && one[key]));
    if (changed) requireAdministrator(actor, `change ${changed} in the settings`);
  }
  // A node's other keys say which programs run, and which keys and passwords go where.
  if (
    definition.kind === "node" &&
    differs((one) => ({ ...one, description: undefined, maxJobs: undefined, every: undefined }))
  )
    requireAdministrator(actor, "add a node, or change more of one than description, maxJobs and every");
  if (definition.kind === "symbols") {
    const files = (one: Definition | undefined): string[] =>
      one?.kind === "symbols" ? symbolsOf(one).flatMap(([, { file }]) => file ?? []) : [];
    if (files(definition).some((file) => !files(stored).includes(file)))
      requireAdministrator(actor, "have the daemon read a secret from a file");
  }
  if (definition.kind !== "network" && definition.kind !== "symbols" && definition.kind !== "member") return;
  if (definition.kind !== "network" && sameName(identity.owner, SYSTEM_OWNER))
    requireAdministrator(actor, "change what all owners' JCL is made of");
  admitCode(work, actor, identity.owner);
  const isRewritten = changesAuthor(stored, definition);
  for (const crossing of crossingsOf(definition)) {
    if ("owner" in crossing && sameName(crossing.owner, identity.owner)) continue;
    const isReference = crossing.act === "start" || crossing.act === "include a member of";
    if (isReference && !mayCross(work.store, actor, crossing))
      throw new Refusal("forbidden", message("ownerNotAllowed", { user: actor.name, owner: crossing.owner }));
    // What keeps its author keeps that author's rights.
    if (isRewritten) requireCrossing(work.store, actor, crossing);
    // A caller hands its symbols to the network that it starts. They are foreign there, so its owner is not confined.
    if (crossing.act === "start") requireCodeAdmitted(work, actor, crossing.owner);
  }
}

/** Whoever changes more of it than its descriptions and its hold becomes its author. */
export function changesAuthor(before: Definition | undefined, after: Definition): boolean {
  const bare = <Part extends object>(part: Part): Part => ({ ...part, description: undefined, hold: undefined });
  const gist = (one: Definition): object => {
    if (one.kind === "symbols")
      return bare({ ...one, symbols: symbolsOf(one).map(([name, symbol]) => [name, bare(symbol)]) });
    return bare(one.kind === "network" ? { ...one, jobs: one.jobs.map(bare) } : one);
  };
  return !before || !Bun.deepEquals(gist(before), gist(after));
}

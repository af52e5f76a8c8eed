import type { NetworkName } from "../../conditions/condition-name.ts";
import { conditionName, isGlobal } from "../../conditions/condition-name.ts";
import { SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import type { Writers } from "../../definitions/base/writer.ts";
import type { ConditionInput } from "../../definitions/kinds/inputs.ts";
import { hasRight } from "../../definitions/kinds/user.ts";
import type { Message } from "../../messages/message.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { Store } from "../../store/engine/store.ts";
import type { Actor } from "./actor.ts";
import { ADMINISTRATOR, actorNamed, actorOfOwner, reaches, withAccess } from "./actor.ts";
import { maySendTo } from "./mailboxes.ts";

/* Whatever a definition does to another owner is decided here: when it is applied, and again each time that it is done. */

/** What a definition or a run acts on: the rights of its owner, and those of its author. */
export interface Authority {
  readonly owner: string;
  readonly network?: string | undefined;
  /** `null` is an administrator. */
  readonly author: string | null;
}

export type Crossing =
  | { readonly act: "start"; readonly owner: string; readonly network: string }
  | { readonly act: "take a condition of"; readonly owner: string; readonly network: string }
  | { readonly act: "write a master symbol of"; readonly owner: string }
  | { readonly act: "include a member of" | "read a calendar of"; readonly owner: string }
  | { readonly act: "send to"; readonly mailbox: string };

export function mayCross(store: Store, actor: Actor, crossing: Crossing): boolean {
  switch (crossing.act) {
    case "start":
    case "take a condition of":
      return reaches(withAccess(actor, "operate"), crossing.owner, crossing.network);
    case "write a master symbol of":
      return reaches(actor, crossing.owner);
    case "send to":
      return maySendTo(store, actor, crossing.mailbox);
    default:
      return sameName(crossing.owner, SYSTEM_OWNER) || reaches(actor, crossing.owner);
  }
}

export function crossingRefused(who: string, crossing: Crossing): Message {
  const target =
    "mailbox" in crossing
      ? `mailbox ${crossing.mailbox}, which is another owner's`
      : "network" in crossing
        ? `${crossing.owner}/${crossing.network}`
        : `owner ${crossing.owner}`;
  return message("crossingRefused", { who, what: `${crossing.act} ${target}` });
}

export function requireCrossing(store: Store, actor: Actor, crossing: Crossing): void {
  if (!mayCross(store, actor, crossing)) throw new Refusal("forbidden", crossingRefused(actor.name, crossing));
}

const WRITING_RIGHTS = ["networks:write", "jobs:write", "prerequisites:write", "endOfJob:write", "jcl:write"] as const;

/** An author counts only while they could still write the definition. */
export function actorsBehind(store: Store, { owner, network, author }: Authority): Actor[] {
  if (author === null) return [ADMINISTRATOR];
  const user = actorNamed(store, author);
  const mayWrite =
    user &&
    reaches(withAccess(user, "write"), owner, network) &&
    (network === undefined || WRITING_RIGHTS.some((right) => hasRight(user.rights, right)));
  return [actorOfOwner(store, owner), ...(mayWrite ? [user] : [])];
}

/** Why it may not be done now, if so. */
export function crossingProblem(store: Store, authority: Authority, crossing: Crossing): Message | undefined {
  const isOwn = "owner" in crossing && sameName(crossing.owner, authority.owner);
  return isOwn || actorsBehind(store, authority).some((actor) => mayCross(store, actor, crossing))
    ? undefined
    : crossingRefused(`owner ${authority.owner}`, crossing);
}

/** For a crossing whose target comes from a value: each user who has had a hand in that needs the right too. */
export function namedCrossingProblem(
  store: Store,
  authority: Authority,
  crossing: Crossing,
  writers: Writers,
): Message | undefined {
  const isAllowed = (actor: Actor | undefined): boolean => actor !== undefined && mayCross(store, actor, crossing);
  const isRefused = writers.some(
    ({ owner, user }) =>
      user !== undefined &&
      ![
        actorNamed(store, user),
        actorOfOwner(store, authority.owner),
        owner === undefined ? undefined : actorOfOwner(store, owner),
      ].some(isAllowed),
  );
  return (
    crossingProblem(store, authority, crossing) ??
    (isRefused ? crossingRefused("the user who gave the value", crossing) : undefined)
  );
}

export function requireAuthority(store: Store, authority: Authority, crossing: Crossing): void {
  const problem = crossingProblem(store, authority, crossing);
  if (problem) throw new Refusal("forbidden", problem);
}

/** Waiting for a condition, or for its absence, does nothing to it. */
export function crossingOfInput(input: ConditionInput, own: NetworkName): Crossing | undefined {
  if (isGlobal(input.condition) || !(input.destructive || input.exclusive)) return undefined;
  const { owner, network } = conditionName(input, own);
  return { act: "take a condition of", owner, network };
}

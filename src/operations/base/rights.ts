import { isPattern, sameName } from "../../definitions/base/names.ts";
import { hasRight, type Right } from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { isAdministrator, reaches, reachOf } from "../../monitor/rights/actor.ts";
import type { Reach } from "../../store/engine/filters.ts";

export function requireOwner(actor: Actor, owner: string, network?: string | null): void {
  if (!reaches(actor, owner, network))
    throw new Refusal("forbidden", message("ownerNotAllowed", { user: actor.name, owner }));
}

export function requireRight(actor: Actor, ...rights: Right[]): void {
  const right = rights.find((one) => !hasRight(actor.rights, one));
  if (right) throw new Refusal("forbidden", message("rightLacking", { user: actor.name, right }));
}

export function requireAdministrator(actor: Actor, action: string): void {
  if (!isAdministrator(actor))
    throw new Refusal("forbidden", message("administratorsOnly", { user: actor.name, action }));
}

/** A listing's filter, narrowed to what the actor reaches. Naming an owner or network out of reach is refused. */
export function narrowed<Filter extends { owner?: string | undefined; network?: string | undefined }>(
  actor: Actor,
  filter: Filter,
): Filter & { reach: Reach } {
  const { owner, network } = filter;
  if (owner !== undefined && !isPattern(owner)) {
    const isOneNetwork = network !== undefined && !isPattern(network);
    const anyGranted = actor.granted.find((one) => sameName(one.owner, owner))?.network;
    requireOwner(actor, owner, isOneNetwork ? network : anyGranted);
  }
  return { ...filter, reach: reachOf(actor) };
}

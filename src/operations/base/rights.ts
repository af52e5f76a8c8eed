import type { NetworkName } from "../../conditions/condition-name.ts";
import { isPattern, SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import {
  type Access,
  hasRight,
  type Right,
  type Rights,
  rightsOf,
  type User,
  userSchema,
} from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import type { Caller } from "../../monitor/core/work.ts";
import type { Reach } from "../../store/engine/filters.ts";
import type { Store } from "../../store/engine/store.ts";
import { grantsTo } from "../../store/queries/users.ts";

/** A user, or a routine on behalf of an owner or user. Its `owners` include the one at logon. */
export interface Actor extends Omit<User, "rights"> {
  readonly rights: Rights;
  /** Networks of other owners. Within an operation, only those whose grant allows what that operation does. */
  readonly granted: readonly (NetworkName & { readonly access: readonly Access[] })[];
  /** For a routine: where it was called. */
  readonly caller?: Caller;
}

function asActor(user: User): Actor {
  return { ...user, owners: [user.owner, ...user.owners], rights: rightsOf(user), granted: [] };
}

export const ADMINISTRATOR_USER: User = userSchema.parse({ name: "admin", type: "administrator" });
export const ADMINISTRATOR: Actor = asActor(ADMINISTRATOR_USER);

export function actorOf(store: Store, user: User): Actor {
  const actor = asActor(user);
  const rows = [
    ...grantsTo(store, { granteeType: "user", grantee: user.name }),
    ...actor.owners.flatMap((grantee) => grantsTo(store, { granteeType: "owner", grantee })),
  ];
  return { ...actor, granted: rows.map((row) => ({ ...row, access: row.access.split(",") as Access[] })) };
}

/** An owner's routines have what a new general user of that owner would have, and SYSDBA's are administrators. */
export function actorOfOwner(store: Store, owner: string): Actor {
  const type = sameName(owner, SYSTEM_OWNER) ? "administrator" : "general";
  return actorOf(store, { ...ADMINISTRATOR_USER, name: "", type, owner });
}

export function withAccess(actor: Actor, access: Access): Actor {
  return { ...actor, granted: actor.granted.filter((grant) => access === "read" || grant.access.includes(access)) };
}

export function isAdministrator(actor: Actor): boolean {
  return actor.type === "administrator";
}

export function reachOf(actor: Actor): Reach {
  const reachesAll = isAdministrator(actor) || actor.owners.some((owner) => sameName(owner, SYSTEM_OWNER));
  return reachesAll ? "all" : { owners: actor.owners, networks: actor.granted };
}

/** Without a network, all of the owner's objects are meant. */
export function reaches(actor: Actor, owner: string, network?: string | null): boolean {
  const reach = reachOf(actor);
  return (
    reach === "all" ||
    reach.owners.some((own) => sameName(own, owner)) ||
    reach.networks.some((one) => sameName(one.owner, owner) && sameName(one.network, network ?? ""))
  );
}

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

import type { NetworkName } from "../../conditions/condition-name.ts";
import { SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import type { Access, Rights, User } from "../../definitions/kinds/user.ts";
import { rightsOf, userSchema } from "../../definitions/kinds/user.ts";
import type { Reach } from "../../store/engine/filters.ts";
import type { Store } from "../../store/engine/store.ts";
import { readSettings } from "../../store/queries/definitions.ts";
import { grantsTo, toUser, userRow } from "../../store/queries/users.ts";
import type { Caller } from "../core/work.ts";

/** A user, or a routine on behalf of an owner or user. Its `owners` include the one at logon. */
export interface Actor extends Omit<User, "rights"> {
  readonly rights: Rights;
  /** Networks of other owners. Within an operation, only those whose grant allows what that operation does. */
  readonly granted: readonly (NetworkName & { readonly access: readonly Access[] })[];
  /** The mailboxes that it has by a user's name. */
  readonly namesakes: readonly string[];
  /** For a routine: where it was called. */
  readonly caller?: Caller;
}

function asActor(user: User): Actor {
  return { ...user, owners: [user.owner, ...user.owners], rights: rightsOf(user), granted: [], namesakes: [user.name] };
}

export const ADMINISTRATOR_USER: User = userSchema.parse({ name: "admin", type: "administrator" });
export const ADMINISTRATOR: Actor = asActor(ADMINISTRATOR_USER);

/** With `profile`, also what that user has by name. */
export function actorOf(store: Store, user: User, profile?: string): Actor {
  const actor = asActor(user);
  const names = [user.name, profile ?? []].flat();
  const rows = [
    ...names.flatMap((grantee) => grantsTo(store, { granteeType: "user", grantee })),
    ...actor.owners.flatMap((grantee) => grantsTo(store, { granteeType: "owner", grantee })),
  ];
  return {
    ...actor,
    granted: rows.map((row) => ({ ...row, access: row.access.split(",") as Access[] })),
    namesakes: names.filter((name) => userRow(store, { name })?.ownsMailbox),
  };
}

/** The local user whose profile a provider's group gives at present. It is never an administrator's. */
export function profileOfGroup(store: Store, group: string | null): User | undefined {
  const { groups = {} } = readSettings(store).login?.oidc ?? {};
  const row =
    group !== null && Object.hasOwn(groups, group) ? userRow(store, { name: groups[group] ?? "" }) : undefined;
  return row?.identity === null && row.type !== "administrator" ? toUser(row) : undefined;
}

/** As the user is now. One of single sign-on is nobody once their group, or their provider, gives no profile. */
export function actorNamed(store: Store, name: string): Actor | undefined {
  const row = userRow(store, { name });
  if (!row?.identity) return row && actorOf(store, toUser(row));
  const isOfProvider = row.identity.startsWith(identityAtProvider(readSettings(store).login?.oidc?.issuer ?? "", ""));
  const profile = isOfProvider ? profileOfGroup(store, row.loginGroup) : undefined;
  return profile && actorOf(store, { ...profile, name: row.name, language: row.language }, profile.name);
}

export function identityAtProvider(issuer: string, subject: string): string {
  return `${issuer.replace(/\/$/, "")} ${subject}`;
}

/** An owner's routines have what a new general user of that owner would have, and SYSDBA's are administrators. */
export function actorOfOwner(store: Store, owner: string): Actor {
  const type = sameName(owner, SYSTEM_OWNER) ? "administrator" : "general";
  return actorOf(store, { ...ADMINISTRATOR_USER, name: "", type, owner });
}

export function reachesAll(actor: Pick<User, "type" | "owners">): boolean {
  return actor.type === "administrator" || actor.owners.some((owner) => sameName(owner, SYSTEM_OWNER));
}

export function withAccess(actor: Actor, access: Access): Actor {
  return { ...actor, granted: actor.granted.filter((grant) => access === "read" || grant.access.includes(access)) };
}

export function isAdministrator(actor: Actor): boolean {
  return actor.type === "administrator";
}

export function reachOf(actor: Actor): Reach {
  return reachesAll(actor) ? "all" : { owners: actor.owners, networks: actor.granted };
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

import { SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import type { Writers } from "../../definitions/base/writer.ts";
import { joinWriters } from "../../definitions/base/writer.ts";
import { type Grant, grantOf } from "../../definitions/kinds/grants.ts";
import type { Settings } from "../../definitions/kinds/settings.ts";
import type { Right } from "../../definitions/kinds/user.ts";
import { hasRight } from "../../definitions/kinds/user.ts";
import type { Store } from "../../store/engine/store.ts";
import { readSettings } from "../../store/queries/definitions.ts";
import { confinedOwner } from "../../store/queries/users.ts";
import type { Actor } from "./actor.ts";
import { actorNamed, actorOfOwner, isAdministrator, reaches, withAccess } from "./actor.ts";

/* A value remembers its writers. It is foreign to a job if one of them could not have written that job itself. */

/** A network, or all of an owner's. */
interface Destination {
  readonly owner: string;
  readonly network?: string | undefined;
}

/** Whether anyone but an administrator may write what the owner's jobs run. */
export function admitsCode(settings: Settings, owner: string): boolean {
  const { submitUsers, nodes } = grantOf(settings, owner);
  return Boolean(submitUsers?.length || nodes?.length);
}

function mayWriteCode(store: Store, actor: Actor, { owner, network }: Destination): boolean {
  if (isAdministrator(actor)) return true;
  if (!reaches(withAccess(actor, "write"), owner, network)) return false;
  const may = (right: Right): boolean => hasRight(actor.rights, right);
  if (actor.type === "operator" && may("activeJcl:write")) return true;
  const hasMeans = may("jcl:write") || may("activeJcl:write") || (may("symbols:write") && reaches(actor, owner));
  return hasMeans && admitsCode(readSettings(store), owner);
}

export function isForeign(store: Store, writers: Writers, to: Destination): boolean {
  return writers.some(({ owner, user }) => {
    if (owner !== undefined && sameName(owner, to.owner)) return false;
    const actors = [
      user === undefined ? undefined : actorNamed(store, user),
      owner === undefined || sameName(owner, SYSTEM_OWNER) ? undefined : actorOfOwner(store, owner),
    ];
    return !actors.some((actor) => actor && mayWriteCode(store, actor, to));
  });
}

/** Of a value that the actor gives. What someone gives who may write there is the owner's, and outlasts that user. */
export function writersOfActor(store: Store, actor: Actor, to?: Destination): Writers {
  const { caller } = actor;
  if (caller && caller.user === undefined)
    return joinWriters(isAdministrator(actor) ? [] : writersOfOutput(store, caller), caller.read);
  if (isAdministrator(actor)) return joinWriters(caller?.read);
  const isOwners = to && mayWriteCode(store, actorNamed(store, actor.name) ?? actor, to);
  return joinWriters([{ owner: isOwners ? to.owner : undefined, user: actor.name }], caller?.read);
}

/**
 * The grant within which an owner's jobs must stay, or nothing if they may do all that the daemon may. It holds for
 * the whole owner, as a symbol table or a member shapes what another's job runs.
 */
export function confinementOf(store: Store, owner: string, settings = readSettings(store)): Grant | undefined {
  const grant = grantOf(settings, owner);
  return grant.submitUsers?.length || confinedOwner(store, { owner }) ? grant : undefined;
}

/** Of what a job or its routine puts out. One that may do all that the daemon may could write anything. */
export function writersOfOutput(store: Store, { owner }: { readonly owner: string }): Writers {
  return confinementOf(store, owner) ? [{ owner }] : [];
}

import { sameName } from "../definitions/names.ts";
import { message } from "../messages/message.ts";
import { Refusal } from "../messages/refusal.ts";
import type { Caller } from "../monitor/work.ts";

/** A user, or a routine on behalf of an owner. */
export interface Actor {
  /** As the log names it. */
  readonly name: string;
  /** Taken where a name is given without its owner. */
  readonly owner: string;
  /** An administrator reaches every owner; anyone else only their own. */
  readonly isAdministrator: boolean;
  /** For a routine: where it was called. */
  readonly caller?: Caller;
}

export function requireOwner(actor: Actor, owner: string): void {
  if (actor.isAdministrator || sameName(actor.owner, owner)) return;
  throw new Refusal("forbidden", message("ownerNotAllowed", { user: actor.name, owner }));
}

export function requireAdministrator(actor: Actor, action: string): void {
  if (!actor.isAdministrator)
    throw new Refusal("forbidden", message("administratorsOnly", { user: actor.name, action }));
}

/** The owner to which a listing is narrowed; nothing means all. */
export function listedOwner(actor: Actor, asked: string | undefined): string | undefined {
  if (asked === undefined) return actor.isAdministrator ? undefined : actor.owner;
  requireOwner(actor, asked);
  return asked;
}

import { nameKey } from "../../definitions/base/names.ts";
import { type Definition, identityKey, identityOf, isSystemKind, KINDS } from "../../definitions/kinds/definition.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { deleteAll } from "./delete-definition.ts";

/** The files answer for each owner that they name, and for routines or resources if they have any. */
function realmOf(definition: Definition): string {
  const { kind, owner } = identityOf(definition);
  return isSystemKind(kind) ? `kind ${kind}` : nameKey(owner);
}

/** Deletes what is stored in the realms of these definitions and is not among them, and returns it. */
export function prune(work: Work, actor: Actor, kept: readonly Definition[]): Definition[] {
  const realms = new Set(kept.filter(({ kind }) => kind !== "settings").map(realmOf));
  const keys = new Set(kept.map((one) => identityKey(identityOf(one))));
  const surplus = KINDS.flatMap((kind) => (kind === "settings" ? [] : storedCatalog(work.store).all(kind))).filter(
    (one) => realms.has(realmOf(one)) && !keys.has(identityKey(identityOf(one))),
  );
  if (surplus.length > 0) deleteAll(work, actor, surplus.map(identityOf));
  return surplus;
}

import { sql } from "kysely";
import type { Identity } from "../../definitions/kinds/definition.ts";
import { db, many, one } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";

const ofDefinition = (p: Identity) =>
  db
    .selectFrom("revisions")
    .where("kind", "=", p.kind)
    .where("owner", "=", p.owner)
    .where("name", "=", p.name)
    .orderBy("id", "desc");

/** The newest first. */
export const revisionsOf = many((p: Identity & { limit: number }) =>
  ofDefinition(p)
    .select(["id", "at", "user", sql<0 | 1>`body IS NULL`.as("deleted")])
    .limit(p.limit),
);

/** That revision and the one before it. */
export const revisionsUpTo = many((p: Identity & { id: number }) =>
  ofDefinition(p).selectAll().where("id", "<=", p.id).limit(2),
);

export const revisionOf = one((p: Identity & { id: number }) => ofDefinition(p).selectAll().where("id", "=", p.id));

export const anyRevisionNamed = one((p: { owner: string; name: string }) =>
  db
    .selectFrom("revisions")
    .select("id")
    .where(sql<boolean>`kind in ('network', 'symbols', 'member', 'calendar', 'schedule')`)
    .where("owner", "=", p.owner)
    .where("name", "=", p.name),
);

/** What `anyRevisionNamed` finds, and the networks that have runs. */
export const allOwnedNames = many(() =>
  db
    .selectFrom("revisions")
    .select(["owner", "name"])
    .where(sql<boolean>`kind in ('network', 'symbols', 'member', 'calendar', 'schedule')`)
    .union(db.selectFrom("networks").select(["owner", "network as name"])),
);

const lastRevision = one(() => db.selectFrom("revisions").select("id").orderBy("id", "desc").limit(1));

export function lastRevisionId(store: Store): number {
  return lastRevision(store)?.id ?? 0;
}

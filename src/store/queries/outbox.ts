import { sql } from "kysely";
import type { Reach } from "../engine/filters.ts";
import { withinReach } from "../engine/filters.ts";
import { change, db, many, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

export type OutboxRow = Row<"outbox">;

const outbox = () => db.selectFrom("outbox").selectAll();

export const outboxById = one((p: { id: number }) => outbox().where("id", "=", p.id));
export function outboxEntries(store: Store, reach: Reach, limit: number): OutboxRow[] {
  return select(store, outbox().where(withinReach(reach)).orderBy("id").limit(limit));
}
/** After so many tries a message goes behind those that have had fewer. The index `outboxOfDestination` has it too. */
export const TRIES_PER_TURN = 8;

const atTurn = () => outbox().where("standing", "is", null);

export const outboxUnderWay = many(() => atTurn().where("dueAt", "is", null));

export const dueOutboxRows = many((p: { kind: string; nowMs: number; limit: number }) =>
  atTurn().where("dueAt", "<=", p.nowMs).where("kind", "=", p.kind).orderBy("dueAt").orderBy("id").limit(p.limit),
);

/** `except` is a JSON list of kinds. */
export const nextDueEntry = one((p: { except: string }) =>
  db
    .selectFrom("outbox")
    .select("dueAt")
    .where("standing", "is", null)
    .where("dueAt", "is not", null)
    .where(sql<boolean>`kind not in (select value from json_each(${p.except}))`)
    .orderBy("dueAt")
    .limit(1),
);

export const entryAtTurn = one((p: { destination: string }) => atTurn().where("destination", "=", p.destination));

export const firstBehind = one((p: { destination: string }) =>
  outbox()
    .where("destination", "=", p.destination)
    .where("standing", "=", "behind")
    .orderBy(sql`tries / ${sql.lit(TRIES_PER_TURN)}`)
    .orderBy("id")
    .limit(1),
);

export const noteOnUntriedMail = change((p: { lastError: string }) =>
  db
    .updateTable("outbox")
    .set({ lastError: p.lastError })
    .where("standing", "is", null)
    .where("kind", "=", "email")
    .where("lastError", "is", null),
);

const parked = (reach: Reach) => db.selectFrom("outbox").where("standing", "=", "parked").where(withinReach(reach));

export function parkedEntries(store: Store, reach: Reach): OutboxRow[] {
  return select(store, parked(reach).selectAll().orderBy("id"));
}

export function countParked(store: Store, reach: Reach): number {
  return (
    select(
      store,
      parked(reach).select((eb) => eb.fn.countAll<number>().as("count")),
    )[0]?.count ?? 0
  );
}

export const deleteOutboxRow = change((p: { id: number }) => db.deleteFrom("outbox").where("id", "=", p.id));

export const hastenOutbox = change((p: { nowMs: number }) =>
  db.updateTable("outbox").set({ dueAt: p.nowMs }).where("standing", "is", null).where("dueAt", ">", p.nowMs),
);

export const sysoutCopiesOf = many((p: { owner: string | null; network: string | null; run: number | null }) =>
  outbox()
    .where("kind", "=", "copy-sysout")
    .where("owner", "=", p.owner)
    .where("network", "=", p.network)
    .where("run", "=", p.run),
);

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
export const outboxUnderWay = many(() => outbox().where("dueAt", "is", null));

export const dueOutboxRows = many((p: { nowMs: number; limit: number }) =>
  outbox().where("dueAt", "<=", p.nowMs).orderBy("dueAt").orderBy("id").limit(p.limit),
);

export const deleteOutboxRow = change((p: { id: number }) => db.deleteFrom("outbox").where("id", "=", p.id));

export const hastenOutbox = change((p: { nowMs: number }) =>
  db.updateTable("outbox").set({ dueAt: p.nowMs }).where("dueAt", ">", p.nowMs),
);

export const sysoutCopiesOf = many((p: { owner: string | null; network: string | null; run: number | null }) =>
  outbox()
    .where("kind", "=", "copy-sysout")
    .where("owner", "=", p.owner)
    .where("network", "=", p.network)
    .where("run", "=", p.run),
);

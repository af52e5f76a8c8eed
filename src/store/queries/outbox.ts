import { change, db, many, one } from "../engine/query.ts";
import type { Row } from "../engine/tables.ts";

export type OutboxRow = Row<"outbox">;

const outbox = () => db.selectFrom("outbox").selectAll();

export const outboxById = one((p: { id: number }) => outbox().where("id", "=", p.id));
export const outboxEntries = many((p: { limit: number }) => outbox().orderBy("id").limit(p.limit));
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

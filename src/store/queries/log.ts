import { sql } from "kysely";
import { among, matchingAll, type Reach, withinReach } from "../engine/filters.ts";
import { db, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

export interface LogFilter {
  readonly reach: Reach;
  readonly owner?: string | undefined;
  readonly network?: string | undefined;
  readonly run?: number | undefined;
  readonly job?: string | undefined;
  readonly code?: string | undefined;
  readonly codes?: readonly string[] | undefined;
  readonly user?: string | undefined;
  /** A part of the text, in any letter case. */
  readonly search?: string | undefined;
  readonly fromMs?: number | undefined;
  readonly untilMs?: number | undefined;
  /** The entries that follow this id, rather than the newest. */
  readonly after?: number | undefined;
  readonly before?: number | undefined;
  readonly limit: number;
}

/** In the order of writing. */
export function listLogRows(store: Store, filter: LogFilter): Row<"log">[] {
  const { owner, network, run, job, code, user, codes, search, fromMs, untilMs, after, before } = filter;
  let query = db
    .selectFrom("log")
    .selectAll()
    .where(matchingAll({ owner, network, run, job, code, user }))
    .where(withinReach(filter.reach))
    .limit(filter.limit);
  if (codes) query = query.where(among(sql.ref("code"), codes));
  if (search) query = query.where(sql<boolean>`instr(lower(text), lower(${search})) > 0`);
  if (fromMs !== undefined) query = query.where("at", ">=", fromMs);
  if (untilMs !== undefined) query = query.where("at", "<", untilMs);
  if (before !== undefined) query = query.where("id", "<", before);
  if (after !== undefined) return select(store, query.where("id", ">", after).orderBy("id"));
  return select(store, query.orderBy("id", "desc")).reverse();
}

export const entryUpTo = one((p: { firstLogId: number }) =>
  db.selectFrom("log").select("id").where("id", "<=", p.firstLogId),
);

/** Whether anyone but this user has done something to the run. */
export const anyEntryOfOthers = one(
  (p: { owner: string; network: string; run: number; firstLogId: number; user: string; exit: string }) =>
    db
      .selectFrom("log")
      .select("id")
      .where("owner", "=", p.owner)
      .where("network", "=", p.network)
      .where("run", "=", p.run)
      .where("id", ">=", p.firstLogId)
      .where("user", "!=", p.user)
      .where(sql<boolean>`user <> ${p.exit} collate nocase`),
);

import { matchingAll } from "./filters.ts";
import { db, select } from "./query.ts";
import type { Store } from "./store.ts";
import type { Row } from "./tables.ts";

export interface LogFilter {
  readonly owner?: string | undefined;
  readonly network?: string | undefined;
  readonly run?: number | undefined;
  readonly job?: string | undefined;
  readonly code?: string | undefined;
  readonly user?: string | undefined;
  /** The entries that follow this id, rather than the newest. */
  readonly after?: number | undefined;
  readonly limit: number;
}

/** In the order of writing. */
export function listLogRows(store: Store, { after, limit, ...columns }: LogFilter): Row<"log">[] {
  const query = db.selectFrom("log").selectAll().where(matchingAll(columns)).limit(limit);
  if (after !== undefined) return select(store, query.where("id", ">", after).orderBy("id"));
  return select(store, query.orderBy("id", "desc")).reverse();
}

import type { ConditionName, NetworkName } from "../../conditions/condition-name.ts";
import { NO_RUN } from "../../definitions/base/condition-reference.ts";
import { matchingAll, type Reach, withinReach } from "../engine/filters.ts";
import { change, db, many, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

export type ConditionRow = Row<"conditions">;
export type Condition = Omit<ConditionRow, "id">;

const ofNetwork = (p: NetworkName) =>
  db.selectFrom("conditions").selectAll().where("owner", "=", p.owner).where("network", "=", p.network);
const named = (p: ConditionName) => ofNetwork(p).where("name", "=", p.name);

export const insertCondition = change((p: Condition) => {
  const { owner, network, name, run, date, setAt } = p;
  return db
    .insertInto("conditions")
    .values({ owner, network, name, run, date, setAt })
    .onConflict((conflict) => conflict.doUpdateSet({ setAt }));
});

export const deleteCondition = change((p: { id: number }) => db.deleteFrom("conditions").where("id", "=", p.id));

/** Each of these gives up to `limit` instances; a limit of -1 gives all. */
export const conditionsOfRun = many((p: ConditionName & { run: number; limit: number }) =>
  named(p).where("run", "=", p.run).limit(p.limit),
);

export const conditionsOfDates = many((p: ConditionName & { from: string; to: string; limit: number }) =>
  named(p)
    .where("date", ">=", p.from)
    .where("date", "<=", p.to)
    .where("run", ">=", NO_RUN)
    .orderBy("date")
    .limit(p.limit),
);

export const conditionsSetSince = many((p: ConditionName & { sinceMs: number; limit: number }) =>
  named(p).where("setAt", ">", p.sinceMs).orderBy("date", "desc").limit(p.limit),
);

export const anyConditionOfRun = one((p: NetworkName & { run: number }) =>
  ofNetwork(p).where("run", "=", p.run).limit(1),
);

export interface ConditionFilter {
  readonly reach: Reach;
  readonly owner?: string | undefined;
  readonly network?: string | undefined;
  readonly name?: string | undefined;
  readonly run?: number | undefined;
  readonly date?: string | undefined;
  readonly limit: number;
}

/** The newest first. */
export function listConditionRows(
  store: Store,
  { owner, network, name, run, date, reach, limit }: ConditionFilter,
): ConditionRow[] {
  const filter = matchingAll({ owner, network, name, run, date });
  return select(
    store,
    db.selectFrom("conditions").selectAll().where(filter).where(withinReach(reach)).orderBy("id", "desc").limit(limit),
  );
}

const uses = () =>
  db
    .selectFrom("conditionUses")
    .innerJoin("jobs", "jobs.id", "conditionUses.jobId")
    .innerJoin("runs", "runs.id", "jobs.runId")
    .select(["runs.owner", "runs.network", "runs.run", "jobs.name as job", "exclusive"])
    .orderBy("exclusive", "desc")
    .limit(1);

/** A job that uses it; an exclusive user if there is one. */
const firstUserOfLock = one((p: { lockKey: string }) => uses().where("lockKey", "=", p.lockKey));
const anyUseOfLock = one((p: { lockKey: string }) =>
  db.selectFrom("conditionUses").select("jobId").where("lockKey", "=", p.lockKey),
);

/** Sorting costs SQLite a temporary table even where there is no row, which is the usual case. */
export const userOfLock: typeof firstUserOfLock = (store, p) => anyUseOfLock(store, p) && firstUserOfLock(store, p);

export const userOfCondition = one((p: { id: number }) => uses().where("conditionId", "=", p.id));

export const releaseConditionUses = many((p: { jobId: number }) =>
  db.deleteFrom("conditionUses").where("jobId", "=", p.jobId).returning("lockKey"),
);

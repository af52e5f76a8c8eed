import { sql } from "kysely";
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
    .select(["runs.owner", "runs.network", "runs.run", "jobs.name as job"])
    .limit(1);

/** With `exclusive` 1, only an exclusive user counts. `except` is a JSON list of holders. */
export const userOfLock = one((p: { lockKey: string; exclusive: 0 | 1; except: string }) =>
  uses()
    .where("lockKey", "=", p.lockKey)
    .where("exclusive", ">=", p.exclusive)
    .where(sql<boolean>`holderId not in (select value from json_each(${p.except}))`),
);

export const anyUseByJob = one((p: { jobId: number }) =>
  db.selectFrom("conditionUses").select("jobId").where("jobId", "=", p.jobId),
);

export const userOfCondition = one((p: { id: number }) => uses().where("conditionId", "=", p.id));

export const releaseConditionUses = many((p: { jobId: number }) =>
  db.deleteFrom("conditionUses").where("jobId", "=", p.jobId).returning("lockKey"),
);

export const conditionsInRun = many((p: NetworkName & { run: number }) => ofNetwork(p).where("run", "=", p.run));

export const saveSetter = change(({ conditionId, jobId }: Row<"setters">) =>
  db.replaceInto("setters").values({ conditionId, jobId }),
);

export const deleteSetter = change((p: Row<"setters">) =>
  db.deleteFrom("setters").where("conditionId", "=", p.conditionId).where("jobId", "=", p.jobId),
);

export const anySetter = one((p: { id: number }) =>
  db.selectFrom("setters").select("jobId").where("conditionId", "=", p.id),
);

export const saveReset = change(({ topic, jobId, heldFor }: Row<"resets">) =>
  db.replaceInto("resets").values({ topic, jobId, heldFor }),
);

export const deleteReset = change((p: { topic: string }) => db.deleteFrom("resets").where("topic", "=", p.topic));

const resets = () => db.selectFrom("resets").innerJoin("jobs", "jobs.id", "resets.jobId");

export const resetsInRun = many((p: { runId: number }) =>
  resets().selectAll("resets").where("jobs.runId", "=", p.runId),
);

export const undoneReset = one((p: { topic: string }) =>
  resets().select(["jobs.name as job", "heldFor"]).where("topic", "=", p.topic).where("heldFor", "is not", null),
);

export const insertConditionNeed = change((p: Row<"conditionNeeds">) => {
  const { owner, network, name, runId, firstRun, lastRun, firstDate, lastDate } = p;
  return db
    .insertInto("conditionNeeds")
    .values({ owner, network, name, runId, firstRun, lastRun, firstDate, lastDate })
    .onConflict((conflict) => conflict.doNothing());
});

/** The runs that have not ended, and have some instance of the condition as an input. */
export const runsNeeding = many((p: ConditionName) =>
  db
    .selectFrom("conditionNeeds as need")
    .crossJoin("runs")
    .whereRef("runs.id", "=", "need.runId")
    .select("runs.id")
    .distinct()
    .where("need.owner", "=", p.owner)
    .where("need.network", "=", p.network)
    .where("need.name", "=", p.name)
    .where("runs.endedAt", "is", null),
);

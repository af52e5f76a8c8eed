import type { NetworkName } from "../../conditions/condition-name.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { matchingAll, type Reach, withinReach } from "../engine/filters.ts";
import { db, many, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row, RunState } from "../engine/tables.ts";

export type Run = Omit<Row<"runs">, "definition"> & { readonly definition: Omit<Network, "jobs"> };

const ofNetwork = (p: NetworkName) =>
  db.selectFrom("runs").selectAll().where("owner", "=", p.owner).where("network", "=", p.network);

const selectById = one((p: { id: number }) => db.selectFrom("runs").selectAll().where("id", "=", p.id));
const selectByNumber = one((p: NetworkName & { run: number }) => ofNetwork(p).where("run", "=", p.run));
const selectLast = one((p: NetworkName) => ofNetwork(p).orderBy("id", "desc").limit(1));

export const earlierRunOf = one((p: NetworkName & { id: number; back: number }) =>
  ofNetwork(p).where("id", "<=", p.id).orderBy("id", "desc").limit(1).offset(p.back),
);

export const unfinishedRunOf = one((p: NetworkName) => ofNetwork(p).where("endedAt", "is", null).limit(1));

export const runsCalledBy = many((p: { runId: number; job: string }) =>
  db
    .selectFrom("runs")
    .select("id")
    .where("callerRunId", "=", p.runId)
    .where("callerJob", "=", p.job)
    .where("endedAt", "is", null),
);

export const runsWithAlarm = many((p: { nowMs: number; limit: number }) =>
  db.selectFrom("runs").select("id").where("alarmAt", "<=", p.nowMs).orderBy("alarmAt").limit(p.limit),
);

export const runsDueForWarning = many((p: { nowMs: number; limit: number }) =>
  db.selectFrom("runs").select("id").where("earlyWarningAt", "<=", p.nowMs).orderBy("earlyWarningAt").limit(p.limit),
);

const idsOfNetwork = (p: NetworkName & { limit: number }) =>
  db
    .selectFrom("runs")
    .select("id")
    .where("owner", "=", p.owner)
    .where("network", "=", p.network)
    .orderBy("id", "desc")
    .limit(p.limit);

export const runIdsOfDates = many((p: NetworkName & { from: string; to: string; limit: number }) =>
  idsOfNetwork(p).where("date", ">=", p.from).where("date", "<=", p.to),
);

export const openRunIds = many((p: NetworkName & { limit: number }) =>
  idsOfNetwork(p).where("state", "not in", ["ok", "deactivated"]),
);

function toRun(row: Row<"runs">): Run {
  return { ...row, definition: JSON.parse(row.definition) as Run["definition"] };
}

export function runById(store: Store, id: number): Run | undefined {
  const row = selectById(store, { id });
  return row && toRun(row);
}

export function findRun(store: Store, { owner, network }: NetworkName, run: number | "last"): Run | undefined {
  const row = run === "last" ? selectLast(store, { owner, network }) : selectByNumber(store, { owner, network, run });
  return row && toRun(row);
}

export interface RunFilter {
  readonly reach: Reach;
  readonly owner?: string | undefined;
  readonly network?: string | undefined;
  readonly state?: RunState | undefined;
  readonly date?: string | undefined;
  readonly limit: number;
}

/** The newest first. */
export function listRunRows(store: Store, { owner, network, state, date, reach, limit }: RunFilter): Run[] {
  const filter = matchingAll({ owner, network, state, date });
  return select(
    store,
    db.selectFrom("runs").selectAll().where(filter).where(withinReach(reach)).orderBy("id", "desc").limit(limit),
  ).map(toRun);
}

import { sql } from "kysely";
import type { NetworkName } from "../../conditions/condition-name.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { matchingAll, type Reach, withinReach } from "../engine/filters.ts";
import { change, db, many, one, select } from "../engine/query.ts";
import type { RunState } from "../engine/state-names.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

export type Run = Omit<Row<"runs">, "definition"> & { readonly definition: Omit<Network, "jobs"> };

const ofNetwork = (p: NetworkName) =>
  db.selectFrom("runs").selectAll().where("owner", "=", p.owner).where("network", "=", p.network);

const selectById = one((p: { id: number }) => db.selectFrom("runs").selectAll().where("id", "=", p.id));
const selectByNumber = one((p: NetworkName & { run: number }) => ofNetwork(p).where("run", "=", p.run));
const selectLast = one((p: NetworkName) => ofNetwork(p).orderBy("id", "desc").limit(1));

export const unfinishedRunsOf = many((p: NetworkName) => ofNetwork(p).where("endedAt", "is", null));

/** Those that have not ended, and those that a person may reopen and that may count the run `id` among their earlier ones. */
export const runsThatMayFollow = many((p: NetworkName & { id: number }) =>
  ofNetwork(p).where((eb) =>
    eb.or([
      eb("endedAt", "is", null),
      eb.and([
        eb("state", "!=", "ok"),
        eb("withdrawn", "=", 0),
        eb.or([eb("id", ">", p.id), eb("startsAt", "is not", null)]),
      ]),
    ]),
  ),
);

export const earlyRunsAfter = many((p: NetworkName & { scheduledAt: number }) =>
  db
    .selectFrom("activations")
    .innerJoin("networks", "networks.id", "activations.networkId")
    .innerJoin("runs", (join) =>
      join
        .onRef("runs.owner", "=", "networks.owner")
        .onRef("runs.network", "=", "networks.network")
        .onRef("runs.run", "=", "activations.run"),
    )
    .select("runs.id")
    .where("networks.owner", "=", p.owner)
    .where("networks.network", "=", p.network)
    .where("activations.scheduledAt", ">", p.scheduledAt)
    .where("activations.state", "=", "planned")
    .where("runs.startsAt", "is not", null),
);

export const failedRunIdsOf = many((p: NetworkName) =>
  ofNetwork(p).clearSelect().select("id").where("state", "=", "not-ok"),
);

/** The runs that are not over for good: those that have not ended, and those that are not ok and may be mended. */
export const allOpenRunIds = many(() =>
  db.selectFrom("runs").select("id").where(sql<boolean>`state NOT IN ('ok', 'deactivated')`),
);

/** Those that stand as running, and in which no job does. */
export const runsLeftUnsettled = many(() =>
  db
    .selectFrom("runs")
    .select("id")
    .where("state", "=", "running")
    .where(sql<boolean>`not exists (select 1 from jobs where runId = runs.id and state = 'running')`),
);

export const anyRunCalledFrom = one((p: { runId: number }) =>
  db.selectFrom("runs").select("id").where("callerRunId", "=", p.runId),
);

function tree(runId: number, job?: string) {
  const called = db.selectFrom("runs").select(["id", "origin"]).where("callerRunId", "=", runId);
  return db
    .withRecursive("below(id, origin)", (inner) =>
      (job === undefined ? called : called.where("callerJob", "=", job)).unionAll(
        inner
          .selectFrom("below")
          .crossJoin("runs")
          .whereRef("runs.callerRunId", "=", "below.id")
          .select(["runs.id", "below.origin"]),
      ),
    )
    .selectFrom("below")
    .crossJoin("runs")
    .whereRef("runs.id", "=", "below.id");
}

export const runsBelow = many((p: { runId: number }) => tree(p.runId).select("runs.id"));

function openTree(runId: number, job?: string) {
  return tree(runId, job)
    .where(sql<boolean>`+runs.state NOT IN ('ok', 'deactivated')`)
    .select(["runs.id", "below.origin", "runs.state", "runs.endedAt"]);
}

/** The open runs that a run, or one job of it, has called, at any depth. `origin` is that of the first call on the way. */
export const openRunsBelow = many((p: { runId: number }) => openTree(p.runId));
export const openRunsBelowJob = many((p: { runId: number; job: string }) => openTree(p.runId, p.job));

export const lastBegunRun = one((p: NetworkName) =>
  ofNetwork(p).where("startsAt", "is", null).where("withdrawn", "=", 0).orderBy("id", "desc").limit(1),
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

/** It reads nothing that could be damaged. */
export const namesOfRun = one((p: { id: number }) =>
  db.selectFrom("runs").select(["owner", "network", "run"]).where("id", "=", p.id),
);

/** Adds to a chain's counts, and gives the sums. */
export const addToChain = one((p: Row<"chains">) =>
  db
    .updateTable("chains")
    .set({ runs: sql`runs + ${p.runs}`, jobs: sql`jobs + ${p.jobs}`, repeats: sql`repeats + ${p.repeats}` })
    .where("id", "=", p.id)
    .returningAll(),
);

export const deleteChainIfUnused = change((p: { id: number }) =>
  db
    .deleteFrom("chains")
    .where("id", "=", p.id)
    .where(({ not, exists }) => not(exists(db.selectFrom("runs").select("id").where("chainId", "=", p.id)))),
);

export const clearWarningBases = change((p: NetworkName) =>
  db
    .updateTable("runs")
    .set({ warningBasis: null })
    .where("owner", "=", p.owner)
    .where("network", "=", p.network)
    .where("warningBasis", "is not", null),
);

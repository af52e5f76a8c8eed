import { sql } from "kysely";
import { matchingAll, type NetworkFilter, type Reach, withinReach } from "../engine/filters.ts";
import { db, select } from "../engine/query.ts";
import type { JobState } from "../engine/state-names.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

/* These conditions are spelt as in the partial indexes that serve them. A run that is not ok stays open until somebody mends or deactivates it. */
const RUN_IS_OPEN = sql<boolean>`runs.state NOT IN ('ok', 'deactivated')`;
const RUN_IS_LATE = sql<boolean>`(late OR warned) AND endedAt IS NULL`;
const JOB_IS_LATE = sql<boolean>`jobs.late AND jobs.state IN ('waiting', 'held', 'running')`;

export interface JobFilter extends NetworkFilter {
  readonly job?: string | undefined;
  readonly state?: JobState | undefined;
  /** Late, and not ended. */
  readonly late?: boolean | undefined;
  /** Only of open runs. */
  readonly open?: boolean | undefined;
}

// CROSS JOIN makes SQLite start from the runs, of which few are open, or from the jobs, of which few are late.
const jobsOfRuns = (reach: Reach) =>
  db.selectFrom("runs").crossJoin("jobs").whereRef("jobs.runId", "=", "runs.id").where(withinReach(reach));
const lateJobs = (reach: Reach) =>
  db
    .selectFrom("jobs")
    .crossJoin("runs")
    .whereRef("jobs.runId", "=", "runs.id")
    .where(withinReach(reach))
    .where(JOB_IS_LATE);

export type ListedJob = Pick<Row<"runs">, "owner" | "network" | "run" | "date"> &
  Pick<Row<"jobs">, "state" | "message" | "startedAt" | "endedAt" | "deadlineAt" | "late" | "overdue"> & {
    job: string;
  };

/** The newest run first. */
export function listJobRows(
  store: Store,
  { owner, network, job, state, late, open, reach, limit }: JobFilter,
): ListedJob[] {
  let query = (late ? lateJobs : jobsOfRuns)(reach)
    .select(["owner", "network", "run", "date", "jobs.name as job", "jobs.state", "message"])
    .select(["startedAt", "jobs.endedAt", "jobs.deadlineAt", "jobs.late", "overdue"])
    .where(matchingAll({ owner, network, "jobs.name": job, "jobs.state": state }));
  if (open) query = query.where(RUN_IS_OPEN);
  return select(store, query.orderBy("runs.id", "desc").orderBy("jobs.id").limit(limit));
}

/** A state may come more than once. */
export function countOpenJobs(store: Store, reach: Reach): { state: JobState; count: number }[] {
  const owners = reach === "all" ? reach : { ...reach, networks: [] };
  const counted = select(
    store,
    db
      .selectFrom("openJobs")
      .select(["state", "count"])
      .where(withinReach(owners, "owner", "owner")),
  );
  if (reach === "all" || reach.networks.length === 0) return counted;
  const granted = jobsOfRuns(reach)
    .where(RUN_IS_OPEN)
    .where((eb) => eb.not(withinReach(owners)))
    .select((eb) => ["jobs.state", eb.fn.countAll<number>().as("count")])
    .groupBy("jobs.state");
  return [...counted, ...select(store, granted)];
}

export function countLateJobs(store: Store, reach: Reach): number {
  return (
    select(
      store,
      lateJobs(reach).select((eb) => eb.fn.countAll<number>().as("count")),
    )[0]?.count ?? 0
  );
}

export function lateRuns(store: Store, reach: Reach, limit: number): Pick<Row<"runs">, "id">[] {
  return select(
    store,
    db.selectFrom("runs").select("id").where(RUN_IS_LATE).where(withinReach(reach)).orderBy("id", "desc").limit(limit),
  );
}

/** The codes are spelt as in the index logOfMissedStarts. */
export function missedStarts(store: Store, reach: Reach, sinceMs: number, limit: number): Row<"log">[] {
  const query = db
    .selectFrom("log")
    .selectAll()
    .where(sql<boolean>`code IN ('EOR2931', 'JNT3004')`)
    .where("at", ">=", sinceMs);
  return select(store, query.where(withinReach(reach)).orderBy("at", "desc").limit(limit));
}

export function outboxLength(store: Store): number {
  return (
    select(
      store,
      db.selectFrom("outbox").select((eb) => eb.fn.countAll<number>().as("count")),
    )[0]?.count ?? 0
  );
}

import { sql } from "kysely";
import { matchingAll, type Reach, type Selection, withinReach } from "./filters.ts";
import { db, select } from "./query.ts";
import type { Store } from "./store.ts";
import type { JobState, Row, RunState } from "./tables.ts";

/** A run that is not ok stays open until somebody mends or deactivates it. */
const OPEN_RUNS: RunState[] = ["waiting", "held", "running", "not-ok"];

export interface JobFilter extends Selection {
  readonly job?: string | undefined;
  readonly state?: JobState | undefined;
  /** Late, and not ended. */
  readonly late?: boolean | undefined;
  /** Only of open runs. */
  readonly open?: boolean | undefined;
}

const UNENDED: JobState[] = ["waiting", "held", "running"];

// CROSS JOIN makes SQLite start from the runs, of which few are open.
const jobsOfRuns = (reach: Reach) =>
  db.selectFrom("runs").crossJoin("jobs").whereRef("jobs.runId", "=", "runs.id").where(withinReach(reach));

export type ListedJob = Pick<Row<"runs">, "owner" | "network" | "run" | "date"> &
  Pick<Row<"jobs">, "state" | "message" | "startedAt" | "endedAt" | "deadlineAt" | "late" | "overdue"> & {
    job: string;
  };

/** The newest run first. */
export function listJobRows(
  store: Store,
  { owner, network, job, state, late, open, reach, limit }: JobFilter,
): ListedJob[] {
  let query = jobsOfRuns(reach)
    .select(["owner", "network", "run", "date", "jobs.name as job", "jobs.state", "message"])
    .select(["startedAt", "jobs.endedAt", "jobs.deadlineAt", "jobs.late", "overdue"])
    .where(matchingAll({ owner, network, "jobs.name": job, "jobs.state": state }));
  if (open) query = query.where("runs.state", "in", OPEN_RUNS);
  if (late) query = query.where("jobs.state", "in", UNENDED).where("jobs.late", "=", 1);
  return select(store, query.orderBy("runs.id", "desc").orderBy("jobs.id").limit(limit));
}

export function countOpenJobs(store: Store, reach: Reach): { state: JobState; count: number; late: number }[] {
  const query = jobsOfRuns(reach)
    .where("runs.state", "in", OPEN_RUNS)
    .select((eb) => [
      "jobs.state",
      eb.fn.countAll<number>().as("count"),
      eb.fn.countAll<number>().filterWhere("jobs.late", "=", 1).filterWhere("jobs.state", "in", UNENDED).as("late"),
    ])
    .groupBy("jobs.state");
  return select(store, query);
}

export function lateRuns(store: Store, reach: Reach, limit: number): Pick<Row<"runs">, "id">[] {
  const query = db
    .selectFrom("runs")
    .select("id")
    .where("state", "in", UNENDED as RunState[])
    .where((eb) => eb("late", "=", 1).or("warned", "=", 1));
  return select(store, query.where(withinReach(reach)).orderBy("id", "desc").limit(limit));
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

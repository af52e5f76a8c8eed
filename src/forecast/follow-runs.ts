import { unmetConditions } from "../monitor/conditions/condition-inputs.ts";
import { hasEnded } from "../monitor/core/job.ts";
import type { Work } from "../monitor/core/work.ts";
import { absentSetters, activeSetters, jobsAndSetters } from "../monitor/explain/setters.ts";
import { db, many } from "../store/engine/query.ts";
import type { Run } from "../store/queries/runs.ts";

export const openRuns = many(() =>
  db.selectFrom("runs").select("id").where("state", "in", ["waiting", "held", "running"]),
);

/** The runs with a job that runs, has a time to wait for, or waits for a resource that a job will give back. */
export const movingRuns = many(() =>
  db
    .selectFrom("jobs")
    .select("runId as id")
    .where("step", "is not", null)
    .union(db.selectFrom("jobs").select("runId as id").where("wakeAt", "is not", null))
    .union(
      db
        .selectFrom("resourceWaits")
        .innerJoin("jobs", "jobs.id", "jobId")
        .innerJoin("allocations", "allocations.resource", "resourceWaits.resource")
        .select("jobs.runId as id")
        .where("shortTerm", "=", 1),
    ),
);

/** Whether a job of the range waits for a condition whose setter is planned, or in a run that moves. */
export function awaitsSetter(work: Work, isReported: (run: Run) => boolean, untilMs: number): boolean {
  const moving = new Set(movingRuns(work.store).map(({ id }) => id));
  const waiters = openRuns(work.store)
    .filter(({ id }) => isReported(work.run(id)))
    .flatMap(({ id }) => jobsAndSetters(work, id).jobs.filter(({ state }) => state === "waiting"));
  return waiters.some((job) =>
    unmetConditions(work, job).some(
      ({ kind, selection }) =>
        kind === "outside-condition" &&
        selection &&
        (activeSetters(work, selection).some((setter) => !hasEnded(setter) && moving.has(setter.runId)) ||
          (absentSetters(work, selection)[0]?.plannedAtMs ?? Infinity) < untilMs),
    ),
  );
}

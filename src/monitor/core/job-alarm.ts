import type { JobRow } from "../../store/queries/jobs.ts";

/** A latest start is given to the second, and holds through that second. */
const LATEST_START_HOLDS_MS = 1000;

type Timed = Pick<JobRow, "state" | "attempt" | "latestStartAt" | "deadlineAt" | "late" | "timeoutAt" | "overdueAt">;

/** Only a job's first start is bound by its latest start. */
export function tooLateToStartMs({ state, attempt, latestStartAt }: Timed): number {
  return latestStartAt !== null && state === "waiting" && attempt === 0
    ? latestStartAt + LATEST_START_HOLDS_MS
    : Infinity;
}

/** When next to see whether the job is late or has run too long. */
export function alarmOf(job: Timed): number | null {
  const deadlineMs = job.late ? Infinity : (job.deadlineAt ?? Infinity);
  const alarmMs = Math.min(
    tooLateToStartMs(job),
    deadlineMs,
    job.timeoutAt ?? Infinity,
    (job.state === "running" && job.overdueAt) || Infinity,
  );
  return alarmMs === Infinity ? null : alarmMs;
}

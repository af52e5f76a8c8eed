import type { JobDetails, JobStatus } from "./job.ts";

/** A latest start or an `until` is given to the second, and holds through that second. */
const LIMIT_HOLDS_MS = 1000;

type Limited = Pick<JobDetails, "nextStart" | "latestStartAt" | "definition">;

/** From when on it is too late for the job's next start. */
export function tooLateToStartMs({ nextStart, latestStartAt, definition }: Limited): number {
  const limits = { first: latestStartAt, cycle: definition.cyclicUntilMs, repetition: null };
  return definition.skipped ? Infinity : (limits[nextStart] ?? Infinity) + LIMIT_HOLDS_MS;
}

/** When next to see whether the job is late or has run too long. Times up to `seenMs` have been dealt with. */
export function alarmOf(
  job: Limited & Pick<JobDetails, "late" | "deadlineAt"> & JobStatus,
  seenMs = -Infinity,
): number | null {
  const times = [
    job.late ? null : job.deadlineAt,
    ...(job.state === "waiting"
      ? [tooLateToStartMs(job)]
      : job.state === "running"
        ? [job.timeoutAt, job.overdueAt]
        : []),
  ];
  const alarmMs = Math.min(...times.map((ms) => (ms !== null && ms > seenMs ? ms : Infinity)));
  return alarmMs === Infinity ? null : alarmMs;
}

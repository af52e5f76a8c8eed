import { countInSteps } from "../store/jobs.ts";
import { forJobsIn, hasJobsIn } from "./active-job.ts";
import { isReady } from "./check-prerequisites.ts";
import { startJob } from "./start-job.ts";
import type { Work } from "./work.ts";

/** Starting a process takes the monitor's thread about a millisecond. */
const SUBMISSIONS_PER_CYCLE = 64;

export function freeSlots(work: Work): number {
  const taken = countInSteps(work.store, { first: "executing", second: "confirming" })?.count ?? 0;
  return Math.max(0, work.settings.maxRunningJobs - taken);
}

export function canSubmit(work: Work): boolean {
  return hasJobsIn(work, "queued") && freeSlots(work) > 0;
}

/** Starts queued jobs in the free slots. Each is checked again, as its prerequisites must hold at this moment. */
export function submitJobs(work: Work): void {
  forJobsIn(work, "queued", Math.min(freeSlots(work), SUBMISSIONS_PER_CYCLE), (job) => {
    if (isReady(work, job, "confirming")) startJob(work, job);
  });
}

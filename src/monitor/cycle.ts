import { nextDueMs } from "../store/next-due.ts";
import { activateDue } from "./activate-due.ts";
import { hasJobsIn } from "./active-job.ts";
import { checkPrerequisites } from "./check-prerequisites.ts";
import { extractSchedules } from "./extract-schedules.ts";
import { generateJcl } from "./generate-jcl.ts";
import { judgeJobs } from "./judge-jobs.ts";
import { canSubmit, submitJobs } from "./submit-jobs.ts";
import type { Work } from "./work.ts";

/** One cycle, in one transaction. Each phase takes a bounded batch; what is left over starts the next cycle at once. */
export function runCycle(work: Work, events: readonly ((work: Work) => void)[]): void {
  for (const event of events) event(work);
  judgeJobs(work);
  extractSchedules(work);
  activateDue(work);
  generateJcl(work);
  checkPrerequisites(work);
  submitJobs(work);
}

export function nextCycleMs(work: Work): number | undefined {
  return hasJobsIn(work, "judge", "generate", "check") || canSubmit(work) ? work.nowMs : nextDueMs(work.store);
}

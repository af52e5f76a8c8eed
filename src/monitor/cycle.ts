import { HOUR_MS } from "../calendar/duration.ts";
import { nextDueMs, nextWakeMs } from "../store/next-due.ts";
import { activateDue } from "./activate-due.ts";
import { hasJobsIn } from "./active-job.ts";
import { checkPrerequisites } from "./check-prerequisites.ts";
import { cleanUp } from "./clean-up.ts";
import { extractSchedules } from "./extract-schedules.ts";
import { generateJcl } from "./generate-jcl.ts";
import { judgeJobs } from "./judge-jobs.ts";
import { askResources } from "./resource-quantities.ts";
import { nextErrandDueMs, runErrands } from "./run-errands.ts";
import { canSubmit, submitJobs } from "./submit-jobs.ts";
import { warnEarly } from "./warn-early.ts";
import { watchClock } from "./watch-clock.ts";
import { watchDeadlines } from "./watch-deadlines.ts";
import { watchNodes } from "./watch-nodes.ts";
import type { Work } from "./work.ts";

/** One cycle, in one transaction. Each phase takes a bounded batch; what is left over starts the next cycle at once. */
export function runCycle(work: Work, events: readonly ((work: Work) => void)[]): void {
  watchClock(work);
  const { isClockTrusted } = work;
  for (const event of events) event(work);
  judgeJobs(work);
  if (isClockTrusted) {
    extractSchedules(work);
    activateDue(work);
    watchDeadlines(work);
    askResources(work);
  }
  generateJcl(work);
  checkPrerequisites(work);
  submitJobs(work);
  watchNodes(work);
  if (isClockTrusted) warnEarly(work);
  runErrands(work);
  if (isClockTrusted) cleanUp(work);
}

export function nextCycleMs(work: Work): number | undefined {
  if (hasJobsIn(work, "judge", "generate", "check") || canSubmit(work)) return work.nowMs;
  const { store, nowMs } = work;
  const timed = work.isClockTrusted ? [nextDueMs(store)] : [nextWakeMs(store), nowMs + HOUR_MS];
  const nextMs = Math.min(...[...timed, nextErrandDueMs(work)].map((ms) => ms ?? Infinity));
  return nextMs === Infinity ? undefined : nextMs;
}

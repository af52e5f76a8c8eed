import { nextDueMs, nextWakeMs } from "../store/queries/next-due.ts";
import { HOUR_MS } from "../time/duration.ts";
import { activateDue } from "./activation/activate-due.ts";
import { extractSchedules } from "./activation/extract-schedules.ts";
import { watchClock } from "./activation/watch-clock.ts";
import { cleanUp } from "./clean-up.ts";
import type { Work } from "./core/work.ts";
import { judgeJobs } from "./ending/judge-jobs.ts";
import { hasJobsIn } from "./ending/with-job.ts";
import { warnEarly } from "./explain/warn-early.ts";
import { watchNodes } from "./nodes/watch-nodes.ts";
import { askResources } from "./resources/resource-quantities.ts";
import { nextOutboxDueMs, runOutbox } from "./run-outbox.ts";
import { watchDeadlines } from "./running/watch-deadlines.ts";
import { checkPrerequisites } from "./waiting/check-prerequisites.ts";
import { generateJcl } from "./waiting/generate-jcl.ts";
import { canSubmit, submitJobs } from "./waiting/submit-jobs.ts";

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
  runOutbox(work);
  if (isClockTrusted) cleanUp(work);
}

export function nextCycleMs(work: Work): number | undefined {
  if (hasJobsIn(work, "judge", "generate", "check") || canSubmit(work)) return work.nowMs;
  const { store, nowMs } = work;
  const timed = work.isClockTrusted ? [nextDueMs(store)] : [nextWakeMs(store), nowMs + HOUR_MS];
  const nextMs = Math.min(...[...timed, nextOutboxDueMs(work)].map((ms) => ms ?? Infinity));
  return nextMs === Infinity ? undefined : nextMs;
}

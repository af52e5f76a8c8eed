import type { Message } from "../messages/message.ts";
import { message } from "../messages/message.ts";
import { lastBatch } from "../store/queries/jobs-in-bulk.ts";
import { monitorState, nextDueMs, nextWakeMs } from "../store/queries/monitor-state.ts";
import { HOUR_MS } from "../time/duration.ts";
import { activateDue } from "./activation/activate-due.ts";
import { extractSchedules } from "./activation/extract-schedules.ts";
import { takeNextBatch } from "./activation/run-batches.ts";
import { watchClock } from "./activation/watch-clock.ts";
import { cleanUp } from "./clean-up.ts";
import { hasJobsIn } from "./core/job-rows.ts";
import type { Work } from "./core/work.ts";
import { judgeJobs } from "./ending/judge-jobs.ts";
import { warnEarly } from "./explain/warn-early.ts";
import { watchNodes } from "./nodes/watch-nodes.ts";
import { askResources } from "./resources/resource-quantities.ts";
import { nextOutboxDueMs, runOutbox } from "./run-outbox.ts";
import { watchDeadlines } from "./running/watch-deadlines.ts";
import { clearExposures, hasExposures } from "./symbols/former-values.ts";
import { checkPrerequisites } from "./waiting/check-prerequisites.ts";
import { generateJcl } from "./waiting/generate-jcl.ts";
import { canSubmit, submitJobs } from "./waiting/submit-jobs.ts";

type Phase = (work: Work) => void;

/** These act on the time of day, and are passed by while nothing is due or the clock is in doubt. */
const TIMED: readonly Phase[] = [extractSchedules, activateDue, watchDeadlines, askResources, warnEarly, cleanUp];
/** On a full disk only these run. */
const URGENT: readonly Phase[] = [judgeJobs, watchDeadlines, cleanUp];

/** In their order. Each takes a bounded batch; what is left over starts the next cycle at once. */
const PHASES: readonly (readonly [string, Phase])[] = Object.entries({
  "judging ended jobs": judgeJobs,
  "planning starts": extractSchedules,
  "activating planned starts": activateDue,
  "watching time frames": watchDeadlines,
  "asking for resources' quantities": askResources,
  "generating JCL": generateJcl,
  "checking prerequisites": checkPrerequisites,
  "submitting jobs": submitJobs,
  // After those that start jobs, so that a hold which has waited for the last batch comes first.
  "going on with large runs": takeNextBatch,
  "watching nodes": watchNodes,
  "looking ahead to deadlines": warnEarly,
  "working through the outbox": runOutbox,
  "removing the former values of secrets": clearExposures,
  "cleaning up": cleanUp,
});

function isAnythingDue({ store, nowMs }: Work): boolean {
  const { distrustedAt, cleanUpAt } = monitorState(store);
  return distrustedAt === null && (cleanUpAt === null || (nextDueMs(store) ?? Infinity) <= nowMs);
}

/** One cycle, in one transaction. A phase that fails is undone, and the others go on. Returns what has failed. */
export function runCycle(work: Work, events: readonly Phase[], isDiskFull: boolean): Message[] {
  const failures: Message[] = [];
  const attempt = (name: string, phase: Phase): void => {
    const error = work.guard(() => phase(work), true);
    if (error !== undefined) failures.push(message("internalError", { error: `${name}: ${error}` }));
  };
  attempt("watching the clock", watchClock);
  for (const event of events) work.contain({}, () => event(work));
  let isDue: boolean | undefined;
  for (const [name, phase] of PHASES) {
    if (TIMED.includes(phase)) isDue ??= isAnythingDue(work);
    if ((isDue || !TIMED.includes(phase)) && (!isDiskFull || URGENT.includes(phase))) attempt(name, phase);
  }
  return failures;
}

export function nextCycleMs(work: Work): number | undefined {
  if (hasJobsIn(work, "judge", "generate", "check") || canSubmit(work) || hasExposures(work) || lastBatch(work.store))
    return work.nowMs;
  const { store, nowMs } = work;
  const times = work.isClockTrusted ? [nextDueMs(store)] : [nextWakeMs(store), nowMs + HOUR_MS];
  const nextMs = Math.min(...[...times, nextOutboxDueMs(work)].map((ms) => ms ?? Infinity));
  return nextMs === Infinity ? undefined : nextMs;
}

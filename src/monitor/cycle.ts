import type { Message } from "../messages/message.ts";
import { message } from "../messages/message.ts";
import { lastBatchToAdd } from "../store/queries/jobs-in-bulk.ts";
import { nextDueMs, nextWakeMs } from "../store/queries/monitor-state.ts";
import { HOUR_MS } from "../time/duration.ts";
import { activateDue } from "./activation/activate-due.ts";
import { addNextBatch } from "./activation/add-jobs.ts";
import { extractSchedules } from "./activation/extract-schedules.ts";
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

const timed =
  (phase: Phase): Phase =>
  (work) =>
    work.isClockTrusted && phase(work);

/** In their order. Each takes a bounded batch; what is left over starts the next cycle at once. */
const PHASES: Record<string, Phase> = {
  "judging ended jobs": judgeJobs,
  "planning starts": timed(extractSchedules),
  "activating planned starts": timed(activateDue),
  "adding jobs to large runs": addNextBatch,
  "watching time frames": timed(watchDeadlines),
  "asking for resources' quantities": timed(askResources),
  "generating JCL": generateJcl,
  "checking prerequisites": checkPrerequisites,
  "submitting jobs": submitJobs,
  "watching nodes": watchNodes,
  "looking ahead to deadlines": timed(warnEarly),
  "working through the outbox": runOutbox,
  "removing the former values of secrets": clearExposures,
  "cleaning up": timed(cleanUp),
};

/** On a full disk only these run. */
const URGENT_PHASES = ["judging ended jobs", "watching time frames", "cleaning up"];

/** One cycle, in one transaction. A phase that fails is undone, and the others go on. Returns what has failed. */
export function runCycle(work: Work, events: readonly Phase[], isDiskFull: boolean): Message[] {
  const attempt = (name: string, phase: Phase): Message[] => {
    const error = work.attempt(() => phase(work));
    return error === undefined ? [] : [message("internalError", { error: `${name}: ${error}` })];
  };
  const failures = attempt("watching the clock", watchClock);
  for (const event of events) work.contain({}, () => event(work));
  const phases = Object.entries(PHASES).filter(([name]) => !isDiskFull || URGENT_PHASES.includes(name));
  return [...failures, ...phases.flatMap(([name, phase]) => attempt(name, phase))];
}

export function nextCycleMs(work: Work): number | undefined {
  if (
    hasJobsIn(work, "judge", "generate", "check") ||
    canSubmit(work) ||
    hasExposures(work) ||
    lastBatchToAdd(work.store)
  )
    return work.nowMs;
  const { store, nowMs } = work;
  const times = work.isClockTrusted ? [nextDueMs(store)] : [nextWakeMs(store), nowMs + HOUR_MS];
  const nextMs = Math.min(...[...times, nextOutboxDueMs(work)].map((ms) => ms ?? Infinity));
  return nextMs === Infinity ? undefined : nextMs;
}

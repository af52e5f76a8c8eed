import { describeOutcome } from "../../end-of-job/outcome.ts";
import { catalogue } from "../../messages/catalogue.ts";
import type { Message } from "../../messages/message.ts";
import { message } from "../../messages/message.ts";
import type { AttemptEnd } from "../../nodes/node.ts";
import { recordEnd } from "../../store/queries/attempts.ts";
import type { Run } from "../../store/queries/runs.ts";
import { insertWithState } from "../../store/queries/states.ts";
import { durationMs, formatDuration, SECOND_MS } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { takeConditions } from "../conditions/condition-inputs.ts";
import type { ActiveJob, JobDetails, JobIn, JobStatus, Restart, RunningJob, WaitingJob } from "../core/job.ts";
import { alarmOf } from "../core/job-alarm.ts";
import { asleep, inStep } from "../core/job-rows.ts";
import { triesOfNextCycle } from "../core/tries.ts";
import type { Work } from "../core/work.ts";
import { takeResources } from "../resources/resources.ts";
import type { JobBefore } from "./move-job.ts";
import { moveJob } from "./move-job.ts";

/* The transitions of a job that follow from its own course. A person's are in `job-steering.ts`. */

type NewJob = Pick<JobDetails, "definition" | "earliestStartAt" | "latestStartAt" | "deadlineAt"> &
  Partial<Pick<JobDetails, "askedStartAt">>;

export function toWait(
  pending: Partial<Pick<WaitingJob, "notBeforeAt" | "recovery">> = {},
): Extract<JobStatus, { state: "waiting" }> {
  const { notBeforeAt = null, recovery = null } = pending;
  return {
    state: "waiting",
    ...inStep("check"),
    notBeforeAt,
    recovery,
    factsHeldAt: null,
    clearedJcl: null,
    readyAt: null,
  };
}

/** Returns its id. Without a step, the monitor does not look at it yet. */
export function createJob(
  work: Work,
  run: Run,
  { definition, ...times }: NewJob,
  step: "generate" | null = "generate",
): number {
  const { name, recoveryOnly } = definition;
  const status = recoveryOnly ? ({ state: "standby" } as const) : toWait();
  work.touchedRuns.add(run.id);
  return insertWithState(work.store, "jobs", {
    runId: run.id,
    name,
    state: status.state,
    step: recoveryOnly ? null : step,
    message: recoveryOnly ? STANDBY : "Activated",
    ...times,
    alarmAt: alarmOf({ ...times, ...status, definition, nextStart: "first", late: 0 }),
    definition: JSON.stringify(definition),
  });
}

export const STANDBY = "Runs only for a recovery";

/** The job's prerequisites hold at this moment. It takes its conditions and resources, and those of its run and callers. */
export function beginAttempt(
  work: Work,
  job: WaitingJob,
  step: "executing" | null,
  limits: Pick<RunningJob, "timeoutAt" | "overdueAt">,
): RunningJob {
  work.engine.observer?.started(job);
  takeResources(work, job);
  takeConditions(work, job);
  const status = {
    state: "running",
    ...(step ? inStep(step) : asleep(null)),
    startedAt: work.nowMs,
    stop: null,
    ...limits,
  } as const;
  const consumed = job.definition.copies ? job.consumed : "all";
  const changes = { message: "Running", attempt: job.attempt + 1, endedAt: null, consumed, overdue: 0 } as const;
  return moveJob(work, job, "start", status, changes);
}

function runningStatus(job: RunningJob): Extract<JobStatus, { state: "running" }> {
  const { state, startedAt, stop, timeoutAt, overdueAt } = job;
  return {
    state,
    startedAt,
    stop,
    timeoutAt,
    overdueAt,
    ...(job.step ? inStep(job.step) : asleep(job.waitsFor, job.wakeAt)),
  };
}

const STRICTNESS: readonly Restart[] = ["own", "caller", "person"];

/** The job goes on running, and keeps all that it has, until its attempt has ended. A later stop can only be stricter. */
export function markStopping(
  work: Work,
  job: RunningJob,
  reason: Message,
  restart: Restart,
  entry?: Message,
): RunningJob {
  if (job.stop && STRICTNESS.indexOf(job.stop.restart) >= STRICTNESS.indexOf(restart)) return job;
  const status = {
    ...runningStatus(job),
    stop: { reason, atMs: job.stop?.atMs ?? work.nowMs, restart },
    timeoutAt: null,
  };
  return moveJob(work, job, "stop", status, { message: entry?.text ?? job.message }, entry);
}

/**
 * A timeout that could not reach the job must not have finished work repeated. The job's own is void. A caller's counts
 * as later than the end, so the job keeps its result, and is not retried by itself.
 */
function stopThatCameTooLate({ stop }: RunningJob, endedAt: number): RunningJob["stop"] {
  if (stop?.restart === "own") return null;
  return stop?.restart === "caller" ? { ...stop, atMs: Math.max(stop.atMs, endedAt + SECOND_MS) } : stop;
}

/** Records the end of the job's present attempt, and has it judged. */
export function endAttempt(
  work: Work,
  job: RunningJob,
  { outcome, startedAtMs, endedAtMs, isUndisturbed }: AttemptEnd,
): RunningJob {
  const startedAt = startedAtMs ?? job.startedAt;
  const endedAt = Math.max(startedAt, endedAtMs);
  const stop = isUndisturbed && outcome.kind === "exited" ? stopThatCameTooLate(job, endedAt) : job.stop;
  recordEnd(work.store, { jobId: job.id, attempt: job.attempt }, startedAt, endedAt, outcome);
  const entry =
    "cpuMs" in outcome
      ? message("jobExited", {
          how: describeOutcome(outcome),
          elapsed: formatDuration(endedAt - startedAt),
          cpu: formatDuration(outcome.cpuMs),
        })
      : undefined;
  const status = { ...runningStatus(job), ...inStep("judge"), startedAt, stop, timeoutAt: null };
  return moveJob(work, job, "endAttempt", status, { endedAt }, entry);
}

/** The attempt never began, so the job waits again, bound by the same time as before. */
export function putBack(work: Work, job: RunningJob, reason: string, notBeforeAt: number | null): void {
  const { nowMs } = work;
  recordEnd(work.store, { jobId: job.id, attempt: job.attempt }, job.startedAt, nowMs, { kind: "not-started", reason });
  const note = message("submissionDelayed", { reason });
  moveJob(
    work,
    job,
    "putBack",
    toWait({ notBeforeAt }),
    { message: note.text, nextStart: job.nextStart, ...(job.nextStart === "first" && { startedAt: null }) },
    note,
  );
}

/** A skip is for one turn. After it, the job is what it was before. */
export function unskipped({ definition, jcl }: JobDetails): Partial<JobDetails> {
  return definition.skipped ? { definition: definition.skipped.definition, generated: jcl === null ? 0 : 1 } : {};
}

export function endedBy(work: Work, job: JobDetails, reason: Message): Partial<JobDetails> {
  return { message: reason.text, endedAt: job.endedAt ?? work.nowMs };
}

export type WayToOk = "succeed" | "mend" | "forceOk";

/** Its outputs and actions do not follow from this; see `endOk`. */
export function closeOk(work: Work, job: JobBefore<WayToOk>, way: WayToOk, reason: Message): ActiveJob {
  const changes = { ...endedBy(work, job, reason), ...unskipped(job) };
  return moveJob(work, job, way, { state: "ok", endCode: reason.code }, changes, reason);
}

/** A skip lasts until its turn, unless a person stops the job. */
export function closeNotOk(
  work: Work,
  job: JobBefore<"fail" | "cancel">,
  way: "fail" | "cancel",
  reason: Message,
  restart: Restart,
): JobIn<"not-ok"> {
  const halted = restart === "person" ? 1 : 0;
  const changes = { ...endedBy(work, job, reason), ...(halted ? unskipped(job) : {}) };
  const status = { state: "not-ok", endCode: reason.code, halted, step: null } as const;
  return moveJob(work, job, way, status, changes, reason);
}

export const hasMissedLatestStart = (job: ActiveJob): job is JobIn<"not-ok"> =>
  job.state === "not-ok" && job.endCode === catalogue.latestStartPassed.code;

/** From then on, a later latest start does not bring it back either. */
export function haltJob(work: Work, job: JobIn<"not-ok">): void {
  const { state, halted, step } = job;
  const endCode = job.endCode === catalogue.latestStartPassed.code ? catalogue.jobCancelled.code : job.endCode;
  if (!halted || endCode !== job.endCode) moveJob(work, job, "halt", { state, endCode, step, halted: 1 }, {});
}

/** With "check", the monitor is to see whether the job's sub-network, or each of its copies, is ok now; with null, it has. */
export function noteMend(work: Work, job: JobIn<"not-ok">, step: "check" | null): void {
  const { state, endCode, halted } = job;
  moveJob(work, job, "noteMend", { state, endCode, halted, step }, {});
}

/** For the run of a scheduled start that is not to take place. */
export function withdrawJob(work: Work, job: JobBefore<"withdraw">, reason: Message): void {
  const changes = { ...endedBy(work, job, reason), ...unskipped(job) };
  moveJob(work, job, "withdraw", { state: "deactivated", endCode: reason.code }, changes);
}

export function awaitNextCycle(work: Work, job: JobBefore<"nextCycle">, notBeforeAt: number): WaitingJob {
  const cycles = job.cycles + 1;
  const note = message("cycleEnded", { cycle: cycles, time: formatLocal(notBeforeAt, job.run.timezone) });
  const changes = {
    message: note.text,
    cycles,
    tries: triesOfNextCycle(job),
    nextStart: "cycle",
    subRunId: null,
  } as const;
  return moveJob(work, job, "nextCycle", toWait({ notBeforeAt }), changes, note);
}

/** For the job's own retry or recovery. `tries` counts this one. */
export function awaitRepetition(
  work: Work,
  job: JobIn<"not-ok">,
  pending: Parameters<typeof toWait>[0],
  tries: string,
  note: Message,
): void {
  moveJob(work, job, "repeat", toWait(pending), { message: note.text, tries }, note);
}

/** For its caller's next attempt. Its latest start stays, and so does the count of its own retries. */
export function repeatWithCaller(work: Work, job: JobIn<"not-ok">, caller: string): void {
  const note = message("jobResubmitted", { note: `Resubmitted with ${caller}` });
  const { cyclic } = job.definition;
  const notBeforeAt = job.nextStart === "cycle" && cyclic ? (job.startedAt ?? 0) + durationMs(cyclic.every) : null;
  const times = notBeforeAt === null && { startedAt: null, endedAt: null };
  moveJob(work, job, "repeatWithCaller", toWait({ notBeforeAt }), { message: note.text, ...times }, note);
}

/** A recovery job runs anew for each failure that it serves. */
export function callUp(work: Work, job: JobBefore<"callUp">, failed: JobDetails): void {
  const afresh = { startedAt: null, endedAt: null, tries: null, subRunId: null, latestStartAt: null };
  moveJob(work, job, "callUp", toWait(), { ...afresh, message: `Asked for by ${failed.name}`, servesJobId: failed.id });
}

/** A recovery job that waits is no longer needed. It remembers its sub-network, which a person may stop. */
export function standDown(work: Work, job: WaitingJob): void {
  moveJob(work, job, "standDown", { state: "standby" }, { ...unskipped(job), message: STANDBY, servesJobId: null });
}

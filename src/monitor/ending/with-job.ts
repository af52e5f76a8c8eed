import type { Updateable } from "kysely";
import { type Message, message } from "../../messages/message.ts";
import { errorText } from "../../messages/wording.ts";
import { updateRow } from "../../store/engine/query.ts";
import { isStorageError } from "../../store/engine/store.ts";
import type { Step, Tables } from "../../store/engine/tables.ts";
import { releaseConditionUses } from "../../store/queries/conditions.ts";
import {
  definitionOf,
  type JobRow,
  jobById,
  jobIdsInStep,
  type RunJob,
  unbindRepairer,
  wakeTopic,
} from "../../store/queries/jobs.ts";
import { withdrawOpenRequests } from "../../store/queries/mail.ts";
import type { Run } from "../../store/queries/runs.ts";
import { durationMs } from "../../time/duration.ts";
import type { ActiveJob } from "../core/job.ts";
import { subjectOf } from "../core/job.ts";
import { alarmOf } from "../core/job-alarm.ts";
import type { Work } from "../core/work.ts";
import { releaseForJob } from "../resources/resources.ts";

/** How many jobs one phase takes in one cycle, so that requests and ended jobs get their turn. */
export const JOBS_PER_PHASE = 500;

/** The columns of a job that the monitor has nothing to do for, and that nothing wakes. */
export const AT_REST = { step: null, waitsFor: null, wakeAt: null, clearedJcl: null } as const;

export function toActiveJob(work: Work, row: JobRow): ActiveJob {
  return { ...row, definition: definitionOf(row), run: work.run(row.runId) };
}

const ALARM_CAUSES = ["state", "latestStartAt", "deadlineAt", "timeoutAt"];

/** Writes the patch, and keeps the job's alarm in step with it. */
export function updateJob(work: Work, job: ActiveJob, patch: Omit<Updateable<Tables["jobs"]>, "definition">): void {
  Object.assign(job, patch);
  const alarmAt = "alarmAt" in patch || !ALARM_CAUSES.some((key) => key in patch) ? job.alarmAt : alarmOf(job);
  updateRow(work.store, "jobs", job.id, alarmAt === job.alarmAt ? patch : { ...patch, alarmAt });
  job.alarmAt = alarmAt;
  work.touchedRuns.add(job.runId);
}

export function redefineJob(work: Work, job: ActiveJob, definition: RunJob): void {
  updateRow(work.store, "jobs", job.id, { definition: JSON.stringify(definition) });
  Object.assign(job, { definition });
}

/** Has the monitor look at a sleeping job again. */
export function recheckJob(work: Work, job: ActiveJob): void {
  if (job.state === "waiting" && job.step === null) updateJob(work, job, { ...AT_REST, step: "check" });
}

export function updateRun(work: Work, run: Run, patch: Omit<Updateable<Tables["runs"]>, "definition">): void {
  updateRow(work.store, "runs", run.id, patch);
  // After a savepoint is rolled back, the transaction has a new copy of the run.
  for (const copy of [run, work.run(run.id)]) Object.assign(copy, patch);
  work.touchedRuns.add(run.id);
}

/** It does nothing more unless it is asked to. */
export function hasEnded({ state }: Pick<JobRow, "state">): boolean {
  return state !== "waiting" && state !== "held" && state !== "running";
}

/** Why a running job was asked to stop. */
export interface Stop {
  readonly reason: Message;
  readonly atMs: number;
  readonly mayRepeat: boolean;
}

export function stopOf({ stop }: ActiveJob): Stop | undefined {
  return stop === null ? undefined : (JSON.parse(stop) as Stop);
}

export function graceMsOf({ definition }: ActiveJob): number {
  return durationMs(definition.killAfter ?? "10s");
}

export const runEndTopic = (runId: number): string => `end of run ${runId}`;
export const recoveryTopic = (runId: number): string => `recovery in run ${runId}`;

/** Frees what the job holds for one attempt, and its places in queues. */
export function letGo(work: Work, job: ActiveJob): void {
  const { store } = work;
  for (const { lockKey } of releaseConditionUses(store, { jobId: job.id })) wakeTopic(store, { topic: lockKey });
  releaseForJob(work, job);
}

/** Ends a job in the given state. None of its outputs or actions follow from this. */
export function closeJob(work: Work, job: ActiveJob, state: "ok" | "not-ok" | "deactivated", reason: Message): void {
  const { store, nowMs } = work;
  if (job.recovery !== null || job.definition.recoveryOnly) wakeTopic(store, { topic: recoveryTopic(job.runId) });
  if (job.recovery !== null) unbindRepairer(store, { runId: job.runId, jobId: job.id });
  const ended = { state, message: reason.text, endCode: reason.code, endedAt: job.endedAt ?? nowMs };
  updateJob(work, job, { ...AT_REST, ...ended, timeoutAt: null, notBeforeAt: null, recovery: null });
  work.log(reason, subjectOf(job));
  work.engine.observer?.ended(job);
  letGo(work, job);
  withdrawOpenRequests(store, { jobId: job.id });
  if (job.definition.skipped) {
    redefineJob(work, job, job.definition.skipped.definition);
    updateJob(work, job, { generated: job.jcl === null ? 0 : 1 });
  }
}

/** Has a job whose attempt is over wait for its next, which starts no earlier than `notBeforeAt`. */
export function waitAgain(work: Work, job: ActiveJob, notBeforeAt: number | null, note: Message): void {
  work.engine.observer?.ended(job);
  letGo(work, job);
  updateJob(work, job, {
    ...AT_REST,
    state: "waiting",
    step: "check",
    message: note.text,
    endCode: null,
    notBeforeAt,
    timeoutAt: null,
  });
  work.log(note, subjectOf(job));
}

/** Has a job that has ended wait again, with all its tries. */
export function reopenJob(work: Work, job: ActiveJob, note: string): void {
  const afresh = { startedAt: null, endedAt: null, endCode: null, stop: null, tries: null, factsHeldAt: null };
  updateJob(work, job, { ...AT_REST, ...afresh, state: "waiting", step: "check", message: note });
}

/** Whoever resubmits a job wants it to start, whatever its latest start. */
export function resubmitJob(work: Work, job: ActiveJob, note: string): void {
  updateJob(work, job, { latestStartAt: null });
  reopenJob(work, job, note);
  work.log(message("jobResubmitted", { note }), subjectOf(job));
}

/** An error in the handling of one job ends that job not ok. It must not stop the monitor for all others. */
export function withJob(work: Work, id: number, handle: (job: ActiveJob) => void): void {
  const row = jobById(work.store, { id });
  if (!row) return;
  try {
    work.isolate(() => handle(toActiveJob(work, row)));
  } catch (error) {
    if (isStorageError(error)) throw error;
    closeJob(work, toActiveJob(work, row), "not-ok", message("internalError", { error: errorText(error) }));
  }
}

/** Returns how many jobs it took. */
export function forJobsIn(work: Work, step: Step, limit: number, handle: (job: ActiveJob) => void): number {
  const rows = jobIdsInStep(work.store, { step, limit });
  for (const { id } of rows) withJob(work, id, (job) => job.step === step && handle(job));
  return rows.length;
}

export function hasJobsIn(work: Work, ...steps: Step[]): boolean {
  return steps.some((step) => jobIdsInStep(work.store, { step, limit: 1 }).length > 0);
}

/**
 * Has `task` done off the monitor's path once this transaction commits. The job stays in `step`, and a later cycle
 * calls `then`, unless the job has been moved on meanwhile.
 */
export function offload<Result>(
  work: Work,
  job: ActiveJob,
  step: Step,
  task: () => Promise<Result>,
  then: (work: Work, job: ActiveJob, result: Result) => void,
): void {
  const ticket = job.ticket + 1;
  updateJob(work, job, { step, ticket });
  const { engine } = work;
  const deliver = (result: () => Result): void =>
    engine.post((later) =>
      withJob(later, job.id, (current) => {
        if (current.ticket === ticket && current.step === step) then(later, current, result());
      }),
    );
  work.afterCommit(() =>
    engine.track(
      Promise.try(task).then(
        (result) => deliver(() => result),
        (error: unknown) =>
          deliver(() => {
            throw new Error(errorText(error));
          }),
      ),
    ),
  );
}

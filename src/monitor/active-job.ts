import type { Updateable } from "kysely";
import { type Message, message } from "../messages/message.ts";
import { errorText } from "../messages/wording.ts";
import { releaseConditionUses } from "../store/conditions.ts";
import { definitionOf, type JobRow, jobById, jobIdsInStep, type RunJob, wakeTopic } from "../store/jobs.ts";
import { updateRow } from "../store/query.ts";
import type { Run } from "../store/runs.ts";
import { isStorageError } from "../store/store.ts";
import type { Step, Tables } from "../store/tables.ts";
import type { Work } from "./work.ts";

/** A job of a run, as it is in this transaction. */
export type ActiveJob = Omit<JobRow, "definition"> & { readonly definition: RunJob; readonly run: Run };

/** How many jobs one phase takes in one cycle, so that requests and ended jobs get their turn. */
export const JOBS_PER_PHASE = 500;

/** The columns of a job that the monitor has nothing to do for, and that nothing wakes. */
export const AT_REST = { step: null, waitsFor: null, wakeAt: null } as const;

export function toActiveJob(work: Work, row: JobRow): ActiveJob {
  return { ...row, definition: definitionOf(row), run: work.run(row.runId) };
}

export function updateJob(work: Work, job: ActiveJob, patch: Omit<Updateable<Tables["jobs"]>, "definition">): void {
  updateRow(work.store, "jobs", job.id, patch);
  Object.assign(job, patch);
  work.touchedRuns.add(job.runId);
}

/** Has the monitor look at a sleeping job again. */
export function recheckJob(work: Work, job: ActiveJob): void {
  if (job.state === "waiting" && job.step === null) updateJob(work, job, { ...AT_REST, step: "check" });
}

export function updateRun(work: Work, run: Run, patch: Omit<Updateable<Tables["runs"]>, "definition">): void {
  updateRow(work.store, "runs", run.id, patch);
  Object.assign(run, patch);
}

export function subjectOf({ run, name }: ActiveJob): { owner: string; network: string; run: number; job: string } {
  return { owner: run.owner, network: run.network, run: run.run, job: name };
}

/** Ends a job in the given state and frees what it holds. None of its outputs or actions follow from this. */
export function closeJob(work: Work, job: ActiveJob, state: "ok" | "not-ok", reason: Message): void {
  updateJob(work, job, {
    ...AT_REST,
    state,
    message: reason.text,
    endCode: reason.code,
    endedAt: job.endedAt ?? work.nowMs,
  });
  work.log(reason, subjectOf(job));
  for (const { lockKey } of releaseConditionUses(work.store, { jobId: job.id }))
    wakeTopic(work.store, { topic: lockKey });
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

import type { Message } from "../../messages/message.ts";
import { message } from "../../messages/message.ts";
import { errorText } from "../../messages/wording.ts";
import type { Step } from "../../store/engine/state-names.ts";
import { jobById, jobIdsInStep, jobIdsInStepExcept } from "../../store/queries/jobs.ts";
import { namesOfRun } from "../../store/queries/runs.ts";
import { updateJobRow } from "../../store/queries/states.ts";
import { pendingCancelOf } from "../activation/run-batches.ts";
import type { ActiveJob, JobInStep } from "../core/job.ts";
import { hasEnded, isIn, isInStep } from "../core/job.ts";
import { inStep, reread, toActiveJob, updateJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { closeNotOk } from "../life-cycle/job-life.ts";
import { abandonJob } from "../life-cycle/move-job.ts";
import { cancelJob, stopHelpers, stopJob } from "./stop-job.ts";

/**
 * Handles one job. An error ends that job not ok, and stops no other. With `isAttemptOver`, what is handled is the
 * word that its process or routine has ended.
 */
export function withJob(work: Work, id: number, handle: (job: ActiveJob) => void, isAttemptOver = false): void {
  const row = jobById(work.store, { id });
  const cancel = row && pendingCancelOf(work, row);
  const act = cancel ? (job: ActiveJob) => cancelJob(work, job, cancel.reason, cancel.restart) : handle;
  const error = row && work.guard(() => act(toActiveJob(work, row)));
  if (!row || error === undefined) return;
  const reason = message("internalError", { error });
  if (hasEnded(row)) updateJobRow(work.store, id, row.state, { step: null, alarmAt: null });
  else if (work.attempt(() => failOnError(work, toActiveJob(work, row), reason, isAttemptOver)) === undefined) return;
  else abandonJob(work, row, reason);
  work.log(reason, { ...namesOfRun(work.store, { id: row.runId }), job: row.name });
}

/** A process or routine that is at work is stopped first, and keeps its resources until then. */
function failOnError(work: Work, job: ActiveJob, reason: Message, isAttemptOver: boolean): void {
  if (job.state === "running" && (job.step === "executing" || job.step === "calling") && !isAttemptOver) {
    stopJob(work, job, reason, "person");
    updateJob(work, reread(work, job), { alarmAt: null });
  } else if (isIn(job, "waiting", "running"))
    stopHelpers(work, closeNotOk(work, job, "fail", reason, "person"), "person");
  else cancelJob(work, job, reason, "person");
}

/** Returns how many jobs it took. Those of an owner who has had its share are left to the next cycle. */
export function forJobsIn<JobStep extends Step>(
  work: Work,
  step: JobStep,
  limit: number,
  handle: (job: JobInStep<JobStep>) => void,
): number {
  const { store, busyOwners } = work;
  const busy = busyOwners.size;
  const rows =
    busy > 0
      ? jobIdsInStepExcept(store, { step, limit, owners: JSON.stringify([...busyOwners]) })
      : jobIdsInStep(store, { step, limit });
  for (const [index, { id }] of rows.entries()) {
    if (busyOwners.size > busy) return index + forJobsIn(work, step, limit - index, handle);
    withJob(work, id, (job) => isInStep(job, step) && handle(job));
  }
  return rows.length;
}

/**
 * Has `task` done off the monitor's path once this transaction commits. The job stays in `step`, and a later cycle
 * calls `then`, unless the job has been moved on meanwhile. The signal tells the task that the job is being stopped.
 */
export function offload<JobStep extends "generating" | "probing" | "confirming" | "calling" | "judging", Result>(
  work: Work,
  job: NoInfer<JobInStep<JobStep>>,
  step: JobStep,
  task: (signal: AbortSignal) => Promise<Result>,
  then: (work: Work, job: JobInStep<JobStep>, result: Result) => void,
): void {
  const { engine } = work;
  const { id, state } = job;
  const ticket = job.ticket + 1;
  updateJobRow(work.store, id, state, { ...inStep(step), ticket });
  work.touchedRuns.add(job.runId);
  const deliver = (result: () => Result): void =>
    engine.post((later) => {
      const row = jobById(later.store, { id });
      if (row?.ticket === ticket && row.step === step)
        withJob(later, id, (current) => isInStep(current, step) && then(later, current, result()), true);
    });
  work.afterCommit(() =>
    engine.track(
      engine.abortable(id, task).then(
        (result) => deliver(() => result),
        (error: unknown) =>
          deliver(() => {
            throw new Error(errorText(error));
          }),
      ),
    ),
  );
}

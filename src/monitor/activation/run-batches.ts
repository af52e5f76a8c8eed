import { CalendarGap, unlessGap } from "../../calendar/workdays.ts";
import { catalogOf } from "../../definitions/kinds/definition.ts";
import { inherit } from "../../definitions/kinds/inherit.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { message } from "../../messages/message.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import type { Row } from "../../store/engine/tables.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import type { RunJob } from "../../store/queries/jobs.ts";
import {
  deleteBatch,
  deleteBatchesOfRun,
  firstBatch,
  hasBatches,
  lastBatchOfRun,
  namesOfUnstartedJobs,
  nextBatchOfRun,
  wakeAddedJobs,
} from "../../store/queries/jobs-in-bulk.ts";
import type { Run } from "../../store/queries/runs.ts";
import { noteConditionNeeds } from "../conditions/condition-inputs.ts";
import type { ActiveJob, JobIn, WaitingJob } from "../core/job.ts";
import { isIn } from "../core/job.ts";
import { allJobs, jobsIn, reread, updateJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { closeNotOk, createJob } from "../life-cycle/job-life.ts";
import type { Cancellation } from "../life-cycle/move-job.ts";
import { cancelUntouchedJobs } from "../life-cycle/move-job.ts";
import { markDeactivated } from "../life-cycle/run-life.ts";
import type { Timing } from "./prepare-job.ts";
import { JobPreparer } from "./prepare-job.ts";

/*
 * A large run gets its jobs in batches, and is cancelled so. What is left to do is stored with the first batch, so the
 * change survives a crash whole. Meanwhile none of those jobs can start, and whatever would change the run or a
 * definition has the batches finished first. Only what stops work does not wait for them: a cancel queues behind them.
 */

export const JOBS_PER_BATCH = 1000;
/** A job that has something to release takes as long to cancel as so many others. */
const COST_OF_RELEASING = 4;

interface Batch extends Timing {
  readonly jobs: readonly Job[];
}

function batchSize({ engine, isRehearsal }: Work): number {
  return isRehearsal || engine.observer ? Number.MAX_SAFE_INTEGER : (engine.jobsPerBatch ?? JOBS_PER_BATCH);
}

export function addJobs(work: Work, run: Run, jobs: readonly Job[], { startAtMs, ignoreTimeFrames }: Timing): void {
  const size = batchSize(work);
  const batchAt = (from: number): Batch => ({ jobs: jobs.slice(from, from + size), startAtMs, ignoreTimeFrames });
  for (let from = size; from < jobs.length; from += size)
    insertRow(work.store, "batches", { runId: run.id, batch: JSON.stringify(batchAt(from)) });
  addBatch(work, run, batchAt(0), jobs.length > size ? null : "generate");
}

const cancelIn = ({ batch }: Row<"batches">): Cancellation | undefined => JSON.parse(batch).cancel;

/** Cancels one batch of the jobs that have never run. Returns whether more may be left. */
function cancelSome(work: Work, run: Run, cancel: Cancellation): boolean {
  const size = batchSize(work);
  const left = size - cancelUntouchedJobs(work, run, cancel, size);
  const limit = Math.ceil(left / COST_OF_RELEASING);
  const others = namesOfUnstartedJobs(work.store, { runId: run.id, limit });
  for (const other of others) {
    const job = reread(work, other);
    if (job.state === "waiting") closeNotOk(work, job, "cancel", cancel.reason, cancel.restart);
  }
  return others.length === limit;
}

/** For the jobs that have never run. */
export function cancelInBatches(work: Work, run: Run, cancel: Cancellation): void {
  const { store } = work;
  const batch = JSON.stringify({ cancel });
  const last = lastBatchOfRun(store, { runId: run.id });
  // A run has one cancel ahead of it, and a person's outranks a caller's.
  if (last && cancelIn(last)) {
    if (cancel.restart === "person") updateRow(store, "batches", last.id, { batch });
  } else if (last || cancelSome(work, run, cancel)) insertRow(store, "batches", { runId: run.id, batch });
}

/** The cancel that has yet to come to this job. */
export function pendingCancelOf(
  work: Work,
  { runId, state }: Pick<ActiveJob, "runId" | "state">,
): Cancellation | undefined {
  const row = state === "waiting" ? lastBatchOfRun(work.store, { runId }) : undefined;
  return row && cancelIn(row);
}

export function takeNextBatch(work: Work): void {
  const row = firstBatch(work.store);
  if (row) takeBatch(work, row);
}

/** Of one run, or of all. */
export function finishBatches(work: Work, run?: Pick<Run, "id">): void {
  const next = () => (run ? nextBatchOfRun(work.store, { runId: run.id }) : firstBatch(work.store));
  for (let row = next(); row; row = next()) takeBatch(work, row);
}

export function wholeRun(work: Work, run: Run): ActiveJob[] {
  finishBatches(work, run);
  return allJobs(work, run);
}

function takeBatch(work: Work, { id, runId, batch }: Row<"batches">): void {
  const { store } = work;
  const task: Batch | { cancel: Cancellation } = JSON.parse(batch);
  if ("cancel" in task) {
    const { reason, restart } = task.cancel;
    if (cancelSome(work, work.run(runId), task.cancel)) return;
    deleteBatch(store, { id });
    // Any that are left were added after the cancel.
    for (const job of jobsIn(work, work.run(runId), "waiting")) closeNotOk(work, job, "cancel", reason, restart);

    return;
  }
  deleteBatch(store, { id });
  const reason = work.attempt(() => addBatch(work, work.run(runId), task, null));
  if (reason !== undefined) {
    // A run that lacks some of its jobs must not run the others, also when a person asks.
    deleteBatchesOfRun(store, { runId });
    markDeactivated(work, work.run(runId), "withdraw");
    for (const job of jobsIn(work, work.run(runId), "waiting"))
      closeNotOk(work, job, "cancel", message("notActivated", { reason }), "person");
  } else if (!hasBatches(store, { runId })) wakeAddedJobs(store, { runId });
}

function addBatch(work: Work, run: Run, batch: Batch, step: "generate" | null): void {
  const { settings } = work;
  const catalog = catalogOf([], storedCatalog(work.store));
  const preparer = new JobPreparer(work, run, catalog, batch);
  for (const master of batch.jobs) {
    const job = inherit(master, run.definition, settings, catalog);
    try {
      const prepared = preparer.prepare(job);
      createJob(work, run, prepared, step);
      noteConditionNeeds(work, { run, definition: prepared.definition });
    } catch (gap) {
      if (!(gap instanceof CalendarGap)) throw gap;
      const added = reread(work, { id: createJob(work, run, preparer.unprepared(job)) });
      if (isIn(added, "waiting", "standby")) failForGap(work, added, gap);
    }
  }
}

function failForGap(work: Work, job: JobIn<"waiting" | "standby">, gap: CalendarGap): void {
  closeNotOk(work, job, "cancel", message("notActivated", { reason: gap.message }), "person");
}

/** For a job that met a calendar gap. A person has restarted it, so it gets no latest start. */
export function prepareAnew(work: Work, job: WaitingJob, unprepared: NonNullable<RunJob["unprepared"]>): void {
  const timing = { ...unprepared, startAtMs: job.run.startsAt ?? unprepared.startAtMs };
  const preparer = new JobPreparer(work, job.run, storedCatalog(work.store), timing);
  unlessGap(
    () => {
      const { definition, earliestStartAt, deadlineAt } = preparer.prepare(unprepared.job);
      const times = {
        earliestStartAt: job.askedStartAt === null ? earliestStartAt : job.earliestStartAt,
        deadlineAt: job.deadlineAt ?? deadlineAt,
      };
      noteConditionNeeds(work, updateJob(work, job, { definition, ...times }));
    },
    (gap) => failForGap(work, job, gap),
  );
}

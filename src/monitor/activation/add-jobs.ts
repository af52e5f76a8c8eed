import { CalendarGap } from "../../calendar/workdays.ts";
import { catalogOf } from "../../definitions/kinds/definition.ts";
import { inherit } from "../../definitions/kinds/inherit.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { message } from "../../messages/message.ts";
import { insertRow } from "../../store/engine/query.ts";
import type { Row } from "../../store/engine/tables.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import {
  deleteBatch,
  deleteBatchesOfRun,
  firstBatchToAdd,
  isGrowing,
  nextBatchOfRun,
  wakeAddedJobs,
} from "../../store/queries/jobs-in-bulk.ts";
import type { Run } from "../../store/queries/runs.ts";
import { noteConditionNeeds } from "../conditions/condition-inputs.ts";
import type { ActiveJob } from "../core/job.ts";
import { isIn } from "../core/job.ts";
import { allJobs, jobsIn, reread } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { closeNotOk, createJob } from "../life-cycle/job-life.ts";
import type { Timing } from "./prepare-job.ts";
import { JobPreparer } from "./prepare-job.ts";

/*
 * A large run gets its jobs in batches. Its activation stores all of them, so it survives a crash whole. None of the jobs
 * is looked at before the last has come, and whatever would change the run or a definition has them all added first.
 */

const JOBS_PER_BATCH = 1000;

interface Batch extends Timing {
  readonly jobs: readonly Job[];
}

export function addJobs(work: Work, run: Run, jobs: readonly Job[], { startAtMs, ignoreTimeFrames }: Timing): void {
  const { engine } = work;
  const size = work.isRehearsal || engine.observer ? jobs.length : (engine.jobsPerBatch ?? JOBS_PER_BATCH);
  const batchAt = (from: number): Batch => ({ jobs: jobs.slice(from, from + size), startAtMs, ignoreTimeFrames });
  for (let from = size; from < jobs.length; from += size)
    insertRow(work.store, "jobsToAdd", { runId: run.id, batch: JSON.stringify(batchAt(from)) });
  addBatch(work, run, batchAt(0), jobs.length > size ? null : "generate");
}

export function addNextBatch(work: Work): void {
  const row = firstBatchToAdd(work.store);
  if (row) takeBatch(work, row);
}

/** Of one run, or of all. */
export function addRemainingJobs(work: Work, run?: Pick<Run, "id">): void {
  const next = () => (run ? nextBatchOfRun(work.store, { runId: run.id }) : firstBatchToAdd(work.store));
  for (let row = next(); row; row = next()) takeBatch(work, row);
}

export function wholeRun(work: Work, run: Run): ActiveJob[] {
  addRemainingJobs(work, run);
  return allJobs(work, run);
}

function takeBatch(work: Work, { id, runId, batch }: Row<"jobsToAdd">): void {
  const { store } = work;
  deleteBatch(store, { id });
  const reason = work.attempt(() => addBatch(work, work.run(runId), JSON.parse(batch), null));
  if (reason !== undefined) {
    // A run that lacks some of its jobs must not run the others.
    deleteBatchesOfRun(store, { runId });
    for (const job of jobsIn(work, work.run(runId), "waiting"))
      closeNotOk(work, job, "cancel", message("notActivated", { reason }), "person");
  } else if (!isGrowing(store, { runId })) wakeAddedJobs(store, { runId });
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
      const id = createJob(work, run, {
        definition: job,
        earliestStartAt: null,
        latestStartAt: null,
        deadlineAt: null,
      });
      const added = reread(work, { id });
      if (isIn(added, "waiting", "standby"))
        closeNotOk(work, added, "cancel", message("notActivated", { reason: gap.message }), "person");
    }
  }
}

import { formatAddress } from "../../definitions/base/names.ts";
import { wrongState } from "../../messages/refusal.ts";
import { giveUpConditions } from "../../monitor/conditions/condition-inputs.ts";
import { resetCondition } from "../../monitor/conditions/conditions.ts";
import { undoResets, undoSets } from "../../monitor/conditions/undo-resets.ts";
import type { ActiveJob, JobDetails, JobIn } from "../../monitor/core/job.ts";
import { hasEnded, isIn, subjectOf } from "../../monitor/core/job.ts";
import { allJobs, jobNamed, recheckJob, updateJob } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { isAwaited } from "../../monitor/ending/recovery.ts";
import { unskipped } from "../../monitor/life-cycle/job-life.ts";
import { backToStandby, resubmitJob } from "../../monitor/life-cycle/job-steering.ts";
import { requestAgain, requestForRun } from "../../monitor/resources/resources.ts";
import { changedSymbolsOf } from "../../monitor/symbols/run-symbols.ts";
import { conditionsInRun, deleteReset, resetsInRun } from "../../store/queries/conditions.ts";
import type { JobRow } from "../../store/queries/jobs.ts";
import { multipliedJob, noteOnMultipliedJob } from "../../store/queries/jobs.ts";
import { detachRequests } from "../../store/queries/mail.ts";
import { deleteRunAllocations } from "../../store/queries/resources.ts";
import type { Run } from "../../store/queries/runs.ts";
import { undoValuesOfActions } from "../../store/queries/symbols.ts";
import { busySubNetwork, withCopies, withSuccessors } from "./related-jobs.ts";
import { permitRepairers } from "./resubmit.ts";

/** Has the job run again, and all that come after it, in their order. */
export function rerunJob(work: Work, first: ActiveJob, only: boolean): string[] {
  const refuse = (reason: string): never => {
    throw wrongState("rerun", formatAddress(subjectOf(first)), reason);
  };
  const own = withCopies(work, first);
  if (!own.some(hasEnded) || first.state === "standby") refuse(`it is ${first.state}`);
  const whole = first.definition.copy && jobNamed(work, first.runId, first.definition.copy.of);
  const jobs = only ? [...own, ...(whole ? [whole] : [])] : withSuccessors(work, first.run, own);
  requireIdle(work, jobs, refuse);
  const beginners = new Set([first.definition.copy?.of, ...own.map(({ name }) => name)]);
  // What a job after the first has used up in this run will be set again, and is to be waited for.
  const consumedOf = (name: string, { consumed }: Pick<JobRow, "consumed">): JobRow["consumed"] =>
    beginners.has(name) || consumed === null ? consumed : "outside";
  const families = new Set<string>();
  undoResets(work, first.run, jobs);
  undoSets(work, first.run, jobs);
  for (const job of jobs) {
    const family = job.id === first.id ? undefined : job.definition.copy?.of;
    if (family) families.add(family);
    runAgain(work, job, job.id === first.id ? {} : { consumed: family ? null : consumedOf(job.name, job) });
  }
  // Copies that are rerun together wait for their inputs together, whatever has become of their multiplied job.
  for (const name of families) {
    const row = multipliedJob(work.store, { runId: first.runId, name });
    if (!row) continue;
    noteOnMultipliedJob(work.store, { id: row.id, consumed: consumedOf(name, row), copiesStarted: 0 });
    giveUpConditions(work, row.id);
  }
  requestAgain(work, first.run);
  return jobs.map((job) => job.name);
}

/** Puts the run back to its beginning. It keeps its number, date, files and JCL, and the symbols that it was given. */
export function rerunRun(work: Work, run: Run, refuse: (reason: string) => never): string[] {
  const { store } = work;
  if (run.endedAt === null) refuse(`it is ${run.state}`);
  const jobs = allJobs(work, run);
  requireIdle(work, jobs, refuse);
  for (const row of conditionsInRun(store, run)) resetCondition(work, row);
  for (const reset of resetsInRun(store, { runId: run.id })) deleteReset(store, reset);
  undoValuesOfActions(store, run.id);
  changedSymbolsOf(work, run, []);
  deleteRunAllocations(store, { runId: run.id });
  requestForRun(work, run);
  for (const job of jobs) {
    if (job.definition.recoveryOnly && job.state !== "running") backToStandby(work, job);
    else runAgain(work, job, { ...unskipped(job), consumed: null, copiesStarted: 0, latestStartAt: null });
  }
  requestAgain(work, run);
  return jobs.flatMap((job) => (job.definition.recoveryOnly ? [] : job.name));
}

function requireIdle(work: Work, jobs: readonly ActiveJob[], refuse: (reason: string) => never): void {
  for (const job of jobs) {
    const isRecovering = isIn(job, "waiting", "held") && job.recovery !== null;
    const busy =
      job.state === "running" ? "is running" : isRecovering ? "is being recovered" : busySubNetwork(job, work);
    if (busy) refuse(`${job.name}: ${busy}`);
  }
}

function runAgain(
  work: Work,
  job: ActiveJob,
  changes: Partial<Pick<JobDetails, "definition" | "consumed" | "copiesStarted" | "latestStartAt">>,
): void {
  const definition = changes.definition ?? job.definition;
  const unreleased = definition.copy?.isReleased && {
    definition: { ...definition, copy: { ...definition.copy, isReleased: false } },
  };
  const afresh = {
    ...changes,
    ...(hasEnded(job) && unreleased),
    subRunId: null,
    cycles: 0,
    ...(!isAwaited(work, job) && { servesJobId: null }),
  };
  detachRequests(work.store, { jobId: job.id });
  permitRepairers(work, job);
  if (isIn(job, "ok", "not-ok", "deactivated")) resubmitJob(work, job, `To be rerun, by ${work.user}`, afresh);
  else if (isIn(job, "waiting", "held")) {
    const nextStart = job.nextStart === "cycle" ? "repetition" : job.nextStart;
    recheckJob(
      work,
      updateJob<JobIn<"waiting" | "held">>(work, job, { ...afresh, nextStart, tries: null, notBeforeAt: null }),
    );
  }
}

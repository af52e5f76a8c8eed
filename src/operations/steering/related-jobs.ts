import { linksOf } from "../../conditions/job-links.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import type { Work } from "../../monitor/core/work.ts";
import { toActiveJob } from "../../monitor/ending/with-job.ts";
import { subRunOf } from "../../monitor/running/sub-networks.ts";
import { jobsOfRun } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";

export function allJobs(work: Work, run: Run): ActiveJob[] {
  return jobsOfRun(work.store, { runId: run.id }).map((row) => toActiveJob(work, row));
}

/** A multiplied job is steered with its copies. */
export function withCopies(work: Work, job: ActiveJob): ActiveJob[] {
  return job.definition.copies
    ? [...allJobs(work, job.run).filter((one) => one.definition.copy?.of === job.name), job]
    : [job];
}

export function busySubRun(job: ActiveJob, work: Work): string | undefined {
  const run = subRunOf(work, job);
  return run?.endedAt === null ? `its sub-network ${formatAddress(run)} is ${run.state}` : undefined;
}

/** A job that an operator has taken out stays out. */
export function withSuccessors(work: Work, run: Run, starts: readonly ActiveJob[]): ActiveJob[] {
  const needers = new Map<string, ActiveJob[]>();
  const jobs = allJobs(work, run);
  for (const job of jobs.filter((one) => one.state !== "deactivated" && !one.definition.recoveryOnly)) {
    for (const fact of linksOf(job.definition, run).needs) needers.getOrInsert(fact, []).push(job);
  }
  const reached = new Set(jobs.filter((job) => starts.some(({ id }) => id === job.id)));
  for (const job of reached) {
    for (const fact of linksOf(job.definition, run).gives)
      for (const next of needers.get(fact) ?? []) reached.add(next);
  }
  return [...reached];
}

import { linksOf } from "../../conditions/job-links.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import { busySubRun } from "../../monitor/core/call-tree.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { allJobs } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Run } from "../../store/queries/runs.ts";

/** A multiplied job is steered with its copies. */
export function withCopies(work: Work, job: ActiveJob): ActiveJob[] {
  return job.definition.copies
    ? [...allJobs(work, job.run).filter((one) => one.definition.copy?.of === job.name), job]
    : [job];
}

export function busySubNetwork(job: ActiveJob, work: Work): string | undefined {
  const run = busySubRun(work, job);
  return run && `its sub-network ${formatAddress(run)} is ${run.state}`;
}

/** A job that an operator has taken out stays out, with all its copies. */
export function withSuccessors(work: Work, run: Run, starts: readonly ActiveJob[]): ActiveJob[] {
  const needers = new Map<string, ActiveJob[]>();
  const jobs = allJobs(work, run);
  const takenOut = new Set<string | undefined>(
    jobs.flatMap(({ state, name }) => (state === "deactivated" ? name : [])),
  );
  for (const job of jobs) {
    if (takenOut.has(job.name) || takenOut.has(job.definition.copy?.of) || job.definition.recoveryOnly) continue;
    for (const fact of linksOf(job.definition, run).needs) needers.getOrInsert(fact, []).push(job);
  }
  const reached = new Set(jobs.filter((job) => starts.some(({ id }) => id === job.id)));
  for (const job of reached) {
    for (const fact of linksOf(job.definition, run).gives)
      for (const next of needers.get(fact) ?? []) reached.add(next);
  }
  return [...reached];
}

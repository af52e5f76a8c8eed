import { isOfRun } from "../../conditions/condition-name.ts";
import { conditionOutputs } from "../../conditions/job-links.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import { wrongState } from "../../messages/refusal.ts";
import { ALL, findConditions, inRun, resetCondition } from "../../monitor/conditions/conditions.ts";
import { type ActiveJob, subjectOf } from "../../monitor/core/job.ts";
import type { Work } from "../../monitor/core/work.ts";
import { AT_REST, hasEnded, resubmitJob, updateJob } from "../../monitor/ending/with-job.ts";
import { detachRequests } from "../../store/queries/mail.ts";
import { busySubRun, withCopies, withSuccessors } from "./related-jobs.ts";

/** Has the job run again, and all that come after it, in their order. */
export function rerun(work: Work, first: ActiveJob, only: boolean): string[] {
  const refuse = (reason: string): never => {
    throw wrongState("rerun", formatAddress(subjectOf(first)), reason);
  };
  const own = withCopies(work, first);
  if (!own.some(hasEnded) || first.state === "standby") refuse(`it is ${first.state}`);
  return rerunAll(work, only ? own : withSuccessors(work, first.run, own), refuse, own);
}

/** `own` are those that the rerun begins with. */
export function rerunAll(
  work: Work,
  jobs: readonly ActiveJob[],
  refuse: (reason: string) => never,
  own: readonly ActiveJob[] = [],
): string[] {
  for (const job of jobs) {
    const busy = job.state === "running" ? "is running" : job.recovery ? "is being recovered" : busySubRun(job, work);
    if (busy) refuse(`${job.name}: ${busy}`);
  }
  for (const job of jobs) {
    for (const output of conditionOutputs(job.definition).filter((one) => !one.reset && isOfRun(one, job.run))) {
      for (const row of findConditions(work, inRun(job.run, output.condition), ALL)) resetCondition(work, row);
    }
    // What a job after the first has used up in this run will be set again, and is to be waited for.
    const consumed = own.some(({ id }) => id === job.id) || job.consumed === null ? job.consumed : "outside";
    updateJob(work, job, { consumed, subRunId: null, cycles: 0 });
    detachRequests(work.store, { jobId: job.id });
    if (hasEnded(job)) resubmitJob(work, job, `To be rerun, by ${work.user}`);
    else if (job.state === "waiting") updateJob(work, job, { ...AT_REST, step: "check" });
  }
  return jobs.map((job) => job.name);
}

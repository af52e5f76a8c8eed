import { subRunOf } from "../../monitor/core/call-tree.ts";
import type { JobDetails } from "../../monitor/core/job.ts";
import { jobsIn, updateJob } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { isAwaited, isLeftToPerson, repairersNamedBy } from "../../monitor/ending/recovery.ts";
import { permitJob, resubmitJob } from "../../monitor/life-cycle/job-steering.ts";
import type { JobBefore } from "../../monitor/life-cycle/move-job.ts";
import { crossingProblem } from "../../monitor/rights/authority.ts";

/** A person who asks for a job again also asks for all that it needs: its recovery jobs, and its sub-network's failed jobs. */
export function resubmit(work: Work, job: JobBefore<"resubmit">): void {
  resubmitJob(work, job, `Resubmitted by ${work.user}`, {
    ...permitHelpers(work, job),
    ...(!isAwaited(work, job) && { servesJobId: null }),
  });
}

export function permitRepairers(work: Work, job: JobDetails): void {
  for (const repairer of repairersNamedBy(work, job)) {
    if (repairer.id === job.id || !isLeftToPerson(work, repairer)) continue;
    if (repairer.state === "not-ok") permitJob(work, repairer, { subRunId: null });
    else updateJob(work, repairer, { subRunId: null, tries: null });
  }
}

/** Returns what changes for the job itself: a sub-network that was deactivated, or never got all its jobs, makes way for a new run. */
function permitHelpers(work: Work, job: JobDetails): Partial<JobDetails> {
  permitRepairers(work, job);
  const run = subRunOf(work, job);
  if (!run || run.state === "deactivated" || run.withdrawn) return { subRunId: null };
  // The caller's next attempt fails on this, and says why.
  if (crossingProblem(work.store, job.run, { act: "start", owner: run.owner, network: run.network })) return {};
  for (const inner of jobsIn(work, run, "not-ok"))
    if (!inner.definition.recoveryOnly) permitJob(work, inner, permitHelpers(work, inner));
  return {};
}

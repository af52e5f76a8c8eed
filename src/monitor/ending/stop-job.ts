import { formatAddress } from "../../definitions/base/names.ts";
import type { Message } from "../../messages/message.ts";
import { message } from "../../messages/message.ts";
import { attemptOf } from "../../store/queries/attempts.ts";
import { jobsToStop } from "../../store/queries/jobs-in-bulk.ts";
import { openRunsBelowJob } from "../../store/queries/runs.ts";
import { serviceOfAttempt } from "../../store/queries/services.ts";
import { cancelInBatches } from "../activation/run-batches.ts";
import { launchOfAttempt } from "../core/attempt.ts";
import type { ActiveJob, Restart, RunningJob } from "../core/job.ts";
import { graceMsOf, hasEnded, isIn, subjectOf } from "../core/job.ts";
import { reread } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { closeNotOk, haltJob, markStopping, standDown } from "../life-cycle/job-life.ts";
import { nodeNamed } from "../nodes/reach-node.ts";
import { markServiceStopping } from "../nodes/services.ts";
import { endJob } from "./end-job.ts";
import { repairerOf } from "./recovery.ts";

export const stoppingNote = ({ text }: Message): Message =>
  message("jobStopping", { reason: text.replace(/^.*?: /, "") });

/** Asks a running job to end, for a timeout or by someone's wish; `reason` becomes its message. */
export function stopJob(work: Work, job: RunningJob, reason: Message, restart: Restart): void {
  const { store, engine } = work;
  const isAtWork = job.step === "executing" || job.step === "calling" || job.definition.network !== undefined;
  const entry = isAtWork ? stoppingNote(reason) : undefined;
  const stopping = markStopping(work, job, reason, restart, entry);
  // Only a person stops a check: the work is done, and a caller's retry would do it again.
  if (job.step === "calling" || (job.step === "judging" && restart === "person"))
    work.afterCommit(() => engine.abort(job.id));
  else if (job.step === "executing") {
    const service = serviceOfAttempt(store, { jobId: job.id, attempt: job.attempt });
    if (service) markServiceStopping(work, service, graceMsOf(job));
    const launch = launchOfAttempt(attemptOf(store, job.id, job.attempt));
    work.afterCommit(() => nodeNamed(engine, launch.node).stop(launch, graceMsOf(job)));
  } else if (!isAtWork && job.step !== "judge" && job.step !== "judging")
    endJob(work, stopping, { ok: false, message: reason }, { restart });
  stopHelpers(work, stopping, restart);
}

/**
 * A job that has not started ends not ok at once, and takes no action. One that has ended stays as it is. In any case
 * all that acts for it is stopped.
 */
export function cancelJob(work: Work, job: ActiveJob, reason: Message, restart: Exclude<Restart, "own">): void {
  if (job.state === "running") return void stopJob(work, job, reason, restart);
  // Nothing automatic may take a job out of a person's hold.
  if (isIn(job, "waiting", "held")) closeNotOk(work, job, "cancel", reason, job.state === "held" ? "person" : restart);
  else if (job.state === "not-ok" && restart === "person") haltJob(work, job);
  stopHelpers(work, job, restart);
}

/** Stops the job's recovery job, and its sub-networks and recovery networks with all that they have called. */
export function stopHelpers(work: Work, job: ActiveJob, restart: Restart): void {
  const reason = message("jobCancelled", { user: formatAddress(subjectOf(job)) });
  const repairer = repairerOf(work, job);
  if (repairer?.state === "waiting") standDown(work, repairer);
  // One that is held stays so, for the other jobs that it may serve, and stands down at its release.
  if (repairer?.state === "held") stopHelpers(work, repairer, "caller");
  else if (repairer) cancelJob(work, reread(work, repairer), reason, "caller");
  for (const run of job.attempt > 0 ? openRunsBelowJob(work.store, { runId: job.runId, job: job.name }) : []) {
    const innerRestart = restart === "person" ? "person" : "caller";
    // A person's stop is also for the jobs that had failed before it.
    const isToStop = ({ state }: Pick<ActiveJob, "state">): boolean =>
      !hasEnded({ state }) || (state === "not-ok" && innerRestart === "person");
    const others = jobsToStop(work.store, { runId: run.id }).filter(isToStop);
    cancelInBatches(work, work.run(run.id), { reason, restart: innerRestart, user: work.user });
    // Each is read anew, as stopping one may move another.
    for (const { id } of others) {
      const inner = reread(work, { id });
      if (!hasEnded(inner)) cancelJob(work, inner, reason, innerRestart);
      else if (inner.state === "not-ok" && isToStop(inner)) haltJob(work, inner);
    }
  }
}

import { message } from "../../messages/message.ts";
import { attemptOf } from "../../store/queries/attempts.ts";
import { findService, serviceOfAttempt } from "../../store/queries/services.ts";
import { durationMs, SECOND_MS } from "../../time/duration.ts";
import { readyAfterOf } from "../activation/usual-time.ts";
import { launchOfAttempt } from "../core/attempt.ts";
import type { RunningJob } from "../core/job.ts";
import { graceMsOf } from "../core/job.ts";
import { asleep, updateJob } from "../core/job-rows.ts";
import { serviceTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { endJob } from "../ending/end-job.ts";
import { nodeNamed } from "../nodes/reach-node.ts";
import { announceService, markServiceStopping } from "../nodes/services.ts";

/** The service has stayed up for its `readyAfter`. Its job ends, and its attempt goes on. */
export function confirmService(work: Work, job: RunningJob, name: string): void {
  const launch = launchOfAttempt(attemptOf(work.store, job.id, job.attempt));
  const service = serviceOfAttempt(work.store, { jobId: job.id, attempt: job.attempt });
  if (service?.stopGraceMs !== null) updateJob(work, job, { timeoutAt: null });
  else if (!nodeNamed(work.engine, launch.node).hasStarted(launch, durationMs(readyAfterOf(job.definition))))
    updateJob(work, job, { timeoutAt: work.nowMs + SECOND_MS });
  else {
    endJob(work, job, { ok: true, message: message("serviceStarted", { service: name }) });
    announceService(work, service);
  }
}

export function beginServiceStop(work: Work, job: RunningJob, name: string): void {
  const { store, engine } = work;
  const service = findService(store, { owner: job.run.owner, name });
  if (service) {
    const launch = launchOfAttempt(attemptOf(store, service.jobId, service.attempt));
    markServiceStopping(work, service, graceMsOf(job));
    work.afterCommit(() => nodeNamed(engine, launch.node).stop(launch, graceMsOf(job)));
  }
  continueServiceStop(work, job, name);
}

/** A stopService job ends ok when the service has gone down, also if another job has started it anew since. */
export function continueServiceStop(work: Work, job: RunningJob, name: string): void {
  const service = findService(work.store, { owner: job.run.owner, name });
  if (service && service.stopGraceMs !== null) updateJob(work, job, asleep(serviceTopic(service.id)));
  else endJob(work, job, { ok: true, message: message("serviceStopped", { service: name }) }, { restart: "own" });
}

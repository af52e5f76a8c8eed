import { SECOND_MS } from "../calendar/duration.ts";
import { message } from "../messages/message.ts";
import { attemptOf, launchOfAttempt } from "../store/attempts.ts";
import { insertRow, updateRow } from "../store/query.ts";
import { findService } from "../store/services.ts";
import { type ActiveJob, AT_REST, graceMsOf, updateJob } from "./active-job.ts";
import { endJob } from "./end-job.ts";
import { serviceTopic } from "./follow-attempt.ts";
import { nodeNamed } from "./reach-node.ts";
import type { Work } from "./work.ts";

export function registerService(
  { store, nowMs }: Work,
  { id: jobId, runId, run, attempt }: ActiveJob,
  name: string,
): void {
  insertRow(store, "services", { owner: run.owner, name, runId, jobId, attempt, startedAt: nowMs });
}

/** The service has stayed up for its `readyAfter`. Its job ends, and its attempt goes on. */
export function confirmService(work: Work, job: ActiveJob, service: string): void {
  const launch = launchOfAttempt(attemptOf(work.store, job.id, job.attempt));
  if (nodeNamed(work.engine, launch.node).hasStarted(launch))
    endJob(work, job, { ok: true, message: message("serviceStarted", { service }) });
  else updateJob(work, job, { timeoutAt: work.nowMs + SECOND_MS });
}

/** A stopService job ends ok when the service is down, whoever has ended it. */
export function continueServiceStop(work: Work, job: ActiveJob, name: string): void {
  const { store, engine } = work;
  const service = findService(store, { owner: job.run.owner, name });
  if (!service) {
    endJob(work, job, { ok: true, message: message("serviceStopped", { service: name }) }, { mayRepeat: true });
    return;
  }
  const stopGraceMs = graceMsOf(job);
  const launch = launchOfAttempt(attemptOf(store, service.jobId, service.attempt));
  updateRow(store, "services", service.id, { stopGraceMs });
  updateJob(work, job, { ...AT_REST, waitsFor: serviceTopic(service.id) });
  work.afterCommit(() => nodeNamed(engine, launch.node).stop(launch, stopGraceMs));
}

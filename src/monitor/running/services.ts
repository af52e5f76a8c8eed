import { message } from "../../messages/message.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import { attemptOf } from "../../store/queries/attempts.ts";
import { findService } from "../../store/queries/services.ts";
import { SECOND_MS } from "../../time/duration.ts";
import { launchOfAttempt } from "../core/attempt.ts";
import type { ActiveJob } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { endJob } from "../ending/end-job.ts";
import { AT_REST, graceMsOf, updateJob } from "../ending/with-job.ts";
import { nodeNamed } from "../nodes/reach-node.ts";
import { serviceTopic } from "./follow-attempt.ts";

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

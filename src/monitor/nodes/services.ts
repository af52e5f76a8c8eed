import { describeOutcome } from "../../end-of-job/outcome.ts";
import { message } from "../../messages/message.ts";
import type { AttemptEnd } from "../../nodes/node.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import type { Row } from "../../store/engine/tables.ts";
import { attemptOf, recordEnd } from "../../store/queries/attempts.ts";
import { jobById, wakeTopic } from "../../store/queries/jobs.ts";
import { deleteService, findService, serviceOfAttempt } from "../../store/queries/services.ts";
import { SECOND_MS } from "../../time/duration.ts";
import { launchOfAttempt } from "../core/attempt.ts";
import type { ActiveJob, JobDetails, RunningJob } from "../core/job.ts";
import { subjectOf } from "../core/job.ts";
import { serviceChangeTopic, serviceTopic } from "../core/topics.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { nodeNamed } from "./reach-node.ts";

/* A service is up from its job's ok end until someone asks it to stop. */

type Service = Row<"services">;

export function announceService({ store }: Work, { owner, name }: Pick<Service, "owner" | "name">): void {
  wakeTopic(store, { topic: serviceChangeTopic(owner, name) });
}

export function registerService(
  work: Work,
  { id: jobId, runId, run: { owner }, attempt }: RunningJob,
  name: string,
): void {
  insertRow(work.store, "services", { owner, name, runId, jobId, attempt, startedAt: work.nowMs });
  announceService(work, { owner, name });
}

export function markServiceStopping(work: Work, service: Service, stopGraceMs: number): void {
  updateRow(work.store, "services", service.id, { stopGraceMs });
  announceService(work, service);
}

export function noteServiceEnd(work: Work, job: ActiveJob, attempt: number, { outcome, endedAtMs }: AttemptEnd): void {
  const service = serviceOfAttempt(work.store, { jobId: job.id, attempt });
  if (!service) return;
  recordEnd(work.store, { jobId: job.id, attempt }, service.startedAt, endedAtMs, outcome);
  deleteService(work.store, service);
  wakeTopic(work.store, { topic: serviceTopic(service.id) });
  announceService(work, service);
  const how = `${service.stopGraceMs === null ? "ended by itself" : "was stopped"}: ${describeOutcome(outcome)}`;
  work.log(message("serviceEnded", { service: service.name, how }), subjectOf(job));
}

/** A job that starts a service waits while that is neither up nor down. */
export function serviceWait(work: Work, { definition, run }: JobDetails): Wait | undefined {
  const { store } = work;
  const name = definition.temporaryDummy ? undefined : definition.startService?.name;
  const service = name === undefined ? undefined : findService(store, { owner: run.owner, name });
  if (!service) return undefined;
  const starter = jobById(store, { id: service.jobId });
  const isStarting = starter?.state === "running" && starter.attempt === service.attempt;
  const wait = (standing: string): Wait => ({
    kind: "service",
    name: service.name,
    text: `service ${service.name}, ${standing}`,
    topic: serviceChangeTopic(run.owner, service.name),
  });
  if (service.stopGraceMs !== null) return wait("which is being stopped");
  if (isStarting) return wait("which is being started");
  return isSeenUp(work, service)
    ? undefined
    : { ...wait("of which its node has yet to say whether it is up"), untilMs: work.nowMs + SECOND_MS };
}

/** It may have ended while the daemon was down. A forecast takes it for up. */
function isSeenUp({ engine, store }: Work, { jobId, attempt }: Service): boolean {
  if (engine.observer) return true;
  const launch = launchOfAttempt(attemptOf(store, jobId, attempt));
  return nodeNamed(engine, launch.node).hasStarted(launch);
}

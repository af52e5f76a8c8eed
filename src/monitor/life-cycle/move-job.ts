import type { Message } from "../../messages/message.ts";
import type { JobRow } from "../../store/queries/jobs.ts";
import { anyWaitingCopy, wakeTopic } from "../../store/queries/jobs.ts";
import { logForUntouchedJobs, namesOfUntouchedJobs } from "../../store/queries/jobs-in-bulk.ts";
import { handOnRequest, SYMBOL_REQUEST, withdrawOpenRequests } from "../../store/queries/mail.ts";
import { deleteAllocation } from "../../store/queries/resources.ts";
import type { Run } from "../../store/queries/runs.ts";
import { writeJobState, writeStateOfUntouchedJobs } from "../../store/queries/states.ts";
import { followsOtherCopy, giveUpConditions, giveUpConditionsOf, holderOf } from "../conditions/condition-inputs.ts";
import { busySubRun } from "../core/call-tree.ts";
import type { ActiveJob, JobDetails, JobIn, JobStatus, Restart } from "../core/job.ts";
import { hasEnded, NO_STATUS, subjectOf } from "../core/job.ts";
import { alarmOf } from "../core/job-alarm.ts";
import { columnsOf, detailsOf, reread } from "../core/job-rows.ts";
import { holdTopic, recoveryTopic } from "../core/topics.ts";
import { EVERY_RESOURCE, type Work } from "../core/work.ts";
import { leaveQueues } from "../resources/resource-queue.ts";
import { allocationsOfJob, releaseForJob } from "../resources/resources.ts";
import type { JobTransitionName } from "./transitions.ts";
import { JOB_TRANSITIONS, requireAllowed } from "./transitions.ts";

type Rule<Name extends JobTransitionName> = (typeof JOB_TRANSITIONS)[Name];

/** A job that the transition can lead from. */
export type JobBefore<Name extends JobTransitionName> = JobIn<Rule<Name>["from"][number]>;

type Changes = Partial<Omit<JobDetails, "id" | "runId" | "run" | "name">>;

/** Makes one transition: checks it, writes the new state whole, logs `entry`, and releases what the table says. */
export function moveJob<Name extends JobTransitionName>(
  work: Work,
  before: JobBefore<Name>,
  name: Name,
  status: Extract<JobStatus, { state: Rule<Name>["to"] }>,
  changes: Changes,
  entry?: Message,
): JobIn<Rule<Name>["to"]> {
  const [job, rule] = [before as ActiveJob, JOB_TRANSITIONS[name]];
  requireAllowed(name, rule, work.agent, job);
  const hasRun = job.state === "running" && rule.to !== "running";
  // A copy that is brought back looks at the inputs itself, as they may have stopped holding since the others began.
  const isOnItsOwn = hasEnded(job) && rule.to === "waiting" && followsOtherCopy(work, job);
  const written = {
    ...(hasRun && { nextStart: "repetition" as const }),
    ...(isOnItsOwn && { consumed: "all" as const }),
    ...changes,
    ...(status as JobStatus),
  };
  const moved = { ...detailsOf(job), definition: job.definition, run: job.run, ...written };
  const alarmAt = alarmOf(moved);
  writeJobState(work.store, job.id, job.state, { ...NO_STATUS, ...columnsOf(written), alarmAt });
  work.touchedRuns.add(job.runId);
  if (entry) work.log(entry, subjectOf(job));
  if (hasRun || (rule.releases === "all" && hasEnded(moved))) work.engine.observer?.ended(moved);
  if (rule.releases !== "nothing") {
    leaveQueues(work, job);
    releaseHoldings(work, moved);
  }
  if (rule.releases === "all") {
    withdrawRequests(work, moved);
    work.afterCommit(() => work.engine.abort(job.id));
  }
  if (job.definition.copies && (job.state === "held" || rule.to === "held"))
    wakeTopic(work.store, { topic: holdTopic(job.runId) });
  if (job.definition.recoveryOnly || job.servesJobId !== null)
    wakeTopic(work.store, { topic: recoveryTopic(job.runId) });
  return { ...moved, alarmAt } as JobIn<Rule<Name>["to"]>;
}

export interface Cancellation {
  readonly reason: Message;
  readonly restart: Exclude<Restart, "own">;
  readonly user: string;
}

/** The transition `cancel` at one stroke, for jobs of a run that have nothing to release. Returns how many it has taken. */
export function cancelUntouchedJobs(
  work: Work,
  run: Run,
  { reason, restart, user }: Cancellation,
  limit: number,
): number {
  const { store, nowMs, engine } = work;
  const runId = run.id;
  requireAllowed("cancel", JOB_TRANSITIONS.cancel, work.agent, { state: "waiting" });
  const jobs = namesOfUntouchedJobs(store, { runId, limit });
  const lastId = jobs.at(-1)?.id;
  work.touchedRuns.add(runId);
  if (lastId === undefined) return 0;
  if (!engine.observer) logForUntouchedJobs(store, { ...run, ...reason, runId, lastId, at: nowMs, user });
  const halted = restart === "person" ? 1 : 0;
  writeStateOfUntouchedJobs(store, {
    runId,
    lastId,
    state: "not-ok",
    halted,
    endCode: reason.code,
    message: reason.text,
    endedAt: nowMs,
  });
  for (const job of engine.observer ? jobs : []) engine.observer?.ended(reread(work, job));
  return jobs.length;
}

/** The request that copies share stays while one of them may wait for it. */
function withdrawRequests(work: Work, job: JobDetails): void {
  const { copy, inputs } = job.definition;
  if (job.run.awaits === "symbols")
    handOnRequest(work.store, { runId: job.runId, jobId: job.id, request: SYMBOL_REQUEST });
  withdrawOpenRequests(work.store, { jobId: job.id });
  if (copy && inputs && !anyWaitingCopy(work.store, { runId: job.runId, of: copy.of }))
    withdrawOpenRequests(work.store, { jobId: holderOf(work, job).id });
}

/** Frees what a job that does not run has for one attempt. While a sub-network of it is under way, it keeps that. */
export function releaseHoldings(work: Work, job: ActiveJob): void {
  const { resources, inputs } = job.definition.skipped?.definition ?? job.definition;
  if (job.state === "running" || !(resources ?? inputs)) return;
  if (busySubRun(work, job)) return;
  if (inputs) giveUpConditionsOf(work, job);
  if (resources) releaseForJob(work, job);
}

/** The last resort, for a job that cannot even be read: it ends not ok, and nothing follows from that. */
export function abandonJob(work: Work, row: JobRow, reason: Message): void {
  const { id, runId, name, state } = row;
  const ended = {
    state: "not-ok",
    halted: 1,
    endCode: reason.code,
    message: reason.text,
    endedAt: work.nowMs,
    alarmAt: null,
  } as const;
  writeJobState(work.store, id, state, { ...NO_STATUS, ...ended });
  work.touchedRuns.add(runId);
  leaveQueues(work, row);
  giveUpConditions(work, id);
  wakeTopic(work.store, { topic: recoveryTopic(runId) });
  // Its run may be what cannot be read.
  if (work.attempt(() => releaseForJob(work, { runId, name })) === undefined) return;
  for (const allocation of allocationsOfJob(work, { runId, name })) deleteAllocation(work.store, allocation);
  work.changedResources.add(EVERY_RESOURCE);
}

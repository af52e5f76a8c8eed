import { wakeTopic } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { anyRunCalledFrom, openRunsBelow, openRunsBelowJob } from "../../store/queries/runs.ts";
import type { ActiveJob, JobDetails, JobIn } from "./job.ts";
import { jobNamed, jobsIn } from "./job-rows.ts";
import { recoveryRunsOf } from "./tries.ts";
import type { Work } from "./work.ts";

/* A job calls the run of its sub-network, and that of its recovery network. */

/** The run and those that have called it, innermost first. */
export function callChain(work: Work, run: Run): Run[] {
  return run.callerRunId === null ? [run] : [run, ...callChain(work, work.run(run.callerRunId))];
}

export function callerOf(work: Work, { callerRunId, callerJob }: Run): ActiveJob | undefined {
  return callerRunId === null ? undefined : jobNamed(work, callerRunId, callerJob ?? "");
}

/** The jobs whose sub-network the run is, or lies within, innermost first. */
export function callingJobs(work: Work, run: Run): ActiveJob[] {
  return callChain(work, run).flatMap((one) => (one.origin === "sub-network" && callerOf(work, one)) || []);
}

export function subRunOf(work: Work, { subRunId }: Pick<JobDetails, "subRunId">): Run | undefined {
  return subRunId === null ? undefined : work.findRun(subRunId);
}

/** The runs below this one that have not ended. A person can reopen one after its callers have ended. */
export function unfinishedBelow(work: Work, { id: runId }: Pick<Run, "id">): ReturnType<typeof openRunsBelow> {
  return anyRunCalledFrom(work.store, { runId })
    ? openRunsBelow(work.store, { runId }).filter((run) => run.endedAt === null)
    : [];
}

/** One that has not ended of the job's sub-networks, and of what they have called. */
export function busySubRun(work: Work, job: JobDetails): Run | undefined {
  if (!job.definition.network || job.attempt === 0) return undefined;
  const busy = openRunsBelowJob(work.store, { runId: job.runId, job: job.name }).find(
    ({ origin, endedAt }) => origin === "sub-network" && endedAt === null,
  );
  return busy && work.run(busy.id);
}

/** Wakes topics of the run, and of each open run below it. */
export function wakeDownFrom(work: Work, runId: number, ...topicsOfRun: ((runId: number) => string)[]): void {
  const below = anyRunCalledFrom(work.store, { runId }) ? openRunsBelow(work.store, { runId }) : [];
  for (const { id } of [{ id: runId }, ...below])
    for (const topicOfRun of topicsOfRun) wakeTopic(work.store, { topic: topicOfRun(id) });
}

/** The calling jobs that do not run, though the job is to: a person has reopened their sub-network. */
export function idleCallers(work: Work, { run }: JobDetails): ActiveJob[] {
  return callingJobs(work, run).filter(({ state }) => state !== "running");
}

/** Whether the run is deactivated, or has at any depth a job that only a person may start again. */
export function awaitsPerson(work: Work, run: Run | undefined): boolean {
  if (run?.state !== "not-ok") return run?.state === "deactivated";
  return jobsIn(work, run, "not-ok").some((job) => isStopped(work, job));
}

/** Whether a failed job is left to a person: itself, within its sub-network, or within a recovery network. */
export function isStopped(work: Work, job: JobIn<"not-ok" | "standby">): boolean {
  const runs = [subRunOf(work, job), ...recoveryRunsOf(job).map(([, runId]) => work.findRun(runId))];
  return (job.state === "not-ok" && job.halted === 1) || runs.some((run) => awaitsPerson(work, run));
}

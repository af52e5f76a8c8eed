import type { Path } from "../../definitions/base/finding.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import type { ActionOf, Recovery } from "../../definitions/kinds/actions.ts";
import { allActions } from "../../definitions/kinds/end-of-job.ts";
import { retryWaitMs } from "../../end-of-job/retry-wait.ts";
import type { Message } from "../../messages/message.ts";
import { message } from "../../messages/message.ts";
import { openRunsBelowJob } from "../../store/queries/runs.ts";
import { durationMs } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { activateFor, requireMaster } from "../activation/activate-for.ts";
import { awaitsPerson, isStopped } from "../core/call-tree.ts";
import type { ActiveJob, Fallback, JobDetails, JobIn, OngoingRecovery, WaitingJob } from "../core/job.ts";
import { hasEnded, isIn, subjectOf } from "../core/job.ts";
import { findJob, jobNamed, recheckJob, updateJob } from "../core/job-rows.ts";
import { recoveryTopic, runEndTopic } from "../core/topics.ts";
import { recoveryRunKey, triesOf } from "../core/tries.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { awaitRepetition, callUp } from "../life-cycle/job-life.ts";

/** Begins a retry or recovery of a job that has just ended not ok. Returns false if it has no tries left. */
export function repeatJob(
  work: Work,
  job: JobIn<"not-ok">,
  path: Path,
  action: ActionOf<"retry"> | ActionOf<"recover">,
  fallback: Fallback,
): boolean {
  const counts = triesOf(job);
  const key = path.join(".");
  const count = (counts[key] ?? 0) + 1;
  const { limit = 1 } = "retry" in action ? action.retry : action.recover;
  if (count > limit) {
    work.log(message("limitReached", { action: "retry" in action ? "retry" : "recovery", limit }), subjectOf(job));
    return false;
  }
  const tries = { ...counts, [key]: count };
  if ("retry" in action) {
    const notBeforeAt = work.nowMs + retryWaitMs(action.retry, count);
    const time = formatLocal(notBeforeAt, job.run.timezone);
    awaitRepetition(work, job, { notBeforeAt }, JSON.stringify(tries), message("jobRetried", { time, count, limit }));
    return true;
  }
  const { recover } = action;
  const reason = work.attempt(() => {
    const { owner = job.run.owner, network, job: onlyJob } = recover;
    const runKey = recoveryRunKey(owner, network ?? "");
    const lastId = counts[runKey];
    const last = lastId === undefined ? undefined : work.findRun(lastId);
    if (last && awaitsPerson(work, last))
      throw new Error(`${formatAddress(last)} was stopped, and only a person starts that recovery again`);
    const activation = { origin: "recovery", onlyJob, ignoreTimeFrames: true } as const;
    const run = network ? activateFor(work, job, requireMaster(work, job, owner, network), activation) : undefined;
    // What a recovery job did for an earlier failure does not count for this one.
    const earlier = repairerOf(work, job);
    if (earlier && hasEnded(earlier)) updateJob(work, earlier, { servesJobId: null });
    const recovery: OngoingRecovery = { ...fallback, recover, reason: job.message, ...(run && { runId: run.id }) };
    awaitRepetition(
      work,
      job,
      { recovery },
      JSON.stringify({ ...tries, ...(run && { [runKey]: run.id }) }),
      message("recoveryBegun", { count, limit, by: recovererOf(work, recovery) }),
    );
  });
  if (reason !== undefined) work.log(message("actionFailed", { action: "recover", reason }), subjectOf(job));
  return reason === undefined;
}

function recoveriesOf({ definition }: JobDetails): Recovery[] {
  return allActions((definition.skipped?.definition ?? definition).endOfJob).flatMap(({ action }) =>
    "recover" in action ? action.recover : [],
  );
}

/** The recovery jobs of its own run that the job's actions name. */
export function repairersNamedBy(work: Work, job: JobDetails): ActiveJob[] {
  return recoveriesOf(job).flatMap(({ network, job: name = "" }) =>
    network ? [] : (jobNamed(work, job.runId, name) ?? []),
  );
}

/** A recovery job that was stopped, itself or within its sub-network, fails each later recovery. */
export function isLeftToPerson(work: Work, repairer: ActiveJob): boolean {
  return isIn(repairer, "not-ok", "standby") && isStopped(work, repairer);
}

/** The recovery job that serves the job, or was the last to. */
export function repairerOf(work: Work, job: JobDetails): ActiveJob | undefined {
  return repairersNamedBy(work, job).find((one) => one.servesJobId === job.id);
}

/** Whether the job that a recovery job was called up for still waits for it. */
export function isAwaited(work: Work, { servesJobId }: JobDetails): boolean {
  const served = servesJobId === null ? undefined : findJob(work, servesJobId);
  return served !== undefined && isIn(served, "waiting", "held") && served.recovery !== null;
}

function recovererOf(work: Work, { recover, runId }: OngoingRecovery): string {
  const run = runId === undefined ? undefined : work.findRun(runId);
  return run ? formatAddress(run) : (recover.network ?? `job ${recover.job}`);
}

/** Also after a recovery was given up, the job does not run beside it. */
export function recoveryWait(work: Work, job: JobIn<"waiting" | "held">): Wait | undefined {
  const { recovery, runId } = job;
  const wait = (name: string, text: string, topic: string): Wait => ({
    kind: "recovery",
    name,
    text: `its recovery by ${name} ${text}`,
    topic,
  });
  if (recovery) {
    const topic = recovery.runId === undefined ? recoveryTopic(runId) : runEndTopic(recovery.runId);
    return wait(recovererOf(work, recovery), `(${recovery.reason})`, topic);
  }
  if (job.attempt === 0 || recoveriesOf(job).length === 0) return undefined;
  // One that serves no job has been started by a person, to mend what the job is about to repeat.
  const repairer = repairersNamedBy(work, job).find(
    ({ id, state, servesJobId }) =>
      state === "running" &&
      id !== job.id &&
      (servesJobId === null ? job.nextStart === "repetition" : servesJobId === job.id),
  );
  if (repairer) return wait(`job ${repairer.name}`, "to end", recoveryTopic(runId));
  const run = openRunsBelowJob(work.store, { runId, job: job.name })
    .map(({ id }) => work.run(id))
    .find((one) => one.origin === "recovery" && one.callerRunId === runId && one.state === "running");
  return run && wait(formatAddress(run), "to end", runEndTopic(run.id));
}

/** Moves a waiting job's recovery on. Returns the job as it is then, or what is to follow if the recovery has failed. */
export function advanceRecovery(work: Work, job: WaitingJob): WaitingJob | (Fallback & { readonly failure: Message }) {
  const { recovery } = job;
  if (!recovery) return job;
  const hasHelped =
    recovery.hasHelped ??
    (recovery.runId === undefined
      ? advanceByJob(work, job, recovery.recover.job ?? "")
      : resultOfRun(work, recovery.runId));
  if (hasHelped === undefined) return job;
  const by = recovererOf(work, recovery);
  if (!hasHelped) return { ...recovery, failure: message("recoveryFailed", { reason: recovery.reason, by }) };
  const notBeforeAt = work.nowMs + durationMs(recovery.recover.wait ?? "0s");
  work.log(message("recoveryEnded", { by, time: formatLocal(notBeforeAt, job.run.timezone) }), subjectOf(job));
  return updateJob(work, job, { recovery: null, notBeforeAt });
}

function resultOfRun(work: Work, runId: number): boolean | undefined {
  const run = work.findRun(runId);
  return run?.endedAt === null ? undefined : run?.state === "ok";
}

/** A recovery job serves one failed job at a time, and runs anew for each. */
function advanceByJob(work: Work, job: WaitingJob, name: string): boolean | undefined {
  const repairer = jobNamed(work, job.runId, name);
  if (!repairer || repairer.state === "deactivated") return false;
  if (!isIn(repairer, "standby", "ok", "not-ok")) return undefined;
  if (repairer.servesJobId === job.id) {
    updateJob<ActiveJob>(work, repairer, { servesJobId: null });
    return repairer.state === "ok";
  }
  if (isLeftToPerson(work, repairer)) return false;
  // The job that it served last may be held, and must not keep it from the others.
  const served = repairer.servesJobId === null ? undefined : findJob(work, repairer.servesJobId);
  if (served && isIn(served, "waiting", "held") && served.recovery) {
    updateJob<JobIn<"waiting" | "held">>(work, served, {
      recovery: { ...served.recovery, hasHelped: repairer.state === "ok" },
    });
    recheckJob(work, served);
  }
  callUp(work, repairer, job);
  return undefined;
}

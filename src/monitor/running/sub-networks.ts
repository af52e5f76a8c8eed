import { formatAddress, sameName } from "../../definitions/base/names.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { ENDED_OK, notOk } from "../../end-of-job/judge.ts";
import { listSome } from "../../messages/wording.ts";
import { jobsInState, multipliedJob } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { activateFor, requireMaster } from "../activation/activate-for.ts";
import { finishBatches } from "../activation/run-batches.ts";
import { subRunOf } from "../core/call-tree.ts";
import type { JobIn, RunningJob } from "../core/job.ts";
import { subjectOf } from "../core/job.ts";
import { asleep, jobsIn, updateJob } from "../core/job-rows.ts";
import { runEndTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { endJob, endOkOrFail } from "../ending/end-job.ts";
import { repeatWithCaller } from "../life-cycle/job-life.ts";
import { settleRun } from "../life-cycle/settle-runs.ts";
import { crossingProblem } from "../rights/authority.ts";

/** The failed jobs of a run that its caller's next attempt starts again. */
function restartableJobs(work: Work, run: Run): JobIn<"not-ok">[] {
  return jobsIn(work, run, "not-ok").filter((job) => {
    const { recoveryOnly, copy } = job.definition;
    const whole = copy && multipliedJob(work.store, { runId: run.id, name: copy.of });
    if (job.halted || whole?.halted || recoveryOnly) return false;
    const inner = subRunOf(work, job);
    return !inner || mayGoOn(work, inner);
  });
}

function mayGoOn(work: Work, run: Run): boolean {
  return run.state === "not-ok" ? restartableJobs(work, run).length > 0 : run.state !== "deactivated";
}

/** A further attempt goes on with the run that failed, so that the jobs of it that ended ok do not run twice. */
export function startSubNetwork(work: Work, job: RunningJob, { owner, name, set }: NonNullable<Job["network"]>): void {
  const follow = (run: Run): void =>
    void updateJob(work, job, {
      ...asleep(runEndTopic(run.id)),
      subRunId: run.id,
      message: `Running as ${formatAddress(run)}`,
    });
  const run = subRunOf(work, job);
  if (run) {
    finishBatches(work, run);
    const failed = restartableJobs(work, run);
    const problem =
      failed.length > 0 &&
      crossingProblem(work.store, job.run, { act: "start", owner: run.owner, network: run.network });
    if (problem) return void endJob(work, job, notOk(`not started: ${problem.text}`));
    const caller = sameName(run.owner, job.run.owner) ? job.name : formatAddress(subjectOf(job));
    for (const one of failed) repeatWithCaller(work, one, caller);
    return void (failed.length > 0 ? follow(run) : continueSubNetwork(work, job));
  }
  const error = work.attempt(() =>
    follow(activateFor(work, job, requireMaster(work, job, owner, name), { origin: "sub-network", set })),
  );
  if (error !== undefined) endJob(work, job, notOk(`not started: ${error}`));
}

/** The job ends as its run does. */
export function continueSubNetwork(work: Work, job: RunningJob): void {
  const { stop } = job;
  const run = subRunOf(work, job);
  // The state of a run whose jobs have just changed is not known before the commit.
  if (run && work.touchedRuns.has(run.id)) settleRun(work, run);
  if (run?.endedAt === null) updateJob(work, job, asleep(runEndTopic(run.id)));
  else if (run?.state === "ok") endJob(work, job, ENDED_OK, { restart: stop?.restart ?? "own" });
  else {
    const failed = run ? jobsInState(work.store, { runId: run.id, state: "not-ok" }).map(({ name }) => name) : [];
    const standing = run
      ? `${formatAddress(run)} is ${run.state}${failed.length > 0 ? ` (${listSome(failed)})` : ""}`
      : "is gone";
    const verdict = stop ? { ok: false, message: stop.reason } : notOk(`sub-network ${standing}`);
    const restart = stop?.restart ?? "own";
    endJob(work, job, verdict, { restart: restart === "own" && !(run && mayGoOn(work, run)) ? "caller" : restart });
  }
}

/**
 * Ends a job whose sub-network has come to an end since its attempt failed: ok if that is mended, and not ok if it is
 * deactivated. Returns whether it has.
 */
export function followSubNetwork(work: Work, job: JobIn<"waiting" | "not-ok">): boolean {
  const run = job.definition.temporaryDummy ? undefined : subRunOf(work, job);
  if (run && work.touchedRuns.has(run.id)) settleRun(work, run);
  if (run?.state === "ok") {
    const restart = job.state === "not-ok" && job.halted ? "person" : "own";
    endOkOrFail(work, { ...job, endedAt: work.nowMs }, ENDED_OK, { restart }, "mend");
  } else if (run?.state === "deactivated" && job.state === "waiting")
    endJob(work, job, notOk(`sub-network ${formatAddress(run)} is deactivated`));
  else return false;
  return true;
}

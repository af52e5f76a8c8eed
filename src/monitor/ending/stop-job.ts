import { formatAddress } from "../../definitions/base/names.ts";
import { type Message, message } from "../../messages/message.ts";
import { attemptOf } from "../../store/queries/attempts.ts";
import { jobsOfRun } from "../../store/queries/jobs.ts";
import { runsCalledBy } from "../../store/queries/runs.ts";
import { launchOfAttempt } from "../core/attempt.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { nodeNamed } from "../nodes/reach-node.ts";
import { noteEnd } from "../running/follow-attempt.ts";
import { endJob } from "./end-job.ts";
import { closeJob, graceMsOf, hasEnded, type Stop, toActiveJob, updateJob } from "./with-job.ts";

/** Ends a running job for a timeout or by an operator's wish; `reason` becomes its message. */
export function stopJob(work: Work, job: ActiveJob, reason: Message, mayRepeat: boolean): void {
  const { store, engine, nowMs } = work;
  const stop: Stop = { reason, atMs: nowMs, mayRepeat };
  updateJob(work, job, { stop: JSON.stringify(stop), timeoutAt: null });
  if (job.step === "judge" || job.step === "judging") return;
  if (job.step === "calling") {
    work.afterCommit(() => engine.abort(job.id));
    noteEnd(work, job, {
      outcome: {
        kind: "failed",
        reason: `its ${job.definition.transfer ? "transfer" : "routine"} is no longer waited for`,
      },
      endedAtMs: nowMs,
    });
  } else if (job.step === "executing" || job.definition.network) {
    const stopping = message("jobStopping", { reason: reason.text.replace(/^.*?: /, "") });
    updateJob(work, job, { message: stopping.text });
    work.log(stopping, subjectOf(job));
    if (job.subRunId !== null) cancelRun(work, job.subRunId, job);
    else {
      const launch = launchOfAttempt(attemptOf(store, job.id, job.attempt));
      work.afterCommit(() => nodeNamed(engine, launch.node).stop(launch, graceMsOf(job)));
    }
  } else endJob(work, job, { ok: false, message: reason }, { mayRepeat });
}

/** A job that has not started ends not ok at once, and takes no action. Its recovery network, if any, is cancelled too. */
export function cancelJob(work: Work, job: ActiveJob, reason: Message): void {
  if (job.state === "running") stopJob(work, job, reason, false);
  else {
    const recoveries = job.recovery === null ? [] : runsCalledBy(work.store, { runId: job.runId, job: job.name });
    closeJob(work, job, "not-ok", reason);
    for (const { id } of recoveries) cancelRun(work, id, job);
  }
}

function cancelRun(work: Work, runId: number, caller: ActiveJob): void {
  const reason = message("jobCancelled", { user: formatAddress(subjectOf(caller)) });
  for (const row of jobsOfRun(work.store, { runId })) {
    if (!hasEnded(row)) cancelJob(work, toActiveJob(work, row), reason);
  }
}

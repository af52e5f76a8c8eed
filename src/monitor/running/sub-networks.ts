import { formatAddress } from "../../definitions/base/names.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { ENDED_OK, notOk } from "../../end-of-job/judge.ts";
import { errorText, listSome } from "../../messages/wording.ts";
import { isStorageError } from "../../store/engine/store.ts";
import { jobsInState } from "../../store/queries/jobs.ts";
import { type Run, runById } from "../../store/queries/runs.ts";
import { activateFor, requireMaster } from "../activation/activate-for.ts";
import type { ActiveJob } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { endJob } from "../ending/end-job.ts";
import { AT_REST, resubmitJob, runEndTopic, stopOf, toActiveJob, updateJob } from "../ending/with-job.ts";

export function subRunOf(work: Work, { subRunId }: ActiveJob): Run | undefined {
  return subRunId !== null && runById(work.store, subRunId) ? work.run(subRunId) : undefined;
}

/** A further attempt goes on with the run that failed, so that the jobs of it that ended ok do not run twice. */
export function startSubNetwork(work: Work, job: ActiveJob, { owner, name, set }: NonNullable<Job["network"]>): void {
  let run = subRunOf(work, job);
  if (run && run.state !== "deactivated") {
    const failed = jobsInState(work.store, { runId: run.id, state: "not-ok" }).map((row) => toActiveJob(work, row));
    for (const one of failed) if (!one.definition.recoveryOnly) resubmitJob(work, one, `Resubmitted with ${job.name}`);
    if (failed.length === 0 || run.state === "ok") {
      continueSubNetwork(work, job);
      return;
    }
  } else {
    try {
      run = work.isolate(() =>
        activateFor(work, job, requireMaster(work, job, owner, name), { origin: "sub-network", set }),
      );
    } catch (error) {
      if (isStorageError(error)) throw error;
      endJob(work, job, notOk(`not started: ${errorText(error)}`));
      return;
    }
  }
  updateJob(work, job, {
    ...AT_REST,
    subRunId: run.id,
    waitsFor: runEndTopic(run.id),
    message: `Running as ${formatAddress(run)}`,
  });
}

/** The job ends as its run does. It goes on watching a run that failed, and ends ok if that is mended. */
export function continueSubNetwork(work: Work, job: ActiveJob): void {
  const run = subRunOf(work, job);
  const stop = stopOf(job);
  if (run?.state === "ok") {
    updateJob(work, job, { endedAt: work.nowMs });
    endJob(work, job, ENDED_OK, { mayRepeat: stop?.mayRepeat ?? true });
    // A cyclic job's next cycle is a new run.
    if (job.state === "waiting") updateJob(work, job, { subRunId: null });
    return;
  }
  if (job.state === "running" && run?.endedAt !== null) {
    const failed = run ? jobsInState(work.store, { runId: run.id, state: "not-ok" }).map(({ name }) => name) : [];
    const standing = run
      ? `${formatAddress(run)} is ${run.state}${failed.length > 0 ? ` (${listSome(failed)})` : ""}`
      : "is gone";
    const verdict = stop ? { ok: false, message: stop.reason } : notOk(`sub-network ${standing}`);
    endJob(work, job, verdict, { mayRepeat: stop?.mayRepeat ?? run?.state === "not-ok" });
  }
  if (job.state !== "waiting") updateJob(work, job, { ...AT_REST, waitsFor: run ? runEndTopic(run.id) : null });
}

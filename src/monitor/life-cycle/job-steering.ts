import { message } from "../../messages/message.ts";
import type { RunJob } from "../../store/queries/jobs.ts";
import { detachRequests } from "../../store/queries/mail.ts";
import type { JobDetails, JobIn, WaitingJob } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { endedBy, STANDBY, toWait, unskipped } from "./job-life.ts";
import type { JobBefore } from "./move-job.ts";
import { moveJob } from "./move-job.ts";

/* The transitions of a job that only a person can cause, or a routine through its API. */

export function holdJob(work: Work, job: WaitingJob): JobIn<"held"> {
  const { notBeforeAt, recovery } = job;
  return moveJob(work, job, "hold", { state: "held", notBeforeAt, recovery }, { message: `Held by ${work.user}` });
}

export function releaseJob(work: Work, job: JobIn<"held">): WaitingJob {
  return moveJob(work, job, "release", toWait(job), { message: "Released" });
}

/** For this once the job is `standIn`, which no time binds. */
export function skipJob(work: Work, job: JobBefore<"skip">, standIn: RunJob): void {
  const definition = { ...standIn, skipped: { by: work.user, definition: job.definition } };
  moveJob(work, job, "skip", toWait(), { definition });
}

/** Whoever asks for a job again wants it to start, with all its tries and whatever the time. */
function unbound({ nextStart }: JobDetails): Partial<JobDetails> {
  return { tries: null, latestStartAt: null, nextStart: nextStart === "cycle" ? "repetition" : nextStart };
}

export function resubmitJob(
  work: Work,
  job: JobBefore<"resubmit">,
  note: string,
  more: Partial<JobDetails> = {},
): void {
  const changes = { ...unbound(job), startedAt: null, endedAt: null, message: note, ...more };
  moveJob(work, job, "resubmit", toWait(), changes, message("jobResubmitted", { note }));
}

/** Lets the monitor start the job again when its turn comes: with its caller, or for a recovery. */
export function permitJob(work: Work, job: JobIn<"not-ok">, more: Partial<JobDetails> = {}): void {
  const { state, endCode, step } = job;
  moveJob(work, job, "permit", { state, endCode, step, halted: 0 }, { ...unbound(job), ...more });
}

/** For a job that has missed its latest start, which is now later. */
export function reopenInTime(work: Work, job: JobIn<"not-ok">): void {
  const changes = { startedAt: null, endedAt: null, message: "Its latest start has been moved" };
  moveJob(work, job, "reopenInTime", toWait(), changes);
}

export function backToStandby(work: Work, job: JobBefore<"backToStandby">): void {
  const afresh = { startedAt: null, endedAt: null, tries: null, consumed: null, servesJobId: null, subRunId: null };
  detachRequests(work.store, { jobId: job.id });
  moveJob(work, job, "backToStandby", { state: "standby" }, { ...afresh, ...unskipped(job), message: STANDBY });
}

export function deactivateJob(work: Work, job: JobBefore<"deactivate">): void {
  const reason = message("deactivated", { user: work.user });
  const changes = { ...endedBy(work, job, reason), ...unskipped(job) };
  moveJob(work, job, "deactivate", { state: "deactivated", endCode: reason.code }, changes, reason);
}

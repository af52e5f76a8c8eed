import { message } from "../messages/message.ts";
import { moveStep } from "../store/jobs.ts";
import { forJobsIn, subjectOf } from "./active-job.ts";
import { currentAttempt, followAttempt, launchOfAttempt } from "./follow-attempt.ts";
import type { Work } from "./work.ts";

/** Work that was on another thread went with the last daemon; it only reads, so it is simply done again. */
const REPEATED_STEPS = [
  { from: "generating", to: "generate" },
  { from: "probing", to: "check" },
  { from: "confirming", to: "check" },
  { from: "judging", to: "judge" },
] as const;

/** Picks up where the last monitor stopped or died. */
export function resumeWork(work: Work): void {
  for (const move of REPEATED_STEPS) moveStep(work.store, move);
  forJobsIn(work, "executing", Number.MAX_SAFE_INTEGER, (job) => {
    work.log(message("jobResumed", { attempt: job.attempt }), subjectOf(job));
    followAttempt(work, job, launchOfAttempt(currentAttempt(work, job)));
  });
}

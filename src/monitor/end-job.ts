import { okCondition } from "../conditions/job-links.ts";
import type { Verdict } from "../end-of-job/judge.ts";
import { message } from "../messages/message.ts";
import { type ActiveJob, closeJob, subjectOf } from "./active-job.ts";
import { setInRun } from "./run-conditions.ts";
import type { Work } from "./work.ts";

/** A job's end with all that follows from it, in the one transaction. */
export function endJob(work: Work, job: ActiveJob, verdict: Verdict): void {
  closeJob(work, job, verdict.ok ? "ok" : "not-ok", verdict.message);
  if (!verdict.ok) return;
  setInRun(work, job.run, okCondition(job.name));
  for (const condition of job.definition.outputs ?? []) {
    setInRun(work, job.run, condition);
    work.log(message("conditionSet", { condition }), subjectOf(job));
  }
}

import { okCondition } from "../conditions/job-links.ts";
import type { Verdict } from "../end-of-job/judge.ts";
import { type ActiveJob, closeJob } from "./active-job.ts";
import { applyOutput, setCondition } from "./conditions.ts";
import type { Work } from "./work.ts";

/** A job's end with all that follows from it, in the one transaction. */
export function endJob(work: Work, job: ActiveJob, verdict: Verdict): void {
  closeJob(work, job, verdict.ok ? "ok" : "not-ok", verdict.message);
  if (!verdict.ok) return;
  setCondition(work, { ...job.run, name: okCondition(job.name) });
  for (const output of job.definition.outputs ?? []) applyOutput(work, job, output);
}

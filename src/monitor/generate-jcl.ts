import { runsOnNode } from "../definitions/job.ts";
import { JclError, keepJclError, orJclError } from "../symbols/jcl-error.ts";
import { type ActiveJob, AT_REST, forJobsIn, JOBS_PER_PHASE, offload, updateJob } from "./active-job.ts";
import { endJob } from "./end-job.ts";
import { holdTopicOf } from "./holds.ts";
import { immediateJcl, jclOf, jclVerdict } from "./job-jcl.ts";
import { multiplyJob } from "./multiply-job.ts";
import { scopeOf } from "./run-symbols.ts";
import type { Work } from "./work.ts";

/** Gives each newly activated job its JCL: at once where it can, and else off the monitor's path. */
export function generateJcl(work: Work): void {
  forJobsIn(work, "generate", JOBS_PER_PHASE, (job) => {
    const { definition, run } = job;
    // A run that is activated in hold may still get symbols.
    if (run.held) updateJob(work, job, { ...AT_REST, waitsFor: holdTopicOf(run), message: "Its run is held" });
    else if (definition.temporaryDummy || !(definition.forEach || runsOnNode(definition))) accept(work, job, null);
    else {
      const scope = scopeOf(work, job);
      const { forEach } = definition;
      const jcl = orJclError(() => (forEach ? multiplyJob(work, job, forEach, scope) : immediateJcl(job, scope)));
      if (jcl !== undefined) accept(work, job, jcl);
      else offload(work, job, "generating", () => jclOf(work.engine, job, scope).catch(keepJclError), accept);
    }
  });
}

function accept(work: Work, job: ActiveJob, jcl: string | null | JclError): void {
  if (jcl instanceof JclError) endJob(work, job, jclVerdict(jcl));
  else updateJob(work, job, { jcl, generated: 1, step: "check" });
}

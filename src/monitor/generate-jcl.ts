import { SECOND_MS } from "../calendar/duration.ts";
import { runsOnNode } from "../definitions/job.ts";
import { Expander } from "../symbols/expand.ts";
import { JclError, keepJclError, orJclError, within } from "../symbols/jcl-error.ts";
import { type ActiveJob, AT_REST, forJobsIn, JOBS_PER_PHASE, offload, subjectOf, updateJob } from "./active-job.ts";
import { sleep } from "./check-prerequisites.ts";
import { endJob } from "./end-job.ts";
import { type Generated, immediateJcl, JclNodeDown, jclOf, jclVerdict, replacementNote } from "./job-jcl.ts";
import { scopeOf } from "./job-scope.ts";
import { multiplyJob } from "./multiply-job.ts";
import { resolving, supplierOf } from "./resolve-needs.ts";
import { gateWait, holdTopicOf } from "./run-gate.ts";
import { doubtNode, nodeWait } from "./watch-nodes.ts";
import type { Work } from "./work.ts";

/** Gives each newly activated job its JCL: at once where it can, and else off the monitor's path. */
export function generateJcl(work: Work): void {
  forJobsIn(work, "generate", JOBS_PER_PHASE, (job) => {
    const { definition, run } = job;
    // Until then the run may still get symbols.
    if (run.held || run.gate) {
      updateJob(work, job, {
        ...AT_REST,
        waitsFor: holdTopicOf(run),
        message: `Waits for ${gateWait(work, run)?.text ?? "the release of its run"}`,
      });
    } else if (definition.temporaryDummy || !(definition.forEach || runsOnNode(definition))) accept(work, job, null);
    else generate(work, job);
  });
}

const jclNodeOf = ({ definition }: ActiveJob): string | undefined => definition.jclNode ?? definition.node;

function generate(work: Work, job: ActiveJob): void {
  const { engine } = work;
  const { forEach } = job.definition;
  const wait = !forEach && job.definition.scriptFile !== undefined && nodeWait(work, jclNodeOf(job));
  if (wait) {
    sleep(work, job, wait);
    return;
  }
  const scope = scopeOf(work, job);
  const result = orJclError(() =>
    forEach ? multiplyJob(work, job, forEach, scope) : immediateJcl(engine, job, scope),
  );
  if (result !== undefined && !(result instanceof JclError && supplierOf(engine, job, result)))
    accept(work, job, result);
  else if (!forEach) offload(work, job, "generating", () => jclOf(engine, job, scope).catch(keepJclError), accept);
  else {
    const values = () => within("forEach", () => new Expander(scope).values(forEach));
    offload(
      work,
      job,
      "generating",
      () => resolving(engine, job, scope, values).catch(keepJclError),
      (later, current, found) =>
        found instanceof JclError ? accept(later, current, found) : updateJob(later, current, { step: "generate" }),
    );
  }
}

function accept(work: Work, job: ActiveJob, result: Generated | null | JclError): void {
  if (result instanceof JclNodeDown) {
    doubtNode(work, jclNodeOf(job));
    updateJob(work, job, { ...AT_REST, wakeAt: work.nowMs + SECOND_MS });
    return;
  }
  if (result instanceof JclError) {
    endJob(work, job, jclVerdict(result));
    return;
  }
  updateJob(work, job, { jcl: result?.jcl ?? null, generated: 1, step: "check" });
  if (result?.replaced.size) work.log(replacementNote("activation", result.replaced), subjectOf(job));
}

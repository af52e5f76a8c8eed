import { runsOnNode } from "../../definitions/kinds/job.ts";
import { Expander } from "../../symbols/expand.ts";
import { JclError, keepJclError, orJclError, within } from "../../symbols/jcl-error.ts";
import { SECOND_MS } from "../../time/duration.ts";
import { prepareAnew } from "../activation/run-batches.ts";
import { admissionWait } from "../activation/run-prompts.ts";
import type { WaitingJob } from "../core/job.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import { asleep, inStep, JOBS_PER_PHASE, updateJob } from "../core/job-rows.ts";
import { holdTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { endJob } from "../ending/end-job.ts";
import { forJobsIn, offload } from "../ending/with-job.ts";
import { type Generated, immediateJcl, JclNodeDown, jclOf, jclVerdict, replacementNote } from "../jcl/job-jcl.ts";
import { multiplyJob } from "../jcl/multiply-job.ts";
import { doubtNode, nodeWait } from "../nodes/watch-nodes.ts";
import { resolving, supplierOf } from "../routines/supply-values.ts";
import { scopeOf } from "../symbols/job-scope.ts";
import { sleep } from "./check-prerequisites.ts";

/** Gives each newly activated job its JCL: at once where it can, and else off the monitor's path. */
export function generateJcl(work: Work): void {
  forJobsIn(work, "generate", JOBS_PER_PHASE, (job) => {
    const { definition, run } = job;
    if (definition.unprepared && !definition.skipped) prepareAnew(work, job, definition.unprepared);
    // Until then the run may still get symbols.
    else if (run.held || run.awaits) {
      updateJob(work, job, {
        ...asleep(holdTopic(run.id)),
        message: `Waits for ${admissionWait(work, run)?.text ?? "the release of its run"}`,
      });
    } else if (definition.copy?.isRemoved && !definition.temporaryDummy)
      accept(work, job, new JclError("the value of this copy has become a secret, and is removed; start a new run"));
    else if (definition.temporaryDummy || !(definition.forEach || runsOnNode(definition))) accept(work, job, null);
    else generate(work, job);
  });
}

const jclNodeOf = ({ definition }: ActiveJob): string | undefined => definition.jclNode ?? definition.node;

function generate(work: Work, job: WaitingJob): void {
  const { engine } = work;
  const { forEach } = job.definition;
  const wait = !forEach && job.definition.scriptFile !== undefined && nodeWait(work, jclNodeOf(job));
  if (wait) {
    sleep(work, job, wait);
    return;
  }
  const scope = scopeOf(work, job);
  const result = orJclError(() =>
    forEach ? work.isolate(() => multiplyJob(work, job, forEach, scope)) : immediateJcl(engine, job, scope),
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
        found instanceof JclError ? accept(later, current, found) : updateJob(later, current, inStep("generate")),
    );
  }
}

function accept(work: Work, job: WaitingJob, result: Generated | null | JclError): void {
  if (result instanceof JclNodeDown) {
    doubtNode(work, jclNodeOf(job));
    updateJob(work, job, asleep(null, work.nowMs + SECOND_MS));
    return;
  }
  if (result instanceof JclError) {
    endJob(work, job, jclVerdict(result));
    return;
  }
  updateJob(work, job, { jcl: result?.jcl ?? null, generated: 1, ...inStep("check") });
  if (result?.replaced.size) work.log(replacementNote("activation", result.replaced), subjectOf(job));
}

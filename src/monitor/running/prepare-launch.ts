import { runsOnNode } from "../../definitions/kinds/job.ts";
import { notOk, type Verdict } from "../../end-of-job/judge.ts";
import type { Launch } from "../../nodes/node.ts";
import { JclError, keepJclError, orJclError } from "../../symbols/jcl-error.ts";
import type { Scope } from "../../symbols/scope.ts";
import type { Restart, WaitingJob } from "../core/job.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import { inStep, updateJob } from "../core/job-rows.ts";
import type { Engine, Work } from "../core/work.ts";
import { endJob } from "../ending/end-job.ts";
import { offload } from "../ending/with-job.ts";
import { type Generated, jclVerdict, replacementNote } from "../jcl/job-jcl.ts";
import { launchOf, submissionJcl } from "../jcl/launch-of.ts";
import { slotQueueOf } from "../nodes/slots.ts";
import { callRoutine, describeAnswer, jobParameters, routineFailed } from "../routines/call-routine.ts";
import { resolving, supplierOf } from "../routines/supply-values.ts";
import { scopeOf } from "../symbols/job-scope.ts";

/**
 * The launch of the job's next attempt. Nothing if the job has ended on a fault, or if routines must be asked first;
 * it then keeps its slot, and comes back here.
 */
export function prepareLaunch(work: Work, job: WaitingJob): Launch | undefined {
  const { engine } = work;
  const scope = scopeOf(work, job);
  const isOnNode = runsOnNode(job.definition);
  const exit = isOnNode ? work.settings.exits?.submission : undefined;
  const result = orJclError(() => {
    if (job.clearedJcl !== null) return launchOf(engine, job, scope, job.clearedJcl);
    if (exit) return undefined;
    const generated = submissionJcl(job, scope);
    const launch = launchOf(engine, job, scope, generated.jcl);
    logReplacements(work, job, generated);
    return launch;
  });
  if (result && !(result instanceof JclError)) return result;
  if (result && (job.clearedJcl !== null || !supplierOf(engine, job, result))) endJob(work, job, jclVerdict(result));
  else {
    offload(
      work,
      job,
      isOnNode ? "confirming" : "probing",
      (signal) => clear(engine, job, scope, exit, signal),
      (later, current, cleared) => {
        if ("ok" in cleared) endJob(later, current, cleared, { restart: cleared.restart });
        else {
          updateJob(later, current, {
            clearedJcl: cleared.jcl,
            ...(isOnNode ? slotQueueOf(later, current) : inStep("check")),
          });
          logReplacements(later, current, cleared);
        }
      },
    );
  }
  return undefined;
}

function logReplacements(work: Work, job: ActiveJob, { replaced }: Generated): void {
  if (replaced.size > 0) work.log(replacementNote("submission", replaced), subjectOf(job));
}

/** The JCL at submission, with all that the launch needs from routines known. */
export function resolvedSubmission(engine: Engine, job: ActiveJob, scope: Scope): Promise<Generated> {
  return resolving(engine, job, scope, () => {
    const generated = submissionJcl(job, scope);
    launchOf(engine, job, scope, generated.jcl);
    return generated;
  });
}

async function clear(
  engine: Engine,
  job: ActiveJob,
  scope: Scope,
  exit: string | undefined,
  signal: AbortSignal,
): Promise<Generated | (Verdict & { restart: Restart })> {
  const generated = await resolvedSubmission(engine, job, scope).catch(keepJclError);
  if (generated instanceof JclError) return { ...jclVerdict(generated), restart: "caller" };
  if (!exit) return generated;
  const result = await callRoutine(
    engine,
    exit,
    {
      ...jobParameters(job, "submission"),
      attempt: job.attempt + 1,
      jcl: generated.jcl,
    },
    { signal },
  );
  if ("failure" in result) return { ...routineFailed(exit, result.failure), restart: "person" };
  if (result.rc !== 0)
    return {
      ...notOk(`not started: refused by the submission exit, ${describeAnswer(exit, result)}`),
      restart: "person",
    };
  return { ...generated, jcl: result.jcl ?? generated.jcl };
}

import { z } from "zod";
import { formatAddress, sameName } from "../../definitions/base/names.ts";
import { fields, name } from "../../definitions/base/values.ts";
import { runsOnNode } from "../../definitions/kinds/job.ts";
import { noSuchJob, Refusal } from "../../messages/refusal.ts";
import { activateNetwork } from "../../monitor/activation/activate-network.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { allJobs } from "../../monitor/core/job-rows.ts";
import { type Generated, jclOf, jclVerdict } from "../../monitor/jcl/job-jcl.ts";
import { submissionJcl } from "../../monitor/jcl/launch-of.ts";
import { multiplyJob } from "../../monitor/jcl/multiply-job.ts";
import type { Monitor } from "../../monitor/monitor.ts";
import { writersOfActor } from "../../monitor/rights/writers.ts";
import { resolving } from "../../monitor/routines/supply-values.ts";
import { resolvedSubmission } from "../../monitor/running/prepare-launch.ts";
import { scopeOf } from "../../monitor/symbols/job-scope.ts";
import { givenAssignments } from "../../monitor/symbols/run-symbols.ts";
import { MAX_STEPS } from "../../symbols/budget.ts";
import { JclError, keepJclError, orJclError } from "../../symbols/jcl-error.ts";
import type { Scope } from "../../symbols/scope.ts";
import { networkAddress, requireNetwork } from "../base/find.ts";
import { type Context, operation } from "../base/operation.ts";
import { checkEnteredForNetwork } from "../symbols/prompts.ts";
import { activationFields } from "./runs.ts";

const rehearsalInput = fields({ ...networkAddress, ...activationFields });

const TOO_MANY_COPIES = new JclError("not checked, as the jobs before it have so many copies; render this job alone");

interface Rehearsed {
  readonly job: ActiveJob;
  readonly scope: Scope;
  readonly fault: JclError | undefined;
}

/** Activates the network in a transaction that is rolled back, and returns its jobs, multiplied ones as their copies. */
async function rehearse(context: Context, input: z.output<typeof rehearsalInput>, only?: string): Promise<Rehearsed[]> {
  const { monitor, actor } = context;
  await checkEnteredForNetwork(context, input, input.symbols, true);
  return monitor.rehearse(actor.name, (work) => {
    const master = requireNetwork(work, actor, input);
    const run = activateNetwork(work, master, {
      ...input,
      origin: "manual",
      symbols: givenAssignments(input.symbols, writersOfActor(work.store, actor, input)),
    });
    const isWanted = ({ name: own, definition }: ActiveJob): boolean =>
      sameName(definition.copy?.of ?? own, only ?? definition.copy?.of ?? own);
    if (only && !allJobs(work, run).some(isWanted))
      throw noSuchJob(formatAddress({ owner: master.owner, network: master.name }), only, allJobs(work, run));
    const faults = new Map<number, JclError>();
    let spent = 0;
    for (const job of allJobs(work, run).filter(isWanted)) {
      const { forEach } = job.definition;
      if (!forEach || job.state !== "waiting") continue;
      const scope = scopeOf(work, job);
      const multiplied =
        spent < MAX_STEPS / 4 ? orJclError(() => multiplyJob(work, job, forEach, scope)) : TOO_MANY_COPIES;
      spent += scope.budget.spent;
      if (multiplied instanceof JclError) faults.set(job.id, multiplied);
    }
    return allJobs(work, run)
      .filter((job) => isWanted(job) && !job.definition.copies)
      .map((job) => ({ job, scope: scopeOf(work, job), fault: faults.get(job.id) }));
  });
}

function refusalOf(job: ActiveJob, error: JclError): Refusal {
  return new Refusal("conflict", {
    ...jclVerdict(error).message,
    text: `${job.run.network}/${job.name}: ${error.message}`,
  });
}

export async function generated(monitor: Monitor, job: ActiveJob, scope: Scope): Promise<Generated> {
  const result = await jclOf(monitor, job, scope).catch(keepJclError);
  if (result instanceof JclError) throw refusalOf(job, result);
  return result;
}

export const renderJcl = operation({
  summary: "Generate a job's JCL as it would be submitted, and keep nothing",
  input: rehearsalInput.extend({ job: name }),
  output: z.object({ jcl: z.string() }),
  async run(context, input) {
    const { monitor } = context;
    const texts: string[] = [];
    for (const { job, scope, fault } of await rehearse(context, input, input.job)) {
      if (fault) throw refusalOf(job, fault);
      const { jcl } = await generated(monitor, job, scope);
      const submitted = await resolving(monitor, job, scope, () => submissionJcl({ ...job, jcl }, scope)).catch(
        keepJclError,
      );
      if (submitted instanceof JclError) throw refusalOf(job, submitted);
      texts.push(submitted.jcl);
    }
    return { jcl: texts.join("\n") };
  },
});

export const checkJcl = operation({
  summary: "Generate the JCL of all of a network's jobs, without running or keeping anything",
  input: rehearsalInput,
  output: z.object({
    owner: z.string(),
    network: z.string(),
    jobs: z.array(z.object({ name: z.string(), jcl: z.string().nullable(), fault: z.string().nullable() })),
  }),
  async run(context, input) {
    const { monitor } = context;
    const jobs = [];
    for (const { job, scope, fault } of await rehearse(context, input)) {
      if (!fault && !runsOnNode(job.definition)) continue;
      const submit = ({ jcl }: Generated): Promise<Generated> => resolvedSubmission(monitor, { ...job, jcl }, scope);
      const result = fault ?? (await jclOf(monitor, job, scope).then(submit).catch(keepJclError));
      jobs.push({
        name: job.name,
        ...(result instanceof JclError ? { jcl: null, fault: result.message } : { jcl: result.jcl, fault: null }),
      });
    }
    return { owner: input.owner, network: input.network, jobs };
  },
});

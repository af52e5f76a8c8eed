import { z } from "zod";
import { formatAddress, sameName } from "../../definitions/base/names.ts";
import { fields, text } from "../../definitions/base/values.ts";
import { versionedName } from "../../definitions/base/versions.ts";
import { JOB_TYPES, type Job, runsOnNode } from "../../definitions/kinds/job.ts";
import { differenceOf } from "../../exchange/difference.ts";
import { message } from "../../messages/message.ts";
import { notFound, wrongState } from "../../messages/refusal.ts";
import { adoptAuthor } from "../../monitor/activation/activate-network.ts";
import { launchOfAttempt } from "../../monitor/core/attempt.ts";
import { type ActiveJob, subjectOf } from "../../monitor/core/job.ts";
import { recheckJob, updateJob } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { scopeOf } from "../../monitor/symbols/job-scope.ts";
import { findAttempt } from "../../store/queries/attempts.ts";
import { authorOf, findDefinition } from "../../store/queries/definitions.ts";
import { MAX_JCL_LENGTH } from "../../symbols/expand.ts";
import { admitCode } from "../base/definition-rights.ts";
import { attemptNumber, jobAddress, requireJob } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { generated } from "./rehearse-jcl.ts";

export const showJcl = operation({
  summary: "A job's active JCL, or what an attempt ran",
  input: fields({ ...jobAddress, attempt: attemptNumber }),
  output: z.object({ jcl: z.string().nullable().describe("null if it has not been, or could not be, generated.") }),
  run({ monitor, actor }, input) {
    const job = requireJob(monitor.view(), actor, input);
    requireJcl(job, "show");
    if (input.attempt === undefined) return { jcl: job.jcl };
    const attempt = findAttempt(monitor.store, { jobId: job.id, attempt: input.attempt });
    if (!attempt) throw notFound(`Attempt ${input.attempt} of ${formatAddress(subjectOf(job))}`);
    const { data, script } = launchOfAttempt(attempt);
    return { jcl: data ?? script };
  },
});

function requireJcl(job: ActiveJob, action: string): void {
  const { definition } = job;
  const copies = definition.copies?.join(", ") ?? (definition.forEach && "which are not made yet");
  const unfit = copies
    ? `that is its copies', ${copies}`
    : runsOnNode(definition)
      ? undefined
      : "a job of its type has none";
  const reason = unfit ?? (action !== "show" && job.state === "running" ? "it is running" : undefined);
  if (reason) throw wrongState(`${action} the JCL of`, formatAddress(subjectOf(job)), reason);
}

/** Returns the difference. JCL that is being generated meanwhile is dropped. */
function replaceJcl(work: Work, job: ActiveJob, jcl: string): string {
  const before = job.jcl ?? "";
  recheckJob(work, updateJob(work, job, { jcl, generated: 1 }));
  return differenceOf(before, jcl);
}

export const editJcl = operation({
  summary: "Replace a job's active JCL, for its next attempt",
  input: fields({
    ...jobAddress,
    jcl: text.max(MAX_JCL_LENGTH),
    replaces: z
      .string()
      .nullable()
      .optional()
      .describe("The JCL that was edited; if it has changed since, this is refused."),
  }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const job = requireJob(work, actor, input);
      requireJcl(job, "edit");
      // An operator mends a job as whomever it runs; that is what the type is for.
      if (actor.type !== "operator") admitCode(work, actor, job.run.owner);
      const jcl = input.jcl.replaceAll("\r\n", "\n");
      const isStale = input.replaces !== undefined && input.replaces !== job.jcl;
      const unfit = isStale
        ? "it has changed meanwhile"
        : jcl === job.jcl
          ? "it is the same"
          : jcl.trim()
            ? undefined
            : "it would be empty";
      if (unfit) throw wrongState("edit the JCL of", formatAddress(subjectOf(job)), unfit);
      return done(work, message("jclEdited", { difference: replaceJcl(work, job, jcl) }), subjectOf(job));
    }),
});

export const regenerateJcl = operation({
  summary: "Generate a job's JCL anew, from the master's present text and the run's symbols",
  input: fields(jobAddress),
  output: doneSchema,
  async run({ monitor, actor }, address) {
    const view = monitor.view();
    const job = requireJob(view, actor, address);
    requireJcl(job, "regenerate");
    const { owner, network, run } = job.run;
    const whole = findDefinition(view.store, { kind: "network", owner, name: versionedName(job.run.definition) });
    const author = whole ? authorOf(view.store, whole) : job.run.author;
    const master = whole?.jobs.find((one) => sameName(one.name, job.definition.copy?.of ?? job.name));
    const source: Partial<Job> =
      master && runsOnNode(master) ? Object.fromEntries(JOB_TYPES.map((type) => [type, master[type]])) : {};
    const anew = { ...job, run: { ...job.run, author }, definition: { ...job.definition, ...source } };
    const { jcl } = await generated(monitor, anew, scopeOf(view, anew));
    return monitor.transact(actor.name, (work) => {
      const current = requireJob(work, actor, { owner, network, run, job: job.name });
      requireJcl(current, "regenerate");
      if (whole) adoptAuthor(work, current.run, whole);
      updateJob(work, current, { definition: { ...current.definition, ...source } });
      const difference = replaceJcl(work, current, jcl);
      return done(
        work,
        message("jclRegenerated", { difference: difference ? `:\n${difference}` : "; it is the same" }),
        subjectOf(current),
      );
    });
  },
});

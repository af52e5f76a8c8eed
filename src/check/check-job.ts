import { partsOf } from "../calendar/time-frame.ts";
import type { NetworkName } from "../conditions/condition-name.ts";
import { type Finding, under } from "../definitions/base/finding.ts";
import type { Catalog } from "../definitions/kinds/definition.ts";
import { inlineJcl, JOB_TYPES, type Job, runsOnNode, typesOf } from "../definitions/kinds/job.ts";
import { JclError } from "../symbols/jcl-error.ts";
import { templateToCheck } from "../symbols/members.ts";
import { activationEscape } from "../symbols/parse-jcl.ts";
import { durationMs } from "../time/duration.ts";
import { checkEndOfJob } from "./check-end-of-job.ts";
import { checkInput, checkOutput } from "./check-inputs.ts";

/** What is wrong with one job, seen alone. `job` has what it inherits, and `written` only its own keys. */
export function* checkJob(job: Job, written: Job, own: NetworkName, catalog: Catalog): Generator<Finding> {
  const types = typesOf(job);
  if (types.length === 0) {
    yield { path: [], text: `job ${job.name} has nothing to do; give it one of ${JOB_TYPES.join(", ")}` };
    return;
  }
  if (types.length > 1) {
    yield { path: types.slice(1, 2), text: `job ${job.name} has ${types.join(" and ")}; keep one of them` };
  }
  for (const [index, input] of (job.inputs ?? []).entries()) yield* under(["inputs", index], checkInput(input, own));
  for (const [index, output] of (job.outputs ?? []).entries())
    yield* under(["outputs", index], checkOutput(output, own));
  yield* checkCombinations(job, written);
  yield* checkEndOfJob(written, own);

  const source = inlineJcl(job);
  const parsed = source && templateToCheck(source, activationEscape(job), catalog, own.owner);
  if (source && parsed instanceof JclError) {
    yield { path: source.path, textLine: parsed.line, text: `${String(source.path.at(-1))}: ${parsed.reason}` };
  }
}

const ONLY_ON_A_NODE = ["env", "cwd", "submitUser", "startService", "maxSysout", "maxMemory", "encoding"] as const;

/** A key that would do nothing on this job is refused. */
function* checkCombinations(job: Job, written: Job): Generator<Finding> {
  const clash = (key: keyof Job, reason: string): Finding[] =>
    written[key] === undefined ? [] : [{ path: [key], text: `"${key}" does not go with ${reason}` }];
  const { data, cyclic, startService, recoveryOnly, estimate, latestStart, deadline } = job;

  if (!runsOnNode(job))
    for (const key of ONLY_ON_A_NODE.filter((one) => one !== "submitUser" || !job.transfer))
      yield* clash(key, `"${typesOf(job)[0]}", which starts no process`);
  if (startService)
    for (const key of ["cyclic", "forEach", "timeout", "data"] as const) yield* clash(key, '"startService"');
  if (recoveryOnly) {
    for (const key of ["after", "forEach", "cyclic", "onlyOn", "exceptOn", "latestStart", "deadline"] as const) {
      yield* clash(key, '"recoveryOnly": such a job starts when another has failed');
    }
  }
  if (job.escapes?.submission === activationEscape(job)) {
    yield { path: ["escapes"], text: "the activation and submission escapes must differ" };
  }
  if (data && (data.text === undefined) === (data.macro === undefined)) {
    yield { path: ["data"], text: 'data: give one of "text" and "macro"' };
  }
  if (cyclic && !cyclic.count && !cyclic.until && !latestStart) {
    yield { path: ["cyclic"], text: 'cyclic: give "count" or "until", or the job never ends' };
  }
  const startTime = latestStart ?? job.earliestStart;
  if (estimate && startTime && deadline) {
    const [start, end] = [partsOf(startTime), partsOf(deadline)];
    const roomMs = ((end.days - start.days) * 86_400 + end.second - start.second) * 1000;
    if (start.workdays === end.workdays && roomMs >= 0 && roomMs < durationMs(estimate)) {
      const text = `started at its ${latestStart ? "latest" : "earliest"} start, the job would miss its deadline`;
      yield { path: ["estimate"], text, warning: true };
    }
  }
}

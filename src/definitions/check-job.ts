import type { NetworkName } from "../conditions/condition-name.ts";
import { JclError } from "../symbols/jcl-error.ts";
import { activationEscape, parseJcl } from "../symbols/parse-jcl.ts";
import { checkInput, checkOutput } from "./check-inputs.ts";
import { type Finding, under } from "./finding.ts";
import { JOB_TYPES, type Job } from "./job.ts";

/** What is wrong with one job, seen alone. */
export function* checkJob(job: Job, own: NetworkName): Generator<Finding> {
  const types = JOB_TYPES.filter((type) => job[type] !== undefined);
  if (types.length === 0) {
    yield { path: [], text: `job ${job.name} has nothing to do; give it one of ${JOB_TYPES.join(", ")}` };
  } else if (types.length > 1) {
    yield { path: types.slice(1, 2), text: `job ${job.name} has ${types.join(" and ")}; keep one of them` };
  }
  for (const [index, input] of (job.inputs ?? []).entries()) yield* under(["inputs", index], checkInput(input, own));
  for (const [index, output] of (job.outputs ?? []).entries())
    yield* under(["outputs", index], checkOutput(output, own));
  for (const key of ["script", "macro"] as const) {
    try {
      parseJcl(job[key] ?? "", activationEscape(job), key === "macro");
    } catch (error) {
      if (!(error instanceof JclError)) throw error;
      yield { path: [key], textLine: error.line, text: `${key}: ${error.reason}` };
    }
  }
}

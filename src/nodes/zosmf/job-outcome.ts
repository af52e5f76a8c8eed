import type { Cause, JobStep, Outcome } from "../../end-of-job/outcome.ts";
import type { ZosJob, ZosStep } from "./job-document.ts";

const FAILURES = new Map<string, { readonly reason: string; readonly cause?: Cause }>([
  ["JCL ERROR", { reason: "JCL ERROR", cause: "jcl-error" }],
  ["SEC ERROR", { reason: "SEC ERROR: the job failed a security check", cause: "security" }],
  ["CONV ERROR", { reason: "CONV ERROR: JES could not convert the JCL" }],
  ["CONV ABEND", { reason: "CONV ABEND: the JCL converter ended abnormally" }],
  ["SYS FAIL", { reason: "SYS FAIL: the system failed while the job ran" }],
  ["CANCELED", { reason: "CANCELED: the job was cancelled" }],
]);

/** How a job on the output queue ended. Nothing but a condition code counts as an exit. */
export function zosOutcomeOf(job: ZosJob, retcode: string): Outcome {
  // A step that was restarted is reported once for each time.
  const steps = [...new Map(job["step-data"]?.map((step) => [step["step-number"], step])).values()];
  const code = codeOf(retcode);
  const abended = steps.filter((step) => isAbend(step.completion));
  // With JOBRC on the JOB card, the job's code is that of one step, and may hide an abend or a higher code.
  const abend = code === undefined ? retcode : abended[0]?.completion;
  if (isAbend(abend)) {
    const step = abended.find(({ completion }) => abendCode(completion ?? "") === abendCode(abend)) ?? abended[0];
    const reason = `ABEND ${abendCode(abend)}${step ? ` in step ${nameOf(step)}` : ""}`;
    return { kind: "failed", cause: "abend", reason };
  }
  if (code !== undefined) {
    const codes: JobStep[] = steps.map((step) => ({ name: nameOf(step), code: codeOf(step.completion) }));
    const exitCode = Math.max(code, ...codes.map((step) => step.code ?? 0));
    return { kind: "exited", exitCode, cpuMs: 0, steps: codes };
  }

  const failure = FAILURES.get(retcode) ?? { reason: `JES reports the unknown completion "${retcode}"` };
  const lastRun = steps.findLast((step) => codeOf(step.completion) !== undefined);
  return { kind: "failed", ...failure, reason: `${failure.reason}${lastRun ? ` after step ${nameOf(lastRun)}` : ""}` };
}

const isAbend = (completion: string | null | undefined): completion is string => /^ABEND/.test(completion ?? "");
const abendCode = (completion: string): string => completion.replace(/^ABEND\s*/, "");

function codeOf(completion: string | null | undefined): number | undefined {
  const digits = /^CC (\d{1,4})$/.exec(completion ?? "")?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Despite its name, "proc-step-name" is the step that calls the procedure. A step without a name goes by number. */
function nameOf(step: ZosStep): string {
  return [step["proc-step-name"], step["step-name"]].filter(Boolean).join(".") || String(step["step-number"]);
}

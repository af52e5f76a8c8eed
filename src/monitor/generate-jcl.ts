import type { Verdict } from "../end-of-job/judge.ts";
import { message } from "../messages/message.ts";
import type { Module } from "../sandbox/sandbox.ts";
import { readSettings } from "../store/definitions.ts";
import { assembleJcl, everyLine } from "../symbols/assemble-jcl.ts";
import { Expander, type Scope } from "../symbols/expand.ts";
import { JclError } from "../symbols/jcl-error.ts";
import { MACRO_FILE, macroEmissions, macroInput, macroModule } from "../symbols/macro.ts";
import { type JclLine, parseJcl } from "../symbols/parse-jcl.ts";
import { type ActiveJob, forJobsIn, JOBS_PER_PHASE, offload, subjectOf, updateJob } from "./active-job.ts";
import { capsOf, jobParameters, logOutput } from "./call-routine.ts";
import { endJob } from "./end-job.ts";
import { scopeOf } from "./run-symbols.ts";
import type { Engine, Work } from "./work.ts";

/** Gives each newly activated job its JCL. A macro's is made in the sandbox, a plain script's at once. */
export function generateJcl(work: Work): void {
  forJobsIn(work, "generate", JOBS_PER_PHASE, (job) => {
    if (job.definition.temporaryDummy) {
      updateJob(work, job, { step: "check" });
      return;
    }
    const scope = scopeOf(work, job);
    if (job.definition.macro === undefined)
      accept(
        work,
        job,
        orJclError(() => scriptJcl(job, scope)),
      );
    else offload(work, job, "generating", () => jclOf(work.engine, job, scope).catch(keepJclError), accept);
  });
}

function accept(work: Work, job: ActiveJob, jcl: string | JclError): void {
  if (jcl instanceof JclError) endJob(work, job, jclVerdict(jcl));
  else updateJob(work, job, { jcl, step: "check" });
}

export function jclVerdict({ message: reason, missingSymbol }: JclError): Verdict {
  return { ok: false, message: message(missingSymbol ? "symbolNotFound" : "jclError", { reason }) };
}

export function keepJclError(error: unknown): JclError {
  if (error instanceof JclError) return error;
  throw error;
}

export function orJclError<Result>(generate: () => Result): Result | JclError {
  try {
    return generate();
  } catch (error) {
    return keepJclError(error);
  }
}

function scriptJcl({ definition }: ActiveJob, scope: Scope): string {
  const lines = parseJcl(definition.script ?? "", scope.sign, false);
  return assembleJcl(lines, everyLine(lines), new Expander(scope));
}

export function moduleOfMacro(lines: readonly JclLine[]): Module {
  return { file: MACRO_FILE, source: macroModule(lines), ownLines: lines.length };
}

/** The JCL of any job; a fault in it is thrown as a JclError. */
export async function jclOf(engine: Engine, job: ActiveJob, scope: Scope): Promise<string> {
  const { macro } = job.definition;
  if (macro === undefined) return scriptJcl(job, scope);
  const lines = parseJcl(macro, scope.sign, true);
  const argument = macroInput(jobParameters(job, "macro"), scope);
  const caps = capsOf(readSettings(engine.store));
  const result = await engine.sandbox.call({ module: moduleOfMacro(lines), argument, caps });
  logOutput(engine, MACRO_FILE, result.output, subjectOf(job));
  if ("failure" in result) throw new JclError(result.failure.text, result.failure.line, result.failure.missingSymbol);
  return assembleJcl(lines, macroEmissions(result.value, argument), new Expander(scope));
}

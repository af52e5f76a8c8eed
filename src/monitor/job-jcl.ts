import { decodeText } from "../definitions/decode-text.ts";
import { inlineJcl } from "../definitions/job.ts";
import type { Verdict } from "../end-of-job/judge.ts";
import { message } from "../messages/message.ts";
import { errorText } from "../messages/wording.ts";
import type { Module } from "../sandbox/sandbox.ts";
import { readSettings } from "../store/definitions.ts";
import { assembleJcl, commandJcl, everyLine, programName } from "../symbols/assemble-jcl.ts";
import { Expander, MAX_JCL_LENGTH, type Scope } from "../symbols/expand.ts";
import { JclError, within } from "../symbols/jcl-error.ts";
import { MACRO_FILE, macroEmissions, macroInput, macroModule } from "../symbols/macro.ts";
import { type JclLine, parseJcl } from "../symbols/parse-jcl.ts";
import { type ActiveJob, subjectOf } from "./active-job.ts";
import { capsOf, jobParameters, logOutput } from "./call-routine.ts";
import type { Engine } from "./work.ts";

export function jclVerdict({ message: reason, missingSymbol }: JclError): Verdict {
  return { ok: false, message: message(missingSymbol ? "symbolNotFound" : "jclError", { reason }) };
}

export function moduleOfMacro(lines: readonly JclLine[]): Module {
  return { file: MACRO_FILE, source: macroModule(lines), ownLines: lines.length };
}

function plainJcl(text: string, scope: Scope, isData: boolean): string {
  const lines = parseJcl(text, scope.sign, false);
  return assembleJcl(lines, everyLine(lines), new Expander(scope), isData);
}

/** The JCL, if neither the sandbox nor the node is needed for it. A fault is thrown as a JclError. */
export function immediateJcl({ definition }: ActiveJob, scope: Scope): string | undefined {
  const { command, data } = definition;
  if (command) return within("command", () => commandJcl(command, new Expander(scope)));
  const source = inlineJcl(definition);
  return source && !source.isMacro ? plainJcl(source.text, scope, data !== undefined) : undefined;
}

/** The JCL of any job that has one. */
export async function jclOf(engine: Engine, job: ActiveJob, scope: Scope): Promise<string> {
  const { scriptFile, data } = job.definition;
  if (scriptFile !== undefined) return fileJcl(engine, scriptFile, scope);
  const immediate = immediateJcl(job, scope);
  if (immediate !== undefined) return immediate;
  const macro = inlineJcl(job.definition);
  if (!macro) throw new JclError("a job of this type has no JCL");

  const lines = parseJcl(macro.text, scope.sign, true);
  const argument = macroInput(jobParameters(job, "macro"), scope);
  const caps = capsOf(readSettings(engine.store));
  const result = await engine.sandbox.call({ module: moduleOfMacro(lines), argument, caps });
  logOutput(engine, MACRO_FILE, result.output, subjectOf(job));
  if ("failure" in result) throw new JclError(result.failure.text, result.failure.line, result.failure.missingSymbol);
  return assembleJcl(lines, macroEmissions(result.value, argument), new Expander(scope), data !== undefined);
}

async function fileJcl({ node }: Engine, template: string, scope: Scope): Promise<string> {
  const path = within("scriptFile", () => programName(template, new Expander(scope)));
  const bytes = await node.readFile(path, MAX_JCL_LENGTH).catch((error: unknown) => {
    throw new JclError(`the script file ${path} cannot be read: ${errorText(error)}`);
  });
  return within(path, () => {
    const decoded = decodeText(bytes);
    if ("problem" in decoded) throw new JclError(decoded.problem, decoded.line);
    return plainJcl(decoded.text, scope, false);
  });
}

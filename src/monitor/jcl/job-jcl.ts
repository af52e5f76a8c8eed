import { sameName } from "../../definitions/base/names.ts";
import type { Writers } from "../../definitions/base/writer.ts";
import { inlineJcl } from "../../definitions/kinds/job.ts";
import { decodeText } from "../../definitions/parse/decode-text.ts";
import type { Verdict } from "../../end-of-job/judge.ts";
import { type Message, message } from "../../messages/message.ts";
import { cite, errorText, listSome } from "../../messages/wording.ts";
import { NodeDown } from "../../nodes/driver.ts";
import type { Module } from "../../sandbox/sandbox.ts";
import { authorOf, readSettings, storedCatalog } from "../../store/queries/definitions.ts";
import { assembleJcl, commandJcl, everyLine } from "../../symbols/assemble-jcl.ts";
import { Expander, MAX_JCL_LENGTH } from "../../symbols/expand.ts";
import { fieldPieces } from "../../symbols/fields.ts";
import { JclError, keepJclError, LineTooLong, within } from "../../symbols/jcl-error.ts";
import { MACRO_FILE, macroEmissions, macroInput, macroModule } from "../../symbols/macro.ts";
import { membersFor } from "../../symbols/members.ts";
import { joinPieces, writersOfPieces } from "../../symbols/piece.ts";
import type { Scope } from "../../symbols/scope.ts";
import type { FindMember } from "../../symbols/template.ts";
import { buildTemplate, placing, type Source, type Template } from "../../symbols/template.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Engine } from "../core/work.ts";
import { identityOfJob } from "../nodes/confinement.ts";
import { nodeForFiles, nodeNamed } from "../nodes/reach-node.ts";
import type { Authority } from "../rights/authority.ts";
import { namedCrossingProblem } from "../rights/authority.ts";
import { capsOf, jobParameters, logOutput } from "../routines/call-routine.ts";
import { resolving } from "../routines/supply-values.ts";

export interface Generated {
  readonly jcl: string;
  readonly replaced: ReadonlyMap<string, string>;
}

export function jclVerdict(error: JclError): Verdict {
  const key =
    error instanceof LineTooLong ? "lineTooLong" : error.need?.kind === "symbol" ? "symbolNotFound" : "jclError";
  return { ok: false, message: message(key, { reason: error.message }) };
}

/** The JCL cannot be generated yet, because the node that has the script file is down. */
export class JclNodeDown extends JclError {}

export function replacementNote(when: "activation" | "submission", replaced: Generated["replaced"]): Message {
  return message("symbolsReplaced", {
    when,
    symbols: listSome(
      [...replaced].map(([name, value]) => `${name} = ${cite(value)}`),
      50,
    ),
  });
}

export function moduleOfMacro({ lines }: Template): Module {
  return { file: MACRO_FILE, source: macroModule(lines), ownLines: lines.length };
}

/** A member is included on the authority of the text that names it: the network's, or another member's. Those who chose a script file need the right too. */
function templateOf(
  { store }: Engine,
  { run }: ActiveJob,
  source: Source,
  scope: Scope,
  choosers: Writers = [],
): Template {
  const find = membersFor(storedCatalog(store), run.owner);
  const authorityOf = (label: string): Authority => {
    const [owner = "", name = ""] = label.split("/");
    return { owner, author: authorOf(store, { kind: "member", owner, name }) };
  };
  const findAllowed: FindMember = (name, library, from) => {
    const problem =
      library !== undefined &&
      !sameName(library, run.owner) &&
      namedCrossingProblem(
        store,
        from ? authorityOf(from) : run,
        { act: "include a member of", owner: library },
        from ? [] : choosers,
      );
    if (problem) throw new JclError(problem.text);
    return find(name, library, from);
  };
  return buildTemplate(source, scope.sign, findAllowed, scope.budget);
}

function plainJcl({ definition }: ActiveJob, template: Template, scope: Scope): Generated {
  const expander = new Expander(scope);
  const jcl = placing(template, undefined, () =>
    assembleJcl(template.lines, everyLine(template.lines), expander, definition.data !== undefined),
  );
  return { jcl, replaced: expander.replaced };
}

/** The JCL, if neither the sandbox nor the node is needed for it. A fault is thrown as a JclError. */
export function immediateJcl(engine: Engine, job: ActiveJob, scope: Scope): Generated | undefined {
  const { command } = job.definition;
  if (command) {
    const expander = new Expander(scope);
    return { jcl: within("command", () => commandJcl(command, expander)), replaced: expander.replaced };
  }
  const source = inlineJcl(job.definition);
  const template = source && templateOf(engine, job, source, scope);
  return template && !template.isMacro ? plainJcl(job, template, scope) : undefined;
}

/** The JCL of any job that has one. */
export function jclOf(engine: Engine, job: ActiveJob, scope: Scope): Promise<Generated> {
  const fromSource = async (source: Source, choosers?: Writers): Promise<Generated> => {
    const template = templateOf(engine, job, source, scope, choosers);
    return template.isMacro ? macroJcl(engine, job, template, scope) : plainJcl(job, template, scope);
  };
  return resolving(engine, job, scope, async () => {
    const { scriptFile } = job.definition;
    const source = inlineJcl(job.definition);
    if (source) return fromSource(source);
    if (scriptFile === undefined)
      return immediateJcl(engine, job, scope) ?? Promise.reject(new JclError("a job of this type has no JCL"));

    const pieces = within("scriptFile", () => fieldPieces(new Expander(scope), "scriptFile", scriptFile));
    const path = joinPieces(pieces);
    const result = await readScript(engine, job, path)
      .then((text) => fromSource(text, writersOfPieces(pieces)))
      .catch(keepJclError);
    if (result instanceof JclNodeDown) throw result;
    if (result instanceof JclError) throw new JclError(`${path}: ${result.message}`, undefined, result.need);
    return result;
  });
}

async function readScript(engine: Engine, job: ActiveJob, path: string): Promise<Source> {
  const name = job.definition.jclNode ?? job.definition.node;
  const as = identityOfJob(engine.store, job, name);
  const read = (): Promise<Uint8Array> =>
    nodeNamed(engine, nodeForFiles(engine.store, name)).readFile(path, MAX_JCL_LENGTH, as);
  const bytes = await Promise.try(read).catch((error: unknown) => {
    if (error instanceof NodeDown)
      throw new JclNodeDown(`${path} cannot be read, as node ${name} is not active: ${error.message}`);
    throw new JclError(`the script file cannot be read: ${errorText(error)}`);
  });
  const decoded = decodeText(bytes);
  if ("problem" in decoded) throw new JclError(decoded.problem, decoded.line);
  if (decoded.text.trim() === "") throw new JclError("the script file is empty");
  return { text: decoded.text, isMacro: false };
}

async function macroJcl(engine: Engine, job: ActiveJob, template: Template, scope: Scope): Promise<Generated> {
  const argument = macroInput(jobParameters(job, "macro"), scope);
  const result = await engine.sandbox.call({
    module: moduleOfMacro(template),
    argument,
    caps: capsOf(readSettings(engine.store)),
  });
  const expander = new Expander(scope);
  const jcl = placing(template, "failure" in result ? result.failure.line : undefined, () => {
    if ("failure" in result) {
      // The macro only knows that it cannot have the symbol; asking again gives the reason.
      if (result.failure.missingSymbol) expander.values(result.failure.missingSymbol);
      throw new JclError(result.failure.text);
    }
    const emissions = macroEmissions(result.value, argument, expander.replaced);
    return assembleJcl(template.lines, emissions, expander, job.definition.data !== undefined);
  });
  if (!scope.isRehearsal) logOutput(engine, MACRO_FILE, result.output, subjectOf(job));
  return { jcl, replaced: expander.replaced };
}

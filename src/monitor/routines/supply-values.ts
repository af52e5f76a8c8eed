import type { Writer } from "../../definitions/base/writer.ts";
import { joinWriters } from "../../definitions/base/writer.ts";
import { systemIdentity } from "../../definitions/kinds/definition.ts";
import { valueList } from "../../definitions/kinds/symbol-table.ts";
import { findDefinition, readSettings } from "../../store/queries/definitions.ts";
import { JclError, keepJclError, type MissingValue, missingValueKey } from "../../symbols/jcl-error.ts";
import { isReserved } from "../../symbols/predefined.ts";
import type { Scope } from "../../symbols/scope.ts";
import type { ActiveJob } from "../core/job.ts";
import type { Engine } from "../core/work.ts";
import { writersOfOutput } from "../rights/writers.ts";
import { callRoutine, describeAnswer, jobParameters } from "./call-routine.ts";
import { paced } from "./pace.ts";

/** Generation begins anew after each answer, so their number is bounded. */
const MAX_ANSWERS = 200;

/** Calls under way, so that the jobs of a run that ask at the same time share one. */
const asking = new WeakMap<Engine, Map<string, Promise<string | undefined>>>();

/** The routine that may supply what an error lacks: a user's function, or the network's or system's not-found routine. */
export function supplierOf({ store }: Engine, { run }: ActiveJob, { need }: JclError): string | undefined {
  if (need?.kind === "check") return need.routine;
  if (need?.kind === "function") return findDefinition(store, systemIdentity("routine", need.name))?.name;
  return need && !isReserved(need.name)
    ? (run.definition.symbolNotFound ?? readSettings(store).exits?.symbolNotFound)
    : undefined;
}

/** Runs `produce` until it needs nothing more that a routine can supply. */
export async function resolving<Result>(
  engine: Engine,
  job: ActiveJob,
  scope: Scope,
  produce: () => Result | Promise<Result>,
): Promise<Result> {
  for (let answers = 0; ; answers++) {
    const result = await paced(engine, job.run.owner, scope.budget, produce).catch(keepJclError);
    if (!(result instanceof JclError)) return result;
    const { need, line, reason } = result;
    const routine = supplierOf(engine, job, result);
    if (!need || !routine) throw result;
    if (answers >= MAX_ANSWERS) throw new JclError(`routines are asked for more than ${MAX_ANSWERS} values`, line);
    if (scope.answers.get(missingValueKey(need))) continue;

    const calls = scope.isRehearsal
      ? new Map<string, Promise<string | undefined>>()
      : asking.getOrInsert(engine, new Map());
    const key = `${job.runId} ${missingValueKey(need)}`;
    const refusal = await calls.getOrInsertComputed(key, () =>
      ask(engine, job, scope, routine, need).finally(() => calls.delete(key)),
    );
    if (refusal === undefined) continue;
    if (need.kind !== "function") throw new JclError(`${reason}; ${refusal}`, line, need);
    throw new JclError(
      reason.replace(/there is no symbol function .*$/, () => refusal),
      line,
    );
  }
}

/** Keeps the routine's answer, or returns why there is none. */
async function ask(
  engine: Engine,
  job: ActiveJob,
  scope: Scope,
  routine: string,
  need: MissingValue,
): Promise<string | undefined> {
  const p =
    need.kind === "symbol"
      ? { ...jobParameters(job, "symbol-not-found"), symbol: need.name }
      : need.kind === "function"
        ? { ...jobParameters(job, "symbol-function"), parameters: need.parameters }
        : {
            ...jobParameters(job, "symbol-check"),
            symbolTable: need.symbolTable,
            symbol: need.name,
            value: need.value,
          };
  const given = need.kind === "symbol" ? [] : need.writers;
  const read: Writer[] = [...given];
  const result = await callRoutine(engine, routine, p, { isRehearsal: scope.isRehearsal, read });
  if ("failure" in result) return `routine ${routine} failed: ${result.failure}`;
  if (need.kind === "check") {
    scope.answers.keep(missingValueKey(need), {
      values: result.rc === 0 ? [] : [describeAnswer(routine, result)],
      writers: [],
    });
    return undefined;
  }
  const values = valueList(result.value);
  if (result.rc !== 0 || values.length === 0) return `${describeAnswer(routine, result)} gave no value`;
  if (need.kind === "function" && values.length > 1) return `routine ${routine} gave several values`;
  scope.answers.keep(missingValueKey(need), {
    values,
    writers: joinWriters(writersOfOutput(engine.store, job.run), read.slice(given.length)),
  });
  return undefined;
}

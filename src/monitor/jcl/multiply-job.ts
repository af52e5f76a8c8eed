import { NAME_PATTERN } from "../../definitions/base/names.ts";
import type { Input } from "../../definitions/kinds/inputs.ts";
import { message } from "../../messages/message.ts";
import { listSome } from "../../messages/wording.ts";
import { jobByName, type RunJob } from "../../store/queries/jobs.ts";
import { Expander } from "../../symbols/expand.ts";
import { fieldText } from "../../symbols/fields.ts";
import { JclError, orJclError, within } from "../../symbols/jcl-error.ts";
import { activationEscape } from "../../symbols/parse-jcl.ts";
import { joinPieces, writersOfPieces } from "../../symbols/piece.ts";
import type { Scope } from "../../symbols/scope.ts";
import { chargeChain } from "../activation/chains.ts";
import type { WaitingJob } from "../core/job.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import { updateJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { createJob } from "../life-cycle/job-life.ts";
import { isGiven, scopeOf } from "../symbols/job-scope.ts";

const MAX_NAME_LENGTH = 64;
const STEPS_PER_SCOPE = 10;
const LEAST_STEPS_PER_COPY = 30;
/** Characters of the copies' definitions. */
const STORED_PER_STEP = 256;

/**
 * Adds a copy of the job for each value of the symbol. The job itself becomes a dummy that comes after them all and
 * sets the conditions, so its successors need not know. Returns that dummy's JCL, which is none.
 */
export function multiplyJob(work: Work, job: WaitingJob, symbol: string, scope: Scope): null {
  const { run, definition, earliestStartAt, askedStartAt, latestStartAt, deadlineAt } = job;
  const expanded = within("forEach", () => new Expander(scope).values(symbol));
  if (expanded.length === 0) throw new JclError(`forEach: symbol ${symbol} has no value`);
  const stepsPerCopy = Math.max(LEAST_STEPS_PER_COPY, JSON.stringify(definition).length / STORED_PER_STEP);
  within("forEach", () => scope.budget.spend(expanded.length * stepsPerCopy));
  const excess =
    run.generation > 0 ? chargeChain(work, run, { runs: 0, jobs: expanded.length, repeats: 0 }) : undefined;
  if (excess) throw new JclError(`forEach: ${excess}`);

  const values = expanded.map((pieces) => {
    const writers = writersOfPieces(pieces);
    return {
      of: job.name,
      symbol,
      value: joinPieces(pieces),
      given: isGiven(pieces, scope),
      ...(writers.length > 0 && { writers }),
    };
  });
  const inputs = definition.inputs?.map((input) =>
    isShared(work, job, input, values) ? { ...input, shared: true } : input,
  );
  const { conditions, others } = Object.groupBy(definition.endOfJob?.ok ?? [], (action) =>
    "condition" in action ? "conditions" : "others",
  );
  const endOfJob = definition.endOfJob && { ...definition.endOfJob, ok: others };
  const copies = values.map((copy, index) => {
    const name = freeName(work, job, copy.value, index + 1);
    const own = { ...definition, name, forEach: undefined, outputs: undefined, inputs, endOfJob, copy };
    createJob(work, run, { definition: own, earliestStartAt, askedStartAt, latestStartAt, deadlineAt });
    return name;
  });
  const { name, outputs, instances, symbolTable, escapes } = definition;
  const whole = { name, outputs, instances, symbolTable, escapes, endOfJob: conditions && { ok: conditions } };
  const times = { earliestStartAt: null, latestStartAt: null, deadlineAt: null };
  updateJob(work, job, { definition: { ...whole, dummy: true, after: copies, copies }, ...times });
  work.log(message("jobMultiplied", { symbol, copies: listSome(copies, 10) }), subjectOf(job));
  return null;
}

/** Whether an input other than a condition means the same for each copy. A routine is told each copy's value. */
function isShared(work: Work, job: WaitingJob, input: Input, copies: readonly NonNullable<RunJob["copy"]>[]): boolean {
  if ("condition" in input || "routine" in input) return false;
  if ("variable" in input || ("symbol" in input && input.table)) return true;
  const template =
    "symbol" in input
      ? `${activationEscape(job.definition)}${input.symbol}`
      : "file" in input
        ? input.file
        : (input.text ?? "");
  const { submission } = job.definition.escapes ?? {};
  if (![activationEscape(job.definition), submission].some((sign) => sign && template.includes(sign))) return true;
  let first: string | undefined;
  return copies.every((copy) => {
    const scope = scopeOf(work, { ...job, name: `${job.name}-${copy.value}`, definition: { ...job.definition, copy } });
    const meaning = orJclError(() => fieldText(new Expander(scope, "submission"), "message", template));
    scope.budget.spend(STEPS_PER_SCOPE);
    if (meaning instanceof JclError) return false;
    first ??= meaning;
    return meaning === first;
  });
}

/** `JOB-value`, or `JOB-n` where that is no name or is taken. */
function freeName({ store }: Work, { runId, name }: ActiveJob, value: string, position: number): string {
  const isFree = (candidate: string): boolean =>
    NAME_PATTERN.test(candidate) && !jobByName(store, { runId, name: candidate });
  let candidate = `${name}-${value}`;
  for (let number = position; !isFree(candidate); number++) {
    candidate = `${name.slice(0, MAX_NAME_LENGTH - 1 - String(number).length)}-${number}`;
  }
  return candidate;
}

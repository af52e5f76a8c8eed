import { NAME_PATTERN } from "../../definitions/base/names.ts";
import type { Input } from "../../definitions/kinds/inputs.ts";
import { message } from "../../messages/message.ts";
import { listSome } from "../../messages/wording.ts";
import { jobByName, type RunJob } from "../../store/queries/jobs.ts";
import { Expander, joinPieces } from "../../symbols/expand.ts";
import { JclError, orJclError, within } from "../../symbols/jcl-error.ts";
import { activationEscape } from "../../symbols/parse-jcl.ts";
import type { Scope } from "../../symbols/scope.ts";
import { chargeChain } from "../activation/chains.ts";
import type { WaitingJob } from "../core/job.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import { updateJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { createJob } from "../life-cycle/job-life.ts";
import { scopeOf } from "../symbols/job-scope.ts";

const MAX_NAME_LENGTH = 64;

/**
 * Adds a copy of the job for each value of the symbol. The job itself becomes a dummy that comes after them all and
 * sets the conditions, so its successors need not know. Returns that dummy's JCL, which is none.
 */
export function multiplyJob(work: Work, job: WaitingJob, symbol: string, scope: Scope): null {
  const { run, definition, earliestStartAt, latestStartAt, deadlineAt } = job;
  const expanded = within("forEach", () => new Expander(scope).values(symbol));
  if (expanded.length === 0) throw new JclError(`forEach: symbol ${symbol} has no value`);
  const excess =
    run.generation > 0 ? chargeChain(work, run, { runs: 0, jobs: expanded.length, repeats: 0 }) : undefined;
  if (excess) throw new JclError(`forEach: ${excess}`);

  const values = expanded.map((pieces) => {
    const given = pieces.some((piece) => piece.givenBy !== undefined || piece.text.includes(scope.sign));
    return { of: job.name, symbol, value: joinPieces(pieces), given };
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
    createJob(work, run, { definition: own, earliestStartAt, latestStartAt, deadlineAt });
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
  const meanings = copies.map((copy) => {
    const user = { ...job, name: `${job.name}-${copy.value}`, definition: { ...job.definition, copy } };
    return orJclError(() => new Expander(scopeOf(work, user), "submission").text(template));
  });
  return meanings.every((meaning) => typeof meaning === "string" && meaning === meanings[0]);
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

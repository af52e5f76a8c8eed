import { NAME_PATTERN } from "../../definitions/base/names.ts";
import { message } from "../../messages/message.ts";
import { listSome } from "../../messages/wording.ts";
import { insertRow } from "../../store/engine/query.ts";
import { jobByName, type RunJob } from "../../store/queries/jobs.ts";
import { Expander, joinPieces } from "../../symbols/expand.ts";
import { JclError, within } from "../../symbols/jcl-error.ts";
import type { Scope } from "../../symbols/scope.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { redefineJob, updateJob } from "../ending/with-job.ts";

const MAX_NAME_LENGTH = 64;

/**
 * Adds a copy of the job for each value of the symbol. The job itself becomes a dummy that comes after them all and
 * sets the outputs, so its successors need not know. Returns that dummy's JCL, which is none.
 */
export function multiplyJob(work: Work, job: ActiveJob, symbol: string, scope: Scope): null {
  const { runId, definition, earliestStartAt, latestStartAt, deadlineAt, alarmAt } = job;
  const expanded = within("forEach", () => new Expander(scope).values(symbol));
  if (expanded.length === 0) throw new JclError(`forEach: symbol ${symbol} has no value`);

  const copies = expanded.map((pieces, index) => {
    const value = joinPieces(pieces);
    const given = pieces.some((piece) => piece.givenBy !== undefined || piece.text.includes(scope.sign));
    const name = freeName(work, job, value, index + 1);
    const copy: RunJob = {
      ...definition,
      name,
      forEach: undefined,
      outputs: undefined,
      copy: { of: job.name, symbol, value, given },
    };
    const times = { earliestStartAt, latestStartAt, deadlineAt, alarmAt };
    insertRow(work.store, "jobs", {
      runId,
      name,
      state: "waiting",
      step: "generate",
      message: "Activated",
      ...times,
      definition: JSON.stringify(copy),
    });
    return name;
  });
  const { name, outputs, instances, symbolTable, escapes } = definition;
  redefineJob(work, job, { name, outputs, instances, symbolTable, escapes, dummy: true, after: copies, copies });
  updateJob(work, job, { earliestStartAt: null, latestStartAt: null, deadlineAt: null });
  work.log(message("jobMultiplied", { symbol, copies: listSome(copies, 10) }), subjectOf(job));
  return null;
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

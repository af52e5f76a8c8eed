import { compare, describeComparison } from "../../definitions/base/comparison.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import type { MailboxInput, SymbolInput, VariableInput } from "../../definitions/kinds/inputs.ts";
import { cite } from "../../messages/wording.ts";
import { insertRow } from "../../store/engine/query.ts";
import type { RunInput } from "../../store/queries/jobs.ts";
import { findRequest } from "../../store/queries/mail.ts";
import { Expander } from "../../symbols/expand.ts";
import { JclError, orJclError } from "../../symbols/jcl-error.ts";
import { joinPieces } from "../../symbols/piece.ts";
import type { Scope } from "../../symbols/scope.ts";
import { durationMs } from "../../time/duration.ts";
import { holderOf } from "../conditions/condition-inputs.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import { masterSymbolsTopic, requestTopic, runSymbolsTopic, variableTopic } from "../core/topics.ts";
import type { Wait } from "../core/wait.ts";
import { refusedWait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { crossingProblem } from "../rights/authority.ts";
import { scopeOf, wordsFor } from "../symbols/job-scope.ts";
import { masterValues } from "../symbols/master-symbols.ts";
import { variableValue } from "../symbols/variables.ts";

function valuesInRun(scope: Scope, name: string): readonly string[] | JclError {
  const { values = [], admit } = scope.find(name) ?? {};
  return admit ? orJclError(() => new Expander(scope).values(name).map(joinPieces)) : values;
}

/** A symbol with several values meets the comparison if one of them does. */
export function symbolWait(work: Work, job: ActiveJob, input: SymbolInput): Wait | undefined {
  const { symbol: name, table } = input;
  const { owner } = job.run;
  const values = table === undefined ? valuesInRun(scopeOf(work, job), name) : masterValues(work, owner, table, name);
  if (!(values instanceof JclError) && values.some((value) => compare(value, input))) return undefined;
  const standing =
    values instanceof JclError
      ? values.message
      : values.length === 0
        ? "it has no value"
        : `it is ${values.map(cite).join(", ")}`;
  return {
    kind: "symbol",
    name,
    text: `symbol ${name}${table ? ` of table ${table}` : ""} ${describeComparison(input)}; ${standing}`,
    topic: table ? masterSymbolsTopic(owner, table) : runSymbolsTopic(job.runId),
    // No event tells that a caller has its right again.
    untilMs: values instanceof JclError ? work.nowMs + durationMs(work.settings.pollInterval) : undefined,
  };
}

export function variableWait(work: Work, input: VariableInput): Wait | undefined {
  const { variable: name } = input;
  const value = variableValue(work, name);
  const isMet = value === undefined ? undefined : compare(value, input);
  if (isMet) return undefined;
  const standing =
    value === undefined
      ? "it does not exist"
      : `it is ${cite(value)}${isMet === undefined ? ", which is no number" : ""}`;
  const text = `job variable ${name} ${describeComparison(input)}; ${standing}`;
  return { kind: "variable", name, text, topic: variableTopic(name), isPermanent: isMet === undefined };
}

/** The request is put into the mailbox only when the job has nothing before it to wait for. Copies may share one. */
export function mailboxWait(work: Work, job: ActiveJob, input: MailboxInput & RunInput): Wait | undefined {
  const { mailbox, text: question, shared } = input;
  const { inputs = [], copy } = job.definition;
  const key = { jobId: shared ? holderOf(work, job).id : job.id, request: `input ${inputs.indexOf(input)}` };
  const request = findRequest(work.store, key);
  if (request?.confirmedBy) return undefined;
  const problem = request ? undefined : crossingProblem(work.store, job.run, { act: "send to", mailbox });
  if (problem) return refusedWait("mailbox", mailbox, problem);
  const ask = (): void => {
    const subject = { ...subjectOf(job), ...(shared && copy && { job: copy.of }) };
    const text = question ? wordsFor(work, job, question) : `May ${formatAddress(subject)} start?`;
    insertRow(work.store, "mail", { ...subject, ...key, mailbox, at: work.nowMs, text });
  };
  const text = `a person to confirm its request in mailbox ${mailbox}`;
  return { kind: "mailbox", name: mailbox, text, topic: requestTopic(key.jobId), ...(!request && { begin: ask }) };
}

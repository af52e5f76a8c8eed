import { compare, describeComparison } from "../../definitions/base/comparison.ts";
import { formatAddress, sameName } from "../../definitions/base/names.ts";
import type { MailboxInput, SymbolInput, VariableInput } from "../../definitions/kinds/inputs.ts";
import { valueList } from "../../definitions/kinds/symbol-table.ts";
import { cite } from "../../messages/wording.ts";
import { insertRow } from "../../store/engine/query.ts";
import { findRequest } from "../../store/queries/mail.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { scopeOf, wordsFor } from "../symbols/job-scope.ts";
import { masterSymbols, masterSymbolsTopic } from "../symbols/master-symbols.ts";
import { runSymbolsTopic } from "../symbols/run-symbols.ts";
import { variableTopic, variableValue } from "../symbols/variables.ts";

/** A symbol with several values meets the comparison if one of them does. */
export function symbolWait(work: Work, job: ActiveJob, input: SymbolInput): Wait | undefined {
  const { symbol: name, table } = input;
  const { owner } = job.run;
  const values =
    table === undefined
      ? (scopeOf(work, job).find(name)?.values ?? [])
      : valueList(masterSymbols(work, owner, table).find((symbol) => sameName(symbol.name, name))?.definition.value);
  if (values.some((value) => compare(value, input))) return undefined;
  const standing = values.length === 0 ? "it has no value" : `it is ${values.map(cite).join(", ")}`;
  return {
    kind: "symbol",
    name,
    text: `symbol ${name}${table ? ` of table ${table}` : ""} ${describeComparison(input)}; ${standing}`,
    topic: table ? masterSymbolsTopic(owner, table) : runSymbolsTopic(job.run),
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

export function requestTopic(jobId: number): string {
  return `request of job ${jobId}`;
}

/** The request is put into the mailbox only when the job has nothing before it to wait for. */
export function mailboxWait(
  work: Work,
  job: ActiveJob,
  { mailbox, text: question }: MailboxInput,
  index: number,
): Wait | undefined {
  const key = { jobId: job.id, request: `input ${index}` };
  const request = findRequest(work.store, key);
  if (request?.confirmedBy) return undefined;
  const ask = (): void => {
    const text = question ? wordsFor(work, job, question) : `May ${formatAddress(subjectOf(job))} start?`;
    insertRow(work.store, "mail", { ...subjectOf(job), ...key, mailbox, at: work.nowMs, text });
  };
  const text = `a person to confirm its request in mailbox ${mailbox}`;
  return { kind: "mailbox", name: mailbox, text, topic: requestTopic(job.id), ...(!request && { begin: ask }) };
}

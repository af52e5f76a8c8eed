import { formatAddress, nameKey } from "../../definitions/base/names.ts";
import { isEmpty } from "../../definitions/kinds/symbol-table.ts";
import { message } from "../../messages/message.ts";
import { insertRow } from "../../store/engine/query.ts";
import { jobsInState, wakeTopic } from "../../store/queries/jobs.ts";
import { answerSymbolRequests, SYMBOL_REQUEST } from "../../store/queries/mail.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { StoredSymbol } from "../../store/queries/symbols.ts";
import { RUN_TABLE } from "../../store/queries/symbols.ts";
import { updateRun } from "../core/job-rows.ts";
import { holdTopic } from "../core/topics.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { crossingProblem } from "../rights/authority.ts";
import { tablesOf } from "../symbols/run-symbols.ts";

/* A new run waits for two things before any JCL is generated: the activation exit, and values for its prompted symbols. */

/** Of the symbols of a network's tables, each name's first, if an activation asks for it. */
export function promptedSymbols(symbols: readonly StoredSymbol[]): StoredSymbol[] {
  const firsts = new Map<string, StoredSymbol>();
  for (const symbol of symbols) firsts.getOrInsert(nameKey(symbol.name), symbol);
  return [...firsts.values()].filter(
    ({ definition: { prompt = "never" }, definition }) =>
      prompt === "always" || (prompt === "if-empty" && isEmpty(definition)),
  );
}

/** The prompted symbols that have no value, stored or given. A sub-network or recovery is not prompted. */
export function lackingSymbols(work: Work, run: Run): StoredSymbol[] {
  if (run.callerRunId !== null) return [];
  const tables = tablesOf(work, run);
  const declared = [...tables].flatMap(([key, table]) => (key === RUN_TABLE ? [] : [...table.values()]));
  return promptedSymbols(declared).filter((symbol) =>
    isEmpty((tables.get(RUN_TABLE)?.get(nameKey(symbol.name)) ?? symbol).definition),
  );
}

export function describeLacking(symbols: readonly StoredSymbol[]): string {
  return symbols
    .map(({ name, definition: { promptText } }) => (promptText ? `${name} (${promptText})` : name))
    .join(", ");
}

/** Once the exit is passed, and whenever the run has got symbols: lets it go on, or asks for what it lacks. */
export function promptForSymbols(work: Work, run: Run): void {
  const { store, nowMs, user } = work;
  const lacking = lackingSymbols(work, run);
  const awaits = lacking.length > 0 ? "symbols" : null;
  if (awaits === run.awaits) return;
  updateRun(work, run, { awaits });
  wakeTopic(store, { topic: holdTopic(run.id) });
  const subject = { owner: run.owner, network: run.network, run: run.run };
  if (!awaits) {
    answerSymbolRequests(store, { runId: run.id, request: SYMBOL_REQUEST, user });
    return;
  }
  const mailbox = promptMailboxOf(work, run);
  const text = `${formatAddress(run)} needs a value for ${describeLacking(lacking)}`;
  // A request belongs to a job, and is withdrawn when none of the run is left to start.
  const jobId = jobsInState(store, { runId: run.id, state: "waiting" })[0]?.id;
  insertRow(store, "mail", { ...subject, mailbox, at: nowMs, text, jobId, request: SYMBOL_REQUEST });
  work.log(message("symbolsRequested", { symbols: describeLacking(lacking), mailbox }), subject);
}

/** The owner's own serves where the one that is named is closed to the run. */
export function promptMailboxOf({ store }: Work, run: Run): string {
  const { promptMailbox: mailbox = run.owner } = run.definition;
  return crossingProblem(store, run, { act: "send to", mailbox }) ? run.owner : mailbox;
}

export function admissionWait(work: Work, run: Run): Wait | undefined {
  const topic = holdTopic(run.id);
  if (run.awaits === "exit") return { kind: "routine", name: "activation", text: "the activation exit", topic };
  if (run.awaits === null) return undefined;
  const text = `a value for ${describeLacking(lackingSymbols(work, run))}; give it with: jobnet symbol set ${formatAddress(run)} NAME=VALUE`;
  return { kind: "mailbox", name: promptMailboxOf(work, run), text, topic };
}

import { nameKey, SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import type { Writers } from "../../definitions/base/writer.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { COMMON_TABLE, valueList } from "../../definitions/kinds/symbol-table.ts";
import { message } from "../../messages/message.ts";
import { listSome } from "../../messages/wording.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { StoredSymbol } from "../../store/queries/symbols.ts";
import { activeSymbolsOf, ownerOfTable, RUN_TABLE, saveActiveSymbol } from "../../store/queries/symbols.ts";
import { CHARACTERS_PER_STEP, STEPS_PER_ROW } from "../../symbols/budget.ts";
import type { Day } from "../../time/days.ts";
import { callChain, wakeDownFrom } from "../core/call-tree.ts";
import { runSymbolsTopic, runSymbolTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { actorNamed } from "../rights/actor.ts";
import { crossingProblem, mayCross, requireAuthority } from "../rights/authority.ts";
import { isForeign } from "../rights/writers.ts";
import { type Assignment, admit, masterSymbols, setMasterValues } from "./master-symbols.ts";

export type SymbolValues = Readonly<Record<string, string | readonly string[]>>;

/** By the name keys of its symbols. */
export type SymbolsByName = Map<string, StoredSymbol>;

const memoKey = (run: Run): string => `symbols ${run.id}`;

/** Values from a person, a request or a routine. */
export function givenAssignments(values: SymbolValues | undefined, writers: Writers): Assignment[] {
  return Object.entries(values ?? {}).map(([name, value]) => ({
    name,
    values: valueList(value),
    given: true,
    writers,
  }));
}

/** The symbols of all master tables that a run of the network gets a copy of, those of the network's own first. */
export function symbolsFor(work: Work, { owner, symbolTable, jobs }: Network, date: Day): StoredSymbol[] {
  const names = [symbolTable, ...jobs.map((job) => job.symbolTable), COMMON_TABLE].flatMap((name) =>
    name ? `${owner}/${name}` : [],
  );
  return [...new Set([...names, `${SYSTEM_OWNER}/${COMMON_TABLE}`].map(nameKey))].flatMap((address) => {
    const [tableOwner = "", table = ""] = address.split("/");
    return masterSymbols(work, tableOwner, table, date);
  });
}

/** A long symbol counts as several. */
function rowsOf(symbols: readonly StoredSymbol[]): number {
  const length = symbols.reduce(
    (sum, { definition }) => valueList(definition.value).reduce((all, text) => all + text.length, sum),
    0,
  );
  return symbols.length + Math.floor(length / (STEPS_PER_ROW * CHARACTERS_PER_STEP));
}

/** Returns the work that it has taken, in rows. */
export function copySymbolTables(work: Work, run: Run, master: Network): number {
  const symbols = symbolsFor(work, master, run.date);
  for (const symbol of symbols) saveActiveSymbol(work.store, run.id, symbol);
  return rowsOf(symbols);
}

/** A run's tables, by the name keys of `OWNER/TABLE`, in the order of `symbolsFor`. */
export function tablesOf(work: Work, run: Run): Map<string, SymbolsByName> {
  return work.remember(memoKey(run), () => {
    const tables = new Map<string, SymbolsByName>();
    const symbols = activeSymbolsOf(work.store, run.id);
    work.charge(run.owner, rowsOf(symbols) * STEPS_PER_ROW);
    for (const symbol of symbols) {
      tables.getOrInsert(nameKey(symbol.symbolTable), new Map()).set(nameKey(symbol.name), symbol);
    }
    return tables;
  });
}

/** The symbol as the first of the run's tables, or else of its callers', declares it. */
export function declarationOf(work: Work, run: Run, name: string): StoredSymbol | undefined {
  const own = tablesOf(work, run)
    .entries()
    .map(([key, table]) => (key === RUN_TABLE ? undefined : table.get(nameKey(name))))
    .find(Boolean);
  return own ?? (run.callerRunId === null ? undefined : declarationOf(work, work.run(run.callerRunId), name));
}

/** Whether what a table declares counts for the run. A foreign caller's table declares nothing. */
export function isTrustedBy(
  { owner }: Run,
  { symbolTable, writers }: StoredSymbol,
  isForeignHere: (writers: Writers) => boolean,
): boolean {
  return [owner, SYSTEM_OWNER].some((own) => sameName(own, ownerOfTable(symbolTable))) || !isForeignHere(writers);
}

type Source = "activation" | "action" | "request";

/**
 * Sets values for the whole run, which come before those of its tables. It refuses one that its symbol does not allow.
 * A rerun takes back what is the run's own work.
 */
export function setRunSymbols(
  work: Work,
  run: Run,
  assignments: readonly Assignment[],
  source: Source,
  isOwnWork = source === "action",
): void {
  if (assignments.length === 0) return;
  const toWriteBack = new Map<string, Assignment[]>();
  for (const assignment of assignments) {
    const { name, given, writers } = assignment;
    const declared = declarationOf(work, run, name);
    const isForeignHere = (some: Writers): boolean => isForeign(work.store, some, run);
    const counts = declared && (source === "request" || isTrustedBy(run, declared, isForeignHere));
    const { definition, note } = admit(work, assignment, counts ? declared.definition : {}, name);
    const check = counts && assignment.isHandedIn && isForeignHere(writers) ? declared.definition.check : undefined;
    const symbol = { symbolTable: RUN_TABLE, name: declared?.name ?? name, given, writers };
    saveActiveSymbol(work.store, run.id, { ...symbol, definition: { ...definition, check } }, isOwnWork);
    work.log(note, run);
    if (declared?.definition.writeBack && !check) toWriteBack.getOrInsert(declared.symbolTable, []).push(assignment);
  }
  for (const [symbolTable, own] of toWriteBack) writeBack(work, run, symbolTable, own, source);
  changedSymbolsOf(
    work,
    run,
    assignments.map(({ name }) => name),
  );
}

/** A person who may write the table needs no right of the run's. */
function writeBack(work: Work, run: Run, symbolTable: string, assignments: Assignment[], source: Source): void {
  const { store } = work;
  const [owner = "", table = ""] = symbolTable.split("/");
  const crossing = { act: "write a master symbol of", owner } as const;
  const person = work.agent === "person" ? actorNamed(store, work.user) : undefined;
  const [holder = run] = callChain(work, run).filter((one) => tablesOf(work, one).has(nameKey(symbolTable)));
  const write = (): void => setMasterValues(work, owner, table, assignments, run);
  if (holder.id === run.id) {
    if (!person || !mayCross(store, person, crossing)) requireAuthority(store, run, crossing);
    write();
  } else {
    // It is a caller's table. That caller has chosen to declare the symbol, so this run does not fail for it.
    const lacksRight =
      source === "request" && person && !sameName(owner, run.owner)
        ? !mayCross(store, person, crossing)
        : crossingProblem(store, source === "activation" ? work.run(run.callerRunId ?? run.id) : run, crossing);
    const isOutsiders = ({ writers }: Assignment): boolean =>
      isForeign(store, writers, { owner }) && isForeign(store, writers, run);
    const isRefused =
      lacksRight ||
      crossingProblem(store, holder, { act: "start", owner: run.owner, network: run.network }) ||
      // A routine is no user, and only its values say whose it is.
      (source === "request" && !person && assignments.some(isOutsiders));
    if (isRefused || work.attempt(write) !== undefined)
      work.log(message("notWrittenBack", { symbols: listSome(assignments.map(({ name }) => name)) }), run);
  }
}

export function changedSymbolsOf(work: Work, run: Run, names: readonly string[]): void {
  work.forget(memoKey(run));
  wakeDownFrom(work, run.id, runSymbolsTopic, ...names.map((name) => (runId: number) => runSymbolTopic(runId, name)));
}

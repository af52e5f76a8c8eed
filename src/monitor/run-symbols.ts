import { nameKey, sameName } from "../definitions/names.ts";
import type { Network } from "../definitions/network.ts";
import { valueList } from "../definitions/symbol-table.ts";
import { message } from "../messages/message.ts";
import { cite } from "../messages/wording.ts";
import { activeSymbolsOf, RUN_TABLE, type StoredSymbol, saveActiveSymbol } from "../store/active-symbols.ts";
import { definitionOf, jobByName, type RunJob, wakeTopic } from "../store/jobs.ts";
import type { Run } from "../store/runs.ts";
import { type ActiveSymbol, Expander, joinPieces, type Scope } from "../symbols/expand.ts";
import { JclError, orJclError } from "../symbols/jcl-error.ts";
import { activationEscape, parseText } from "../symbols/parse-jcl.ts";
import { type Assignment, masterSymbols } from "./master-symbols.ts";
import type { Work } from "./work.ts";

export type Values = Readonly<Record<string, string | readonly string[]>>;

/** A job, or a run as a whole. */
export interface SymbolUser {
  readonly run: Run;
  readonly definition: Pick<RunJob, "symbolTable" | "escapes" | "copy">;
}

type Table = Map<string, StoredSymbol>;

const memoKey = (run: Run): string => `symbols ${run.id}`;

export function runSymbolsTopic(run: Run): string {
  return `symbols of run ${run.id}`;
}

/** Values from a person, a request or a routine. */
export function givenAssignments(values: Values = {}): Assignment[] {
  return Object.entries(values).map(([name, value]) => ({ name, values: valueList(value), given: true }));
}

/** Values that a definition writes. They count as given at run time only if such a value has gone into them. */
export function writtenAssignments(scope: Scope, values: Values = {}): Assignment[] {
  const expander = new Expander(scope);
  return Object.entries(values).map(([name, value]) => {
    const expanded = valueList(value).map((text) => expander.tokens(parseText(text, scope.sign).tokens));
    const given = expanded.flat().some((piece) => piece.givenBy !== undefined || piece.text.includes(scope.sign));
    return { name, values: expanded.map(joinPieces), given };
  });
}

export function copySymbolTables(work: Work, run: Run, { owner, symbolTable, jobs }: Network): void {
  const names = [symbolTable, ...jobs.map((job) => job.symbolTable)].flatMap((name) => (name ? nameKey(name) : []));
  for (const name of new Set(names)) {
    for (const symbol of masterSymbols(work, owner, name)) saveActiveSymbol(work.store, run.id, symbol);
  }
}

/** Sets values for the whole run. They come before those of its tables. */
export function setRunSymbols(work: Work, run: Run, assignments: readonly Assignment[]): void {
  for (const { name, values, given } of assignments) {
    saveActiveSymbol(work.store, run.id, { symbolTable: RUN_TABLE, name, given, definition: { value: [...values] } });
    work.log(message("symbolSet", { symbol: name, value: values.map(cite).join(", ") }), run);
  }
  work.forget(memoKey(run));
  wakeTopic(work.store, { topic: runSymbolsTopic(run) });
}

/** A run's symbols, by the name keys of table and symbol. */
function tablesOf(work: Work, run: Run): Map<string, Table> {
  return work.remember(memoKey(run), () => {
    const tables = new Map<string, Table>();
    for (const symbol of activeSymbolsOf(work.store, run.id)) {
      tables.getOrInsert(nameKey(symbol.symbolTable), new Map()).set(nameKey(symbol.name), symbol);
    }
    return tables;
  });
}

/** What is set for the run, the job's table, the network's, and then the same for each calling job. */
function searchOrder(work: Work, { run, definition }: SymbolUser): Table[] {
  const all = tablesOf(work, run);
  const named = [definition.symbolTable, run.definition.symbolTable].flatMap((name) =>
    name ? `${run.owner}/${name}` : [],
  );
  const own = [RUN_TABLE, ...named].flatMap((name) => all.get(nameKey(name)) ?? []);
  const { copy } = definition;
  const copied = copy && {
    symbolTable: RUN_TABLE,
    name: copy.symbol,
    given: copy.given,
    definition: { value: copy.value },
  };
  const caller =
    run.callerRunId === null ? undefined : jobByName(work.store, { runId: run.callerRunId, name: run.callerJob ?? "" });
  return [
    ...(copied ? [new Map([[nameKey(copied.name), copied]])] : []),
    ...own,
    ...(caller ? searchOrder(work, { run: work.run(caller.runId), definition: definitionOf(caller) }) : []),
  ];
}

export function scopeOf(work: Work, user: SymbolUser): Scope {
  const tables = searchOrder(work, user);
  return {
    sign: activationEscape(user.definition),
    names: () => new Set(tables.flatMap((table) => [...table.values()].map((symbol) => symbol.name))),
    find(name): ActiveSymbol | undefined {
      const found = tables.flatMap((table) => table.get(nameKey(name)) ?? []);
      const [first] = found;
      const declared = found.find((symbol) => !sameName(symbol.symbolTable, RUN_TABLE));
      return (
        first && {
          name: first.name,
          values: valueList(first.definition.value),
          given: first.given,
          raw: declared?.definition.raw ?? false,
        }
      );
    },
  };
}

/** A text that is not code, with its symbols replaced. A fault in it must not hold up a message, so it then stays as written. */
export function wordsFor(work: Work, user: SymbolUser, template: string): string {
  const text = orJclError(() => new Expander(scopeOf(work, user)).text(template));
  return text instanceof JclError ? template : text;
}

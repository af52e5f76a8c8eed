import type { Job } from "../definitions/job.ts";
import { nameKey } from "../definitions/names.ts";
import type { Network } from "../definitions/network.ts";
import { symbolsOf, valueList } from "../definitions/symbol-table.ts";
import { message } from "../messages/message.ts";
import { cite } from "../messages/wording.ts";
import { activeSymbolsOf, RUN_TABLE, type StoredSymbol, saveActiveSymbol } from "../store/active-symbols.ts";
import { findDefinition } from "../store/definitions.ts";
import { wakeTopic } from "../store/jobs.ts";
import type { Run } from "../store/runs.ts";
import type { ActiveSymbol, Scope } from "../symbols/expand.ts";
import { activationEscape } from "../symbols/parse-jcl.ts";
import type { Work } from "./work.ts";

export type GivenValues = Readonly<Record<string, string | readonly string[]>>;

/** A run's symbols, by the name keys of table and symbol. */
type RunTables = Map<string, Map<string, StoredSymbol>>;

const memoKey = (run: Run): string => `symbols ${run.id}`;

export function runSymbolsTopic(run: Run): string {
  return `symbols of run ${run.id}`;
}

export function masterSymbolsTopic(owner: string, table: string): string {
  return `symbols of ${nameKey(`${owner}/${table}`)}`;
}

export function copySymbolTables(work: Work, run: Run, { owner, symbolTable, jobs }: Network): void {
  const names = new Set(
    [symbolTable, ...jobs.map((job) => job.symbolTable)].flatMap((name) => (name ? nameKey(name) : [])),
  );
  for (const tableName of names) {
    const table = findDefinition(work.store, { kind: "symbols", owner, name: tableName });
    for (const [name, definition] of table ? symbolsOf(table) : []) {
      saveActiveSymbol(work.store, run.id, { symbolTable: `${owner}/${tableName}`, name, given: false, definition });
    }
  }
}

/** Sets values for the whole run. They come before those of its tables, and count as given at run time. */
export function setRunSymbols(work: Work, run: Run, values: GivenValues): void {
  for (const [name, value] of Object.entries(values)) {
    const definition = { value: [...valueList(value)] };
    saveActiveSymbol(work.store, run.id, { symbolTable: RUN_TABLE, name, given: true, definition });
    work.log(message("symbolSet", { symbol: name, value: definition.value.map(cite).join(", ") }), run);
  }
  work.forget(memoKey(run));
  wakeTopic(work.store, { topic: runSymbolsTopic(run) });
}

function tablesOf(work: Work, run: Run): RunTables {
  return work.remember(memoKey(run), () => {
    const tables: RunTables = new Map();
    for (const symbol of activeSymbolsOf(work.store, run.id)) {
      tables.getOrInsert(nameKey(symbol.symbolTable), new Map()).set(nameKey(symbol.name), symbol);
    }
    return tables;
  });
}

/** The symbols that a job sees: those set for its run, then its own table, then its network's. */
export function scopeOf(
  work: Work,
  { run, definition }: { run: Run; definition: Pick<Job, "symbolTable" | "escapes"> },
): Scope {
  const all = tablesOf(work, run);
  const named = [definition.symbolTable, run.definition.symbolTable].flatMap((name) =>
    name ? `${run.owner}/${name}` : [],
  );
  const tables = [RUN_TABLE, ...named].flatMap((name) => all.get(nameKey(name)) ?? []);
  return {
    sign: activationEscape(definition),
    names: () => new Set(tables.flatMap((table) => [...table.values()].map((symbol) => symbol.name))),
    find(name): ActiveSymbol | undefined {
      const found = tables.flatMap((table) => table.get(nameKey(name)) ?? []);
      const [first] = found;
      const declared = found.find((symbol) => symbol.symbolTable !== RUN_TABLE);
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

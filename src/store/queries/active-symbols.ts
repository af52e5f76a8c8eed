import { sql } from "kysely";
import type { SymbolDefinition } from "../../definitions/kinds/symbol-table.ts";
import { change, db, many, one } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

/** The table of the values set for one run. */
export const RUN_TABLE = "";

export interface StoredSymbol {
  readonly symbolTable: string;
  readonly name: string;
  readonly given: boolean;
  readonly definition: SymbolDefinition;
}

const upsert = change((p: Row<"activeSymbols">) => {
  const { runId, symbolTable, name, given, definition, replaced } = p;
  return db.replaceInto("activeSymbols").values({ runId, symbolTable, name, given, definition, replaced });
});

const selectRunValue = one((p: { runId: number; name: string }) =>
  db
    .selectFrom("activeSymbols")
    .selectAll()
    .where("runId", "=", p.runId)
    .where("symbolTable", "=", RUN_TABLE)
    .where("name", "=", p.name),
);

const selectOfRun = many((p: { runId: number }) =>
  db.selectFrom("activeSymbols").selectAll().where("runId", "=", p.runId).orderBy(sql`rowid`),
);

/** What an action sets remembers the value that the run had before any action set one. */
export function saveActiveSymbol(store: Store, runId: number, symbol: StoredSymbol, isByAction = false): void {
  const before = isByAction ? selectRunValue(store, { runId, name: symbol.name }) : undefined;
  const replaced = isByAction ? (before?.replaced ?? JSON.stringify(before ?? null)) : null;
  upsert(store, {
    ...symbol,
    runId,
    given: symbol.given ? 1 : 0,
    definition: JSON.stringify(symbol.definition),
    replaced,
  });
}

export function undoValuesOfActions(store: Store, runId: number): void {
  for (const { name, replaced } of selectOfRun(store, { runId })) {
    if (replaced === null) continue;
    const before = JSON.parse(replaced) as Row<"activeSymbols"> | null;
    if (before) upsert(store, before);
    else deleteRunValue(store, { runId, name });
  }
}

export function activeSymbolsOf(store: Store, runId: number): StoredSymbol[] {
  return selectOfRun(store, { runId }).map(({ symbolTable, name, given, definition }) => ({
    symbolTable,
    name,
    given: given === 1,
    definition: JSON.parse(definition) as SymbolDefinition,
  }));
}

export const deleteRunValue = change((p: { runId: number; name: string }) =>
  db
    .deleteFrom("activeSymbols")
    .where("runId", "=", p.runId)
    .where("symbolTable", "=", RUN_TABLE)
    .where("name", "=", p.name),
);

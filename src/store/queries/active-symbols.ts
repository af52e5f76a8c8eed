import { sql } from "kysely";
import type { SymbolDefinition } from "../../definitions/kinds/symbol-table.ts";
import { change, db, many } from "../engine/query.ts";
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
  const { runId, symbolTable, name, given, definition } = p;
  return db.replaceInto("activeSymbols").values({ runId, symbolTable, name, given, definition });
});

const selectOfRun = many((p: { runId: number }) =>
  db.selectFrom("activeSymbols").selectAll().where("runId", "=", p.runId).orderBy(sql`rowid`),
);

export function saveActiveSymbol(store: Store, runId: number, symbol: StoredSymbol): void {
  upsert(store, { ...symbol, runId, given: symbol.given ? 1 : 0, definition: JSON.stringify(symbol.definition) });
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

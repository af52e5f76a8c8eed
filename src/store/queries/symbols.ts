import { sql } from "kysely";
import type { Writers } from "../../definitions/base/writer.ts";
import { writersColumn, writersIn } from "../../definitions/base/writer.ts";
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
  readonly writers: Writers;
  readonly definition: SymbolDefinition;
}

const upsert = change((p: Row<"activeSymbols">) => {
  const { runId, symbolTable, name, given, definition, replaced, writers } = p;
  return db.replaceInto("activeSymbols").values({ runId, symbolTable, name, given, definition, replaced, writers });
});

const overwrite = change(({ runId, symbolTable, name, definition, replaced }: Row<"activeSymbols">) =>
  db
    .updateTable("activeSymbols")
    .set({ definition, replaced })
    .where("runId", "=", runId)
    .where("symbolTable", "=", symbolTable)
    .where("name", "=", name),
);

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
    writers: writersColumn(symbol.writers),
  });
}

/** Changes the run's symbols in place, and those that its actions have replaced. */
export function reviseActiveSymbols(
  store: Store,
  runId: number,
  revise: (symbol: Pick<StoredSymbol, "symbolTable" | "name" | "definition">) => SymbolDefinition,
): void {
  const revised = (row: Row<"activeSymbols">): Row<"activeSymbols"> => {
    const before = JSON.parse(row.replaced ?? "null") as Row<"activeSymbols"> | null;
    const definition = JSON.stringify(revise({ ...row, definition: JSON.parse(row.definition) as SymbolDefinition }));
    return { ...row, definition, replaced: before ? JSON.stringify(revised(before)) : row.replaced };
  };
  for (const row of selectOfRun(store, { runId })) {
    const changed = revised(row);
    if (changed.definition !== row.definition || changed.replaced !== row.replaced) overwrite(store, changed);
  }
}

export function undoValuesOfActions(store: Store, runId: number): void {
  for (const { name, replaced } of selectOfRun(store, { runId })) {
    if (replaced === null) continue;
    const before = JSON.parse(replaced) as Row<"activeSymbols"> | null;
    if (before) upsert(store, { ...before, writers: before.writers ?? null });
    else deleteRunValue(store, { runId, name });
  }
}

export function activeSymbolsOf(store: Store, runId: number): StoredSymbol[] {
  return selectOfRun(store, { runId }).map(({ symbolTable, name, given, definition, writers }) => ({
    symbolTable,
    name,
    given: given === 1,
    writers: writersIn(writers),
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

export function ownerOfTable(symbolTable: string): string {
  return symbolTable.split("/")[0] ?? "";
}

interface TableName {
  readonly owner: string;
  readonly symbolTable: string;
}

export const masterValueOf = one((p: { owner: string; symbolTable: string; name: string }) =>
  db
    .selectFrom("masterValues")
    .select("value")
    .where("owner", "=", p.owner)
    .where("symbolTable", "=", p.symbolTable)
    .where("name", "=", p.name),
);

export const masterValuesOf = many((p: TableName) =>
  db.selectFrom("masterValues").selectAll().where("owner", "=", p.owner).where("symbolTable", "=", p.symbolTable),
);

export const saveMasterValue = change(
  ({ owner, symbolTable, name, value, given, replaces, writers }: Row<"masterValues">) =>
    db.replaceInto("masterValues").values({ owner, symbolTable, name, value, given, replaces, writers }),
);

export const deleteMasterValue = change((p: TableName & { name: string }) =>
  db
    .deleteFrom("masterValues")
    .where("owner", "=", p.owner)
    .where("symbolTable", "=", p.symbolTable)
    .where("name", "=", p.name),
);

import { nameKey, sameName } from "../definitions/names.ts";
import { type SymbolTable, symbolsOf } from "../definitions/symbol-table.ts";
import { message } from "../messages/message.ts";
import { notFound } from "../messages/refusal.ts";
import { cite } from "../messages/wording.ts";
import type { StoredSymbol } from "../store/active-symbols.ts";
import { findDefinition } from "../store/definitions.ts";
import { wakeTopic } from "../store/jobs.ts";
import { deleteMasterValue, masterValuesOf, saveMasterValue } from "../store/master-values.ts";
import type { Subject, Work } from "./work.ts";

/** A value for a symbol. One that is `given` comes from outside the definitions, and must not become code. */
export interface Assignment {
  readonly name: string;
  readonly values: readonly string[];
  readonly given: boolean;
}

export function masterSymbolsTopic(owner: string, table: string): string {
  return `symbols of ${nameKey(`${owner}/${table}`)}`;
}

function definedValue(table: SymbolTable | undefined, name: string): string {
  return JSON.stringify((table && symbolsOf(table).find(([key]) => sameName(key, name))?.[1].value) ?? null);
}

/** A master table's symbols as they are now: as defined, with the values that have been set since. */
export function masterSymbols({ store }: Work, owner: string, tableName: string): StoredSymbol[] {
  const table = findDefinition(store, { kind: "symbols", owner, name: tableName });
  if (!table) return [];
  const symbolTable = `${table.owner}/${table.name}`;
  const symbols = new Map(
    symbolsOf(table).map(([name, definition]): [string, StoredSymbol] => [
      nameKey(name),
      { symbolTable, name, given: false, definition },
    ]),
  );
  for (const { name, value, given } of masterValuesOf(store, { owner, symbolTable: tableName })) {
    const defined = symbols.get(nameKey(name));
    const definition = { ...defined?.definition, value: JSON.parse(value) as string[] };
    symbols.set(nameKey(name), { symbolTable, name: defined?.name ?? name, given: given === 1, definition });
  }
  return [...symbols.values()];
}

export function setMasterSymbol(
  work: Work,
  owner: string,
  symbolTable: string,
  { name, values, given }: Assignment,
  subject: Subject,
): void {
  const table = findDefinition(work.store, { kind: "symbols", owner, name: symbolTable });
  if (!table) throw notFound(`The symbol table ${owner}/${symbolTable}`);
  const value = JSON.stringify(values);
  saveMasterValue(work.store, {
    owner,
    symbolTable,
    name,
    value,
    given: given ? 1 : 0,
    replaces: definedValue(table, name),
  });
  work.log(
    message("symbolSet", { symbol: `${name} of ${table.owner}/${table.name}`, value: values.map(cite).join(", ") }),
    subject,
  );
  wakeTopic(work.store, { topic: masterSymbolsTopic(owner, symbolTable) });
}

/** After a table is applied or deleted. Applying the same file again must not turn a counter back. */
export function reviseMasterValues({ store }: Work, owner: string, symbolTable: string): void {
  const table = findDefinition(store, { kind: "symbols", owner, name: symbolTable });
  for (const row of masterValuesOf(store, { owner, symbolTable })) {
    if (!table || row.replaces !== definedValue(table, row.name)) deleteMasterValue(store, row);
  }
  wakeTopic(store, { topic: masterSymbolsTopic(owner, symbolTable) });
}

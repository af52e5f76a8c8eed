import { nameKey } from "../../definitions/base/names.ts";
import { isValidOn } from "../../definitions/base/versions.ts";
import type { Writers } from "../../definitions/base/writer.ts";
import { joinWriters, writersColumn, writersIn, writersOfText } from "../../definitions/base/writer.ts";
import {
  isSecret,
  type SymbolDefinition,
  type SymbolTable,
  symbolsOf,
  valueList,
} from "../../definitions/kinds/symbol-table.ts";
import { type Message, message } from "../../messages/message.ts";
import { notFound, Refusal } from "../../messages/refusal.ts";
import { cite, listSome } from "../../messages/wording.ts";
import { authorOf, findDefinition, namedVersions } from "../../store/queries/definitions.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import type { StoredSymbol } from "../../store/queries/symbols.ts";
import { deleteMasterValue, masterValueOf, masterValuesOf, saveMasterValue } from "../../store/queries/symbols.ts";
import { STEPS_PER_ROW } from "../../symbols/budget.ts";
import { conform } from "../../symbols/formats.ts";
import type { Day } from "../../time/days.ts";
import type { Subject } from "../core/subject.ts";
import { masterSymbolsTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";

/** A value for a symbol. One that is `given` comes from outside the definitions, and must not become code. */
export interface Assignment {
  readonly name: string;
  readonly values: readonly string[];
  readonly given: boolean;
  readonly writers: Writers;
  /** By another run's `set`, so no `check` has seen it. */
  readonly isHandedIn?: true;
}

const byName = new WeakMap<SymbolTable, Map<string, SymbolDefinition>>();

function definedSymbol(table: SymbolTable | undefined, name: string): SymbolDefinition {
  const index = (one: SymbolTable) => new Map(symbolsOf(one).map(([key, symbol]) => [nameKey(key), symbol]));
  return (table && byName.getOrInsertComputed(table, index).get(nameKey(name))) ?? {};
}

function definedValue(table: SymbolTable | undefined, name: string): string {
  const symbol = definedSymbol(table, name);
  return JSON.stringify(isSecret(symbol) ? { secret: symbol.value } : (symbol.value ?? null));
}

/** The values as a symbol of this declaration keeps them, or a refusal. */
export function conformAll(name: string, values: readonly string[], declared: SymbolDefinition): string[] {
  const refusal = (reason: string): Refusal =>
    new Refusal("invalid", message("symbolRefused", { symbol: name, reason }));
  if (isSecret(declared) && values.length !== 1) throw refusal("a secret has one value");
  return values.map((text) => {
    const conformed = conform(text, declared);
    if ("problem" in conformed) throw refusal(`${isSecret(declared) ? "the value" : cite(text)} ${conformed.problem}`);
    return conformed.value;
  });
}

/** What to store for an assignment, and what to log of it. */
export function admit(
  work: Work,
  { name, values }: Assignment,
  declared: SymbolDefinition,
  symbol: string,
): { definition: SymbolDefinition; note: Message } {
  const value = conformAll(name, values, declared);
  if (!isSecret(declared))
    return { definition: { value }, note: message("symbolSet", { symbol, value: listSome(value.map(cite), 20) }) };
  const sealed = value.map((text) => text && work.engine.vault.seal(text));
  return { definition: { value: sealed, secret: true }, note: message("symbolSet", { symbol, value: "a secret" }) };
}

export function withSecretsSealed({ engine }: Work, table: SymbolTable): SymbolTable {
  const sealed = symbolsOf(table).flatMap(([name, symbol]) =>
    isSecret(symbol)
      ? [[name, { ...symbol, value: valueList(symbol.value).map((text) => text && engine.vault.seal(text)) }]]
      : [],
  );
  return { ...table, symbols: { ...table.symbols, ...Object.fromEntries(sealed) } };
}

/** A master table's symbols as they are now: as the date's version defines them, with the values that have been set since. */
export function masterSymbols({ store }: Work, owner: string, tableName: string, date?: Day): StoredSymbol[] {
  const identity = { kind: "symbols", owner, name: tableName } as const;
  const table =
    (date && namedVersions(store, identity).find((one) => isValidOn(one, date))) || findDefinition(store, identity);
  if (!table) return [];
  const symbolTable = `${table.owner}/${table.name}`;
  const authors = writersOfText({ owner: table.owner, author: authorOf(store, table) });
  const symbols = new Map(
    symbolsOf(table).map(([name, definition]): [string, StoredSymbol] => [
      nameKey(name),
      { symbolTable, name, given: false, writers: authors, definition },
    ]),
  );
  const unnamed = table.version ? findDefinition(store, identity) : undefined;
  for (const { name, value, given, writers } of masterValuesOf(store, { owner, symbolTable: tableName })) {
    const defined = symbols.get(nameKey(name));
    // Whether a set value is sealed is the unnamed table's matter, so it says what a version does not.
    const { file, ...declared } = defined?.definition ?? definedSymbol(unnamed, name);
    const definition = { ...declared, ...(file && { secret: true }), value: JSON.parse(value) as string[] };
    symbols.set(nameKey(name), {
      symbolTable,
      name: defined?.name ?? name,
      given: given === 1,
      writers: joinWriters(authors, writersIn(writers)),
      definition,
    });
  }
  return [...symbols.values()];
}

const memoKey = (owner: string, symbolTable: string): string => nameKey(`table ${owner}/${symbolTable}`);

/** Of one symbol of the unnamed table, without reading the others. */
export function masterValues(work: Work, owner: string, symbolTable: string, name: string): string[] {
  const { store } = work;
  const table = work.remember(memoKey(owner, symbolTable), () => {
    const found = findDefinition(store, { kind: "symbols", owner, name: symbolTable });
    work.charge(owner, Object.keys(found?.symbols ?? {}).length * STEPS_PER_ROW);
    return found;
  });
  const row = table && masterValueOf(store, { owner, symbolTable, name });
  return row ? (JSON.parse(row.value) as string[]) : [...valueList(definedSymbol(table, name).value)];
}

export function setMasterValues(
  work: Work,
  owner: string,
  symbolTable: string,
  assignments: readonly Assignment[],
  subject: Subject,
): void {
  const table = findDefinition(work.store, { kind: "symbols", owner, name: symbolTable });
  if (!table) throw notFound(`The symbol table ${owner}/${symbolTable}`);
  for (const assignment of assignments) {
    const { name, given } = assignment;
    const { definition, note } = admit(
      work,
      assignment,
      definedSymbol(table, name),
      `${name} of ${table.owner}/${table.name}`,
    );
    saveMasterValue(work.store, {
      owner,
      symbolTable,
      name,
      value: JSON.stringify(definition.value),
      given: given ? 1 : 0,
      writers: writersColumn(assignment.writers),
      replaces: definedValue(table, name),
    });
    work.log(note, subject);
  }
  wakeTopic(work.store, { topic: masterSymbolsTopic(owner, symbolTable) });
}

/** After a table is applied or deleted. Applying the same file again must not turn a counter back. */
export function reviseMasterValues(work: Work, owner: string, symbolTable: string): void {
  const { store } = work;
  work.forget(memoKey(owner, symbolTable));
  const table = findDefinition(store, { kind: "symbols", owner, name: symbolTable });
  for (const row of masterValuesOf(store, { owner, symbolTable })) {
    if (!table || row.replaces !== definedValue(table, row.name)) deleteMasterValue(store, row);
  }
  wakeTopic(store, { topic: masterSymbolsTopic(owner, symbolTable) });
}

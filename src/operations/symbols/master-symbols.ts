import { z } from "zod";
import { matchesPattern, nameKey, sameName } from "../../definitions/base/names.ts";
import { fields, flag, name, namePattern } from "../../definitions/base/values.ts";
import { joinWriters } from "../../definitions/base/writer.ts";
import { type SymbolTable, symbolName, symbolsOf } from "../../definitions/kinds/symbol-table.ts";
import { message } from "../../messages/message.ts";
import { invalid, notFound, Refusal } from "../../messages/refusal.ts";
import { didYouMean } from "../../messages/wording.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { writersOfActor } from "../../monitor/rights/writers.ts";
import { retractPlainValues } from "../../monitor/symbols/former-values.ts";
import { masterSymbols, reviseMasterValues, setMasterValues } from "../../monitor/symbols/master-symbols.ts";
import { givenAssignments } from "../../monitor/symbols/run-symbols.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { deleteMasterValue, masterValuesOf, saveMasterValue } from "../../store/queries/symbols.ts";
import { admitDefinition } from "../base/definition-rights.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { requireOwner } from "../base/rights.ts";
import { save } from "../definitions/apply-definitions.ts";
import { warnedSchema, withWarnings } from "../definitions/consequences.ts";
import { assignments, checkEntered, finderOf, symbolView, symbolViewSchema } from "./prompts.ts";

const tableAddress = { owner: name, table: name };

function requireTable({ store }: Work, actor: Actor, { owner, table }: { owner: string; table: string }): SymbolTable {
  requireOwner(actor, owner);
  const catalog = storedCatalog(store);
  const found = catalog.find({ kind: "symbols", owner, name: table });
  if (!found) throw notFound(`The symbol table ${owner}/${table}`, didYouMean(table, catalog.names("symbols", owner)));
  return found;
}

export const listMasterSymbols = operation({
  summary: "The symbols of a master table",
  input: fields({ ...tableAddress, name: namePattern.default("*") }),
  output: z.object({ symbols: z.array(symbolViewSchema) }),
  run({ monitor, actor }, input) {
    const work = monitor.view();
    const table = requireTable(work, actor, input);
    const symbols = masterSymbols(work, table.owner, table.name).filter((one) => matchesPattern(one.name, input.name));
    actor.caller?.read.push(...joinWriters(...symbols.map(({ writers }) => writers)));
    return { symbols: symbols.map(symbolView) };
  },
});

export const setMasterSymbols = operation({
  summary: "Set values in a master table, for later runs",
  input: fields({ ...tableAddress, symbols: assignments }),
  output: doneSchema,
  async run(context, input) {
    const { monitor, actor } = context;
    const view = monitor.view();
    const { owner, name: table } = requireTable(view, actor, input);
    const declared = masterSymbols(view, owner, table);
    await checkEntered(context, input.symbols, finderOf(declared), {
      owner,
    });
    return monitor.transact(actor.name, (work) => {
      setMasterValues(
        work,
        owner,
        table,
        givenAssignments(input.symbols, writersOfActor(work.store, actor, { owner })),
        { owner },
      );
      return message("symbolsSet", { symbols: Object.keys(input.symbols).join(", ") });
    });
  },
});

export const resetMasterSymbol = operation({
  summary: "Remove a value that was set in a master table, so that the definition's counts again",
  input: fields({ ...tableAddress, name: symbolName }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { owner, name: symbolTable } = requireTable(work, actor, input);
      if (deleteMasterValue(work.store, { owner, symbolTable, name: input.name }) === 0) {
        throw notFound(`A value of ${input.name} set in ${owner}/${symbolTable}`);
      }
      reviseMasterValues(work, owner, symbolTable);
      return done(work, message("symbolReset", { symbol: `${input.name} of ${owner}/${symbolTable}` }), { owner });
    }),
});

export const copySymbols = operation({
  summary: "Copy a master table, or one of its symbols, into another table, which is made if need be",
  input: fields({
    ...tableAddress,
    name: symbolName.optional().describe("Only this symbol."),
    toOwner: name,
    toTable: name,
    toName: symbolName.optional(),
    overwrite: flag.optional(),
  }),
  output: warnedSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { store } = work;
      const { toOwner: owner, toTable: symbolTable } = input;
      const source = requireTable(work, actor, input);
      requireOwner(actor, owner);
      if (input.toName && !input.name) throw invalid("only one symbol can get a new name");
      const isChosen = (symbol: string): boolean => sameName(symbol, input.name ?? symbol);
      const names = masterSymbols(work, source.owner, source.name).flatMap((one) =>
        isChosen(one.name) ? (input.toName ?? one.name) : [],
      );
      if (names.length === 0) throw notFound(`A symbol ${input.name ?? "to copy"} in ${source.owner}/${source.name}`);
      const keys = new Set(names.map(nameKey));
      const isReplaced = (symbol: string): boolean => keys.has(nameKey(symbol));
      const taken = masterSymbols(work, owner, symbolTable).find((one) => isReplaced(one.name));
      if (taken && !input.overwrite)
        throw new Refusal("conflict", message("symbolExists", { what: `${taken.symbolTable}/${taken.name}` }));

      // A value that was set stays one, so that what was given at run time does not turn into a definition's text.
      const setValues = masterValuesOf(store, { owner: source.owner, symbolTable: source.name }).filter((row) =>
        isChosen(row.name),
      );
      const target = storedCatalog(store).find({ kind: "symbols", owner, name: symbolTable });
      const kept = Object.entries(target?.symbols ?? {}).filter(([symbol]) => !isReplaced(symbol));
      const copied = symbolsOf(source).flatMap(([symbol, definition]) =>
        isChosen(symbol) ? [[input.toName ?? symbol, definition]] : [],
      );
      const merged: SymbolTable = {
        kind: "symbols",
        owner,
        name: symbolTable,
        ...target,
        symbols: Object.fromEntries([...kept, ...copied]),
      };
      admitDefinition(work, actor, merged);
      const warnings = retractPlainValues(work, merged).map((text) => ({ text }));
      for (const symbol of names) deleteMasterValue(store, { owner, symbolTable, name: symbol });
      save(work, actor, merged);
      for (const row of setValues)
        saveMasterValue(store, { ...row, owner, symbolTable, name: input.toName ?? row.name });
      const note = message("symbolsSet", { symbols: `${names.join(", ")} in ${owner}/${symbolTable}` });
      return withWarnings(done(work, note, { owner }), warnings);
    }),
});

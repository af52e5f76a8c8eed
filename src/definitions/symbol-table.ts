import { z } from "zod";
import { DEFAULT_OWNER } from "./names.ts";
import { description, fields, flag, matching, name, text } from "./values.ts";

export const MAX_SYMBOL_VALUE_LENGTH = 65_536;

export const symbolName = matching(
  /^(?![Pp]-)(?=.{1,64}$)[\w-]*\w$/,
  'is not a symbol name; use 1 to 64 letters, digits, "-" and "_", without "-" at the end or the reserved "P-" at the start',
);

const oneValue = text.max(MAX_SYMBOL_VALUE_LENGTH).meta({ type: ["string", "number", "boolean"] });
export const symbolValues = z.union([oneValue, z.array(oneValue).max(10_000)]);

const symbolSchema = fields({
  value: symbolValues.optional().describe("One value, or a list of values."),
  raw: flag.optional().describe("Let a value given at run time into a script unquoted, whatever it holds."),
  description,
});

export const symbolTableSchema = fields({
  kind: z.literal("symbols"),
  owner: name.default(DEFAULT_OWNER),
  name,
  description,
  symbols: z.record(symbolName, z.union([...symbolValues.options, symbolSchema])),
});

export type SymbolTable = z.output<typeof symbolTableSchema>;
export type SymbolDefinition = z.output<typeof symbolSchema>;

/** A table's symbols, each in the long form. */
export function symbolsOf(table: SymbolTable): [name: string, symbol: SymbolDefinition][] {
  return Object.entries(table.symbols).map(([key, symbol]) => [
    key,
    typeof symbol === "string" || Array.isArray(symbol) ? { value: symbol } : symbol,
  ]);
}

export function valueList(value: string | readonly string[] | undefined): readonly string[] {
  return typeof value === "string" ? [value] : (value ?? []);
}

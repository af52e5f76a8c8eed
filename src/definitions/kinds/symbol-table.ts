import { z } from "zod";
import { isNumber } from "../base/comparison.ts";
import { DEFAULT_OWNER } from "../base/names.ts";
import { description, fields, filledText, flag, matching, name, oneOf, text, textWithout } from "../base/values.ts";
import { versionFields } from "../base/versions.ts";

export const MAX_SYMBOL_VALUE_LENGTH = 65_536;

/** The table of this name is searched for all networks of its owner; SYSDBA's, for everyone's. */
export const COMMON_TABLE = "A";

export const symbolName = matching(
  /^(?![Pp]-)(?=.{1,64}$)[\w-]*\w$/,
  'is not a symbol name; use 1 to 64 letters, digits, "-" and "_", without "-" at the end or the reserved "P-" at the start',
);

const oneValue = text.max(MAX_SYMBOL_VALUE_LENGTH).meta({ type: ["string", "number", "boolean"] });
export const symbolValues = z.union([oneValue, z.array(oneValue).max(10_000)]);

const bound = textWithout((value) => (isNumber(value) ? undefined : "is not a number"))
  .meta({ type: ["number", "string"] })
  .optional();

const symbolSchema = fields({
  value: symbolValues.optional().describe("One value, or a list of values."),
  format: oneOf("A", "D", "L", "N", "U")
    .optional()
    .describe("A any text, D a date, L lower case, N a number, U upper case."),
  min: bound,
  max: bound,
  check: name.optional().describe("A routine that must accept a value that is entered."),
  prompt: oneOf("always", "if-empty", "never")
    .optional()
    .describe("When an activation asks for it; the default is never."),
  promptText: filledText.max(1000).optional(),
  writeBack: flag.optional().describe("A value set for a run is set in the master table too."),
  raw: flag.optional().describe("Let a value given at run time into a script unquoted, whatever it holds."),
  secret: flag.optional().describe("Stored encrypted, masked wherever it is shown, and usable only in env."),
  file: filledText
    .optional()
    .describe("A secret that is read from this file, or systemd credential, when a job starts."),
  description,
});

export const symbolTableSchema = fields({
  kind: z.literal("symbols"),
  owner: name.default(DEFAULT_OWNER),
  name,
  ...versionFields,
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

/** A secret's stored `value` is encrypted. */
export function isSecret({ secret, file }: SymbolDefinition): boolean {
  return secret === true || file !== undefined;
}

export function isEmpty({ value, file }: SymbolDefinition): boolean {
  return file === undefined && valueList(value).every((one) => one === "");
}

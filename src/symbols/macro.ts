import { z } from "zod";
import { nameKey } from "../definitions/base/names.ts";
import type { Emission } from "./assemble-jcl.ts";
import { Expander, MAX_JCL_LENGTH } from "./expand.ts";
import { isHarmless, isSuspect } from "./foreign-values.ts";
import { JclError, orJclError } from "./jcl-error.ts";
import type { JclLine } from "./parse-jcl.ts";
import { joinPieces } from "./piece.ts";
import type { Scope } from "./scope.ts";

export const MACRO_FILE = "macro";

/** Runs in the sandbox. A macro puts out line numbers and values only; the text is assembled outside. */
const RUNTIME = `
function __start({ p, symbols, maxLength }) {
  const lines = [], read = new Set();
  const { value: copyValue } = p;
  if (Object.hasOwn(symbols, "P-MPA") && copyValue != null)
    Object.defineProperty(p, "value", { enumerable: true, get: () => (read.add("P-MPA"), copyValue) });
  let length = 0;
  class Quoted { constructor(text) { this.text = text; } toString() { throw new Error("quote(…) must be the whole expression"); } }
  const textOf = (value) => {
    if (["string", "number", "bigint", "boolean"].includes(typeof value)) return String(value);
    throw new Error("the expression gives " + (value == null ? value : "a list or object") + ", not text or a number");
  };
  const values = (name) => {
    const key = String(name).toUpperCase();
    if (!Object.hasOwn(symbols, key)) throw Object.assign(new Error("symbol " + name + " is not to be had"), { missingSymbol: String(name) });
    read.add(key);
    return [...symbols[key].values];
  };
  const symbol = (name) => {
    const all = values(name);
    if (all.length !== 1) throw new Error("symbol " + name + " has " + all.length + " values; read it with values()");
    return all[0];
  };
  const emit = (line, fixedLength, ...inserted) => {
    const texts = inserted.map((value) => (value instanceof Quoted ? [value.text] : textOf(value)));
    length += texts.reduce((sum, text) => sum + String(text).length, fixedLength);
    if (length > maxLength) throw new Error("the macro's output passes the size cap of 4 MiB");
    lines.push(texts.length > 0 ? [line, texts] : line);
  };
  return { symbol, values, quote: (value) => new Quoted(textOf(value)), emit, result: () => ({ lines, read: [...read] }) };
}`;

/** The module that runs a macro. Each line of the macro is the same line of the module, so errors point at it. */
export function macroModule(lines: readonly JclLine[]): string {
  const body = lines.map((line, index) => {
    if (line.kind === "code") return line.code;
    const length = line.tokens.reduce((sum, token) => sum + (token.kind === "text" ? token.text.length : 0), 0);
    return `__emit(${[index + 1, length, ...line.expressions.map((code) => `(${code})`)].join(", ")});`;
  });
  const head =
    "export default function (__input) { const p = __input.p, { symbol, values, quote, emit: __emit, result: __result } = __start(__input); (() => {";
  return `${head}${body.join("\n")}\n})(); return __result(); }${RUNTIME}`;
}

interface MacroSymbol {
  readonly values: readonly string[];
  readonly risky: boolean;
  /** Its foreign values, and whether one of them is more than a plain word. */
  readonly foreign: readonly string[];
  readonly suspect: boolean;
}

export interface MacroInput {
  readonly p: object;
  readonly symbols: Record<string, MacroSymbol>;
  readonly maxLength: number;
}

/** A symbol that cannot be resolved is left out; the reason matters only if the macro asks for it. */
export function macroInput(p: object, scope: Scope): MacroInput {
  const symbols = [...scope.names(), ...scope.answers.keys()].flatMap((name): [string, MacroSymbol][] => {
    const values = orJclError(() => new Expander(scope).values(name));
    if (values instanceof JclError && scope.budget.isUsedUp) throw values;
    if (values instanceof JclError) return [];
    const risky = values
      .flat()
      .some(
        ({ givenBy, text }) =>
          givenBy !== undefined && (!isHarmless(text) || text.includes(scope.submissionSign ?? "\0")),
      );
    const foreign = values.filter((pieces) => pieces.some((piece) => piece.foreign)).map(joinPieces);
    const suspect = values.flat().some((piece) => piece.foreign && isSuspect(piece.text, piece.isNumber));
    return [[nameKey(name), { values: values.map(joinPieces), risky, foreign, suspect }]];
  });
  return { p, symbols: Object.fromEntries(symbols), maxLength: MAX_JCL_LENGTH };
}

const outputSchema = z.object({
  lines: z.array(z.union([z.int(), z.tuple([z.int(), z.array(z.union([z.string(), z.tuple([z.string()])]))])])),
  read: z.array(z.string()),
});

/**
 * What the macro put out. JavaScript can reshape a value beyond recognition, so once a macro has read a run-time
 * value that could become code, an option or a path, all of its expressions are treated as that value.
 */
export function macroEmissions(output: unknown, { symbols }: MacroInput, replaced: Map<string, string>): Emission[] {
  const parsed = outputSchema.safeParse(output);
  if (!parsed.success) throw new JclError("the macro's braces do not match");
  const givenBy = parsed.data.read.find((key) => symbols[key]?.risky);
  const suspect = parsed.data.read.find(
    (key) => symbols[key]?.suspect || (symbols[key]?.risky && symbols[key].foreign.length > 0),
  );
  const foreignValues = new Map(
    parsed.data.read.flatMap(
      (key) =>
        symbols[key]?.foreign
          .flatMap((text) => [text, ...text.split(/[,:=@+%]/)])
          .map((text) => [text.toLowerCase(), key] as const) ?? [],
    ),
  );
  for (const key of parsed.data.read) replaced.set(key, symbols[key]?.values.join(", ") ?? "");
  return parsed.data.lines.map((entry) => {
    const [line, texts] = typeof entry === "number" ? [entry, []] : entry;
    const inserted = texts.map((one) => {
      const text = typeof one === "string" ? one : one[0];
      const key = text.toLowerCase();
      const foreign = suspect ?? foreignValues.get(key) ?? foreignValues.get(/^\S+/.exec(key)?.[0] ?? key);
      return { text, givenBy, foreign, isNumber: !suspect, quoted: typeof one !== "string" };
    });
    return { line, inserted };
  });
}

import type { Job } from "../definitions/kinds/job.ts";
import { JclError, onLine } from "./jcl-error.ts";

export type Token =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "symbol"; readonly name: string }
  | {
      readonly kind: "function";
      readonly name: string;
      readonly sign: string;
      readonly parameters: readonly (readonly Token[])[];
    }
  | { readonly kind: "quoted"; readonly tokens: readonly Token[] }
  | { readonly kind: "expression"; readonly index: number };

export interface TextLine {
  readonly kind: "text";
  readonly tokens: readonly Token[];
  /** The JavaScript of the line's `§{…}`, in the order of their tokens' indexes. */
  readonly expressions: readonly string[];
}

export type JclLine = TextLine | { readonly kind: "code"; readonly code: string };

const DEFAULT_ESCAPE = "§";
const MAX_FUNCTION_NESTING = 8;
// A name does not end in "-", so that `§A-§B` reads as two symbols.
const SYMBOL_NAME = /\*?[\w-]*\w/y;
const FUNCTION_HEAD = /[!?]([\w-]+)</y;

export function activationEscape(job: Pick<Job, "escapes">): string {
  return job.escapes?.activation ?? DEFAULT_ESCAPE;
}

/** One line, with its line end. */
export function parseJcl(text: string, sign: string, isMacro: boolean): JclLine {
  const body = text.trimStart();
  const isCode = isMacro && body.startsWith(sign) && /^(\s|$)/.test(body.slice(sign.length));
  return isCode ? { kind: "code", code: body.slice(sign.length).trim() } : parseText(text, sign, isMacro);
}

/** Plain JCL in which nothing but symbols and functions is looked for. */
export function parseLines(source: string, sign: string): JclLine[] {
  return source.split(/(?<=\n)/).map((text, index) => onLine(index + 1, () => parseText(text, sign)));
}

/** Finds the symbols, function calls and, in a macro, expressions of one text. */
export function parseText(text: string, sign: string, isMacro = false): TextLine {
  const expressions: string[] = [];
  let position = 0;

  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = position;
    const found = pattern.exec(text);
    if (found) position = pattern.lastIndex;
    return found;
  };

  const afterEscape = (depth: number): Token => {
    if (text.startsWith(sign, position)) {
      position += sign.length;
      return { kind: "text", text: sign };
    }
    if (isMacro && text[position] === "{") {
      const end = expressionEnd(text, position + 1);
      if (end === undefined) throw new JclError(`${sign}{ is not closed; end the expression with } on the same line`);
      expressions.push(text.slice(position + 1, end));
      position = end + 1;
      return { kind: "expression", index: expressions.length - 1 };
    }
    const functionName = take(FUNCTION_HEAD)?.[1];
    if (functionName) return functionCall(functionName, depth + 1);
    const name = take(SYMBOL_NAME)?.[0];
    if (!name) return { kind: "text", text: sign };
    if (text[position] === ".") position += 1;
    return { kind: "symbol", name };
  };

  const functionCall = (name: string, depth: number): Token => {
    if (depth > MAX_FUNCTION_NESTING) throw new JclError(`functions nest more than ${MAX_FUNCTION_NESTING} deep`);
    const parameters: Token[][] = [];
    do {
      parameters.push(tokensUntil(",>", depth));
      if (position >= text.length) throw new JclError(`${sign}!${name}< is not closed; end it with >`);
    } while (text[position++] === ",");
    return { kind: "function", name, sign, parameters };
  };

  const tokensUntil = (stops: string, depth: number): Token[] => {
    const tokens: Token[] = [];
    let start = position;
    const flush = (): void => {
      if (position > start) tokens.push({ kind: "text", text: text.slice(start, position) });
    };
    while (position < text.length && !stops.includes(text.charAt(position))) {
      if (!text.startsWith(sign, position)) position += 1;
      else {
        flush();
        position += sign.length;
        tokens.push(afterEscape(depth));
        start = position;
      }
    }
    flush();
    return tokens;
  };

  return { kind: "text", tokens: tokensUntil("", 0), expressions };
}

/** The position of the brace that closes an expression; braces inside its strings do not count. */
function expressionEnd(text: string, start: number): number | undefined {
  let depth = 0;
  let quote = "";
  for (let position = start; position < text.length; position++) {
    const character = text.charAt(position);
    if (character === "\\") position += 1;
    else if (quote) quote = character === quote ? "" : quote;
    else if ("\"'`".includes(character)) quote = character;
    else if (character === "{") depth += 1;
    else if (character === "}" && depth-- === 0) return position;
  }
  return undefined;
}

import { nameKey } from "../definitions/base/names.ts";
import { didYouMean } from "../messages/wording.ts";
import { dateFunction, formulaFunction } from "./date-functions.ts";
import { inCase } from "./formats.ts";
import { JclError, type MissingValue, missingValueKey } from "./jcl-error.ts";
import { parseText, type Token } from "./parse-jcl.ts";
import type { ActiveSymbol, Scope } from "./scope.ts";

/** A stretch of generated text that remembers how far it can be trusted. */
export interface Piece {
  readonly text: string;
  /** The symbol whose run-time value this comes from. */
  readonly givenBy?: string | undefined;
  /** To be inserted quoted for the shell. */
  readonly quoted?: boolean;
  readonly secret?: boolean;
}

export const MAX_JCL_LENGTH = 4 * 1024 * 1024;
const MAX_SYMBOL_NESTING = 32;
const MAX_REPLACEMENTS = 1_000_000;

const PARAMETER_COUNTS = new Map([
  ["Q", [1]],
  ["MV", [2]],
  ["MM", [1]],
  ["TIMN", [1]],
  ["D", [1, 2, 3]],
  ["W", [1]],
]);

export function joinPieces(pieces: readonly Piece[]): string {
  return pieces.map((piece) => piece.text).join("");
}

function madeFrom(pieces: readonly Piece[], text: string): Piece {
  return {
    text,
    givenBy: pieces.find((piece) => piece.givenBy)?.givenBy,
    secret: pieces.some((piece) => piece.secret),
  };
}

/** Replaces the symbols and functions of one job's texts, within one budget for all of them. */
export class Expander {
  /** What has been replaced by what, for the log. */
  readonly replaced = new Map<string, string>();
  private readonly trail: string[] = [];
  private replacements = 0;
  private length = 0;

  /** At `submission` both escapes count. Only for an `environment` are secrets revealed. */
  constructor(
    readonly scope: Scope,
    readonly purpose: "activation" | "submission" | "environment" = "activation",
  ) {}

  /** A text that is not code, such as a path or the value of a variable. */
  text(template: string): string {
    return joinPieces(this.pieces(template));
  }

  pieces(template: string): Piece[] {
    const { sign, submissionSign } = this.scope;
    const { tokens } = parseText(template, sign);
    if (this.purpose === "activation" || !submissionSign) return this.tokens(tokens);
    return this.tokens(
      tokens.flatMap((token) => (token.kind === "text" ? parseText(token.text, submissionSign).tokens : token)),
    );
  }

  tokens(tokens: readonly Token[], inserted: readonly Piece[] = []): Piece[] {
    return tokens.flatMap((token) => {
      switch (token.kind) {
        case "text":
          return this.counted({ text: token.text });
        case "expression":
          return this.counted(inserted[token.index] ?? { text: "" });
        case "quoted":
          return quoted(this.tokens(token.tokens, inserted));
        case "symbol":
          return this.noted(token.name, this.onlyValue(token.name));
        default: {
          const parameters = token.parameters.map((parameter) => this.tokens(parameter, inserted));
          const texts = parameters.map((parameter) => joinPieces(parameter).trim());
          if (parameters.flat().some((piece) => piece.secret))
            throw new JclError("a secret cannot be a function's parameter");
          return this.noted(`!${token.name}<${texts}>`, this.call(token.name, token.sign, texts, parameters.flat()));
        }
      }
    });
  }

  /** Each value of a symbol, with the symbols in it replaced. */
  values(name: string): Piece[][] {
    const symbol = this.find(name);
    if (++this.replacements > MAX_REPLACEMENTS) throw new JclError(`more than ${MAX_REPLACEMENTS} replacements`);
    if (symbol.reveal) {
      if (this.purpose === "environment") return [[{ text: symbol.reveal(), secret: true }]];
      throw new JclError(
        `symbol ${name} is secret, and reaches a job only through its environment; write env: { NAME: "${this.scope.sign}${name}" }`,
      );
    }
    if (symbol.given)
      return symbol.values.map((text) => [this.counted({ text, givenBy: symbol.raw ? undefined : symbol.name })]);

    const key = nameKey(name);
    if (this.trail.includes(key)) {
      throw new JclError(`circular symbols: ${[...this.trail.slice(this.trail.indexOf(key)), key].join(" -> ")}`);
    }
    if (this.trail.length >= MAX_SYMBOL_NESTING) throw new JclError(`symbols nest over ${MAX_SYMBOL_NESTING} deep`);
    this.trail.push(key);
    try {
      const cased = (piece: Piece): Piece =>
        piece.secret ? piece : { ...piece, text: inCase(piece.text, symbol.format) };
      return symbol.values.map((value) => this.pieces(value).map(cased));
    } finally {
      this.trail.pop();
    }
  }

  private find(name: string): ActiveSymbol {
    const { scope } = this;
    const need: MissingValue = { kind: "symbol", name };
    const symbol = scope.find(name);
    const supplied = symbol ? undefined : scope.answers.get(missingValueKey(need));
    if (symbol || supplied) return symbol ?? { name, values: supplied ?? [], given: true };
    throw new JclError(`symbol ${name} is not defined${didYouMean(name, scope.names())}`, undefined, need);
  }

  private onlyValue(name: string): Piece[] {
    const [first, ...others] = this.values(name);
    if (!first) throw new JclError(`symbol ${name} has no value; give it one, as with --set ${name}=VALUE`);
    if (others.length === 0) return first;
    throw new JclError(
      `symbol ${name} has ${others.length + 1} values; pick one with ${this.scope.sign}!MV<${name},1>, or loop in a macro`,
    );
  }

  private call(name: string, sign: string, texts: readonly string[], parameters: readonly Piece[]): Piece[] {
    const { scope } = this;
    const [first = "", second = ""] = texts;
    const counts = PARAMETER_COUNTS.get(nameKey(name));
    if (counts && !counts.includes(texts.length))
      throw new JclError(`function ${name} takes ${counts.join(" or ")} parameters`);
    const need: MissingValue = { kind: "function", name, parameters: texts, sign };
    switch (nameKey(name)) {
      case "Q":
        return [quoted(this.onlyValue(first))];
      case "MM":
        return [{ text: String(this.values(first).length) }];
      case "MV": {
        const values = this.values(first);
        const value = /^\d+$/.test(second) ? values[Number(second) - 1] : undefined;
        if (value) return value;
        throw new JclError(`symbol not found: ${first} has no value number "${second}"; it has ${values.length}`);
      }
      case "D":
        return [madeFrom(parameters, dateFunction(scope.dates, texts))];
      case "W": {
        const formula = this.onlyValue(first);
        return [madeFrom(formula, formulaFunction(scope.dates, joinPieces(formula)))];
      }
      case "TIMN":
        return [{ text: scope.answers.keep(missingValueKey(need), scope.find("*TIMN")?.values ?? []).join("") }];
      default: {
        const [text] = scope.answers.get(missingValueKey(need)) ?? [];
        if (text === undefined)
          throw new JclError(`there is no symbol function ${name}; add routines/${name}.js`, undefined, need);
        return [this.counted({ text, givenBy: `${sign}!${name}<${texts}>` })];
      }
    }
  }

  private noted(label: string, pieces: Piece[]): Piece[] {
    if (this.trail.length === 0)
      this.replaced.set(label, pieces.map((piece) => (piece.secret ? "(secret)" : piece.text)).join(""));
    return pieces;
  }

  private counted(piece: Piece): Piece {
    this.length += piece.text.length;
    if (this.length > MAX_JCL_LENGTH) throw new JclError("the generated text passes the size cap of 4 MiB");
    return piece;
  }
}

function quoted(pieces: readonly Piece[]): Piece {
  return { ...madeFrom(pieces, joinPieces(pieces)), quoted: true };
}

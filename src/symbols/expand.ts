import { nameKey } from "../definitions/names.ts";
import { didYouMean } from "../messages/wording.ts";
import { JclError } from "./jcl-error.ts";
import { parseText, type Token } from "./parse-jcl.ts";

export interface ActiveSymbol {
  readonly name: string;
  readonly values: readonly string[];
  /** The value was given at run time. It is data: never searched for symbols, never let into a script as code. */
  readonly given: boolean;
  readonly raw: boolean;
}

/** What a job's symbols are replaced from. */
export interface Scope {
  readonly sign: string;
  find(name: string): ActiveSymbol | undefined;
  names(): Iterable<string>;
}

/** A stretch of generated text that remembers how far it can be trusted. */
export interface Piece {
  readonly text: string;
  /** The symbol whose run-time value this comes from. */
  readonly givenBy?: string;
  /** To be inserted quoted for the shell. */
  readonly quoted?: boolean;
}

export const MAX_JCL_LENGTH = 4 * 1024 * 1024;
const MAX_SYMBOL_NESTING = 32;
const MAX_REPLACEMENTS = 1_000_000;

export function joinPieces(pieces: readonly Piece[]): string {
  return pieces.map((piece) => piece.text).join("");
}

export function quotedPiece(pieces: readonly Piece[]): Piece {
  return { text: joinPieces(pieces), quoted: true, givenBy: pieces.find((piece) => piece.givenBy)?.givenBy };
}

/** Replaces the symbols and functions of one job's texts, within one budget for all of them. */
export class Expander {
  private readonly trail: string[] = [];
  private replacements = 0;
  private length = 0;

  constructor(readonly scope: Scope) {}

  /** A text that is not code, such as a path or the value of a variable. */
  text(template: string): string {
    if (!template.includes(this.scope.sign)) return template;
    return joinPieces(this.tokens(parseText(template, this.scope.sign).tokens));
  }

  tokens(tokens: readonly Token[], inserted: readonly Piece[] = []): Piece[] {
    return tokens.flatMap((token) => {
      switch (token.kind) {
        case "text":
          return this.counted({ text: token.text });
        case "expression":
          return this.counted(inserted[token.index] ?? { text: "" });
        case "symbol":
          return this.onlyValue(token.name);
        default: {
          const parameters = token.parameters.map((parameter) => this.tokens(parameter, inserted));
          return this.call(token.name, parameters);
        }
      }
    });
  }

  /** Each value of a symbol, with the symbols in it replaced. */
  values(name: string): Piece[][] {
    const symbol = this.scope.find(name);
    if (!symbol) {
      throw new JclError(`symbol ${name} is not defined${didYouMean(name, this.scope.names())}`, undefined, name);
    }
    if (++this.replacements > MAX_REPLACEMENTS) throw new JclError(`more than ${MAX_REPLACEMENTS} replacements`);
    if (symbol.given) {
      return symbol.values.map((text) => [this.counted(symbol.raw ? { text } : { text, givenBy: symbol.name })]);
    }
    const key = nameKey(name);
    if (this.trail.includes(key)) {
      throw new JclError(`circular symbols: ${[...this.trail.slice(this.trail.indexOf(key)), key].join(" -> ")}`);
    }
    if (this.trail.length >= MAX_SYMBOL_NESTING) throw new JclError(`symbols nest over ${MAX_SYMBOL_NESTING} deep`);
    this.trail.push(key);
    try {
      return symbol.values.map((value) => this.tokens(parseText(value, this.scope.sign).tokens));
    } finally {
      this.trail.pop();
    }
  }

  private onlyValue(name: string): Piece[] {
    const [first, ...others] = this.values(name);
    if (!first) throw new JclError(`symbol ${name} has no value; give it one, as with --set ${name}=VALUE`);
    if (others.length > 0) {
      throw new JclError(`symbol ${name} has ${others.length + 1} values; loop over values("${name}") in a macro`);
    }
    return first;
  }

  private call(name: string, parameters: readonly Piece[][]): Piece[] {
    if (nameKey(name) !== "Q") throw new JclError(`there is no symbol function ${name}`);
    if (parameters.length !== 1) throw new JclError("function Q takes the name of one symbol");
    return [quotedPiece(this.onlyValue(joinPieces(parameters[0] ?? []).trim()))];
  }

  private counted(piece: Piece): Piece {
    this.length += piece.text.length;
    if (this.length > MAX_JCL_LENGTH) throw new JclError("the generated text passes the size cap of 4 MiB");
    return piece;
  }
}

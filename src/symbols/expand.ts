import { nameKey } from "../definitions/base/names.ts";
import { joinWriters, type Writers } from "../definitions/base/writer.ts";
import { didYouMean } from "../messages/wording.ts";
import { CHARACTERS_PER_STEP } from "./budget.ts";
import { dateFunction, formulaFunction } from "./date-functions.ts";
import { foreignValue } from "./foreign-values.ts";
import { inCase } from "./formats.ts";
import { JclError, type MissingValue, missingValueKey } from "./jcl-error.ts";
import { parseText, type Token } from "./parse-jcl.ts";
import type { Piece } from "./piece.ts";
import { joinPieces, writersOfPieces } from "./piece.ts";
import type { ActiveSymbol, Dates, Scope } from "./scope.ts";

export const MAX_JCL_LENGTH = 4 * 1024 * 1024;
const MAX_SYMBOL_NESTING = 32;
const STEPS_PER_HINT = 2;
/** For what is read from the database, or computed as a date. */
const STEPS_PER_CALL = 20;

const PARAMETER_COUNTS = new Map([
  ["Q", [1]],
  ["MV", [2]],
  ["MM", [1]],
  ["TIMN", [1]],
  ["D", [1, 2, 3]],
  ["W", [1]],
]);

function madeFrom(pieces: readonly Piece[], text: string): Piece {
  return {
    text,
    givenBy: pieces.find((piece) => piece.givenBy)?.givenBy,
    foreign: pieces.find((piece) => piece.foreign)?.foreign,
    writers: writersOfPieces(pieces),
    isNumber: pieces.every((piece) => piece.isNumber),
    secret: pieces.some((piece) => piece.secret),
  };
}

/** Replaces the symbols and functions of one job's texts, within one budget for all of them. */
export class Expander {
  /** What has been replaced by what, for the log. */
  readonly replaced = new Map<string, string>();
  private readonly trail: string[] = [];
  /** The symbol whose foreign text is being searched for symbols. */
  private foreignText: string | undefined;
  /** Of the values that are being searched for symbols. */
  private writersOfText: Writers = [];
  private length = 0;

  /** At `submission` both escapes count. Only for an `environment` are secrets revealed. */
  constructor(
    readonly scope: Scope,
    readonly purpose: "activation" | "submission" | "environment" = "activation",
  ) {}

  /** Only for `fields.ts`, which says what a value may do in the field. */
  pieces(template: string): Piece[] {
    const { sign, submissionSign, budget } = this.scope;
    budget.spendOn(template);
    const { tokens } = parseText(template, sign);
    if (this.purpose === "activation" || !submissionSign) return this.tokens(tokens);
    return this.tokens(
      tokens.flatMap((token) => (token.kind === "text" ? parseText(token.text, submissionSign).tokens : token)),
    );
  }

  tokens(tokens: readonly Token[], inserted: readonly Piece[] = []): Piece[] {
    this.scope.budget.spend(tokens.length);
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
          return this.noted(`!${token.name}<${texts}>`, this.call(token.name, token.sign, texts, parameters));
        }
      }
    });
  }

  /** Each value of a symbol, with the symbols in it replaced. */
  values(name: string): Piece[][] {
    const symbol = this.find(name);
    const values = this.valuesOf(name, symbol);
    const { admit } = symbol;
    return admit
      ? values.map((pieces) => {
          const [text, admitted] = [joinPieces(pieces), admit(joinPieces(pieces))];
          return text === admitted ? pieces : [madeFrom(pieces, admitted)];
        })
      : values;
  }

  private valuesOf(name: string, symbol: ActiveSymbol): Piece[][] {
    const { scope } = this;
    const { writers, raw } = symbol;
    scope.budget.spend(2 + symbol.values.length / 4);
    const foreign = scope.isForeign(writers) ? symbol.name : undefined;
    if (symbol.reveal) {
      if (this.foreignText) throw foreignValue(this.foreignText, "name a secret");
      if (this.purpose === "environment") return [[this.counted({ text: symbol.reveal(), secret: true, foreign })]];
      throw new JclError(
        `symbol ${name} is secret, and reaches a job only through its environment; write env: { NAME: "${scope.sign}${name}" }`,
      );
    }
    const given = { givenBy: raw ? undefined : symbol.name, foreign, writers, isNumber: symbol.format === "N" };
    if (symbol.given) return symbol.values.map((text) => [this.counted({ text, ...given })]);

    const key = nameKey(name);
    if (this.trail.includes(key)) {
      throw new JclError(`circular symbols: ${[...this.trail.slice(this.trail.indexOf(key)), key].join(" -> ")}`);
    }
    if (this.trail.length >= MAX_SYMBOL_NESTING) throw new JclError(`symbols nest over ${MAX_SYMBOL_NESTING} deep`);
    this.trail.push(key);
    try {
      return this.inTextOf({ foreign, writers }, () =>
        symbol.values.map((value) => {
          const inner = this.pieces(value);
          scope.budget.spend(inner.length);
          const pieces = inner.map((piece) =>
            piece.secret || !symbol.format ? piece : { ...piece, text: inCase(piece.text, symbol.format) },
          );
          // Another's text counts as given at run time, with all that it names.
          if (foreign)
            return [{ ...given, text: joinPieces(pieces), writers: joinWriters(writers, writersOfPieces(pieces)) }];
          return writers.length > 0 ? [{ text: "", writers }, ...pieces] : pieces;
        }),
      );
    } finally {
      this.trail.pop();
    }
  }

  /** What `expand` looks up is named by that text. */
  private inTextOf<Result>({ foreign, writers }: Pick<Piece, "foreign" | "writers">, expand: () => Result): Result {
    const outer = [this.foreignText, this.writersOfText] as const;
    this.foreignText ??= foreign;
    this.writersOfText = joinWriters(this.writersOfText, writers);
    try {
      return expand();
    } finally {
      [this.foreignText, this.writersOfText] = outer;
    }
  }

  /** The values of the symbol that a function's parameter names. Who has chosen the name has had a hand in them. */
  private valuesNamedBy(parameter: readonly Piece[], read: (name: string) => Piece[][]): Piece[][] {
    const { text, givenBy, foreign, writers = [] } = madeFrom(parameter, joinPieces(parameter).trim());
    return this.inTextOf({ foreign, writers }, () => read(text)).map((pieces) => {
      if (!foreign) return writers.length > 0 ? [{ text: "", writers }, ...pieces] : pieces;
      const value = madeFrom(pieces, joinPieces(pieces));
      return [{ ...value, givenBy, foreign, writers: joinWriters(writers, value.writers) }];
    });
  }

  private datesFor(pieces: readonly Piece[]): Dates {
    const { dates } = this.scope;
    const writers = joinWriters(this.writersOfText, writersOfPieces(pieces));
    return { ...dates, workdays: (calendar) => dates.workdays(calendar, writers) };
  }

  private find(name: string): ActiveSymbol {
    const { scope } = this;
    const need: MissingValue = { kind: "symbol", name };
    const symbol = scope.find(name);
    if (symbol) return symbol;
    const supplied = scope.answers.get(missingValueKey(need));
    if (supplied) return { name, ...supplied, given: true };
    const names = [...scope.names()];
    scope.budget.spend(names.length * STEPS_PER_HINT);
    throw new JclError(
      `symbol ${name} is not defined${didYouMean(name, names)}`,
      undefined,
      this.foreignText ? undefined : need,
    );
  }

  private onlyValue(name: string): Piece[] {
    const [first, ...others] = this.values(name);
    if (!first) throw new JclError(`symbol ${name} has no value; give it one, as with --set ${name}=VALUE`);
    if (others.length === 0) return first;
    throw new JclError(
      `symbol ${name} has ${others.length + 1} values; pick one with ${this.scope.sign}!MV<${name},1>, or loop in a macro`,
    );
  }

  private call(name: string, sign: string, texts: readonly string[], given: readonly Piece[][]): Piece[] {
    const { scope } = this;
    const [first = "", second = ""] = texts;
    const parameters = given.flat();
    const allValues = (): Piece[][] => this.valuesNamedBy(given[0] ?? [], (symbol) => this.values(symbol));
    const onlyValue = (): Piece[] => this.valuesNamedBy(given[0] ?? [], (symbol) => [this.onlyValue(symbol)]).flat();
    const counts = PARAMETER_COUNTS.get(nameKey(name));
    if (counts && !counts.includes(texts.length))
      throw new JclError(`function ${name} takes ${counts.join(" or ")} parameters`);
    const need: MissingValue = {
      kind: "function",
      name,
      parameters: texts,
      sign,
      writers: writersOfPieces(parameters),
    };
    if (!/^(Q|MM|MV)$/i.test(name)) scope.budget.spend(STEPS_PER_CALL);
    switch (nameKey(name)) {
      case "Q":
        return [quoted(onlyValue())];
      case "MM":
        return [{ text: String(allValues().length) }];
      case "MV": {
        const values = allValues();
        const value = /^\d+$/.test(second) ? values[Number(second) - 1] : undefined;
        if (value) return value;
        throw new JclError(`symbol not found: ${first} has no value number "${second}"; it has ${values.length}`);
      }
      case "D":
        return [madeFrom(parameters, dateFunction(this.datesFor(parameters), texts))];
      case "W": {
        const formula = onlyValue();
        return [madeFrom(formula, formulaFunction(this.datesFor(formula), joinPieces(formula)))];
      }
      case "TIMN": {
        const now = { values: scope.find("*TIMN")?.values ?? [], writers: [] };
        return [{ text: scope.answers.keep(missingValueKey(need), now).values.join("") }];
      }
      default: {
        if (this.foreignText) throw foreignValue(this.foreignText, "call a routine");
        const answer = scope.answers.get(missingValueKey(need));
        if (!answer)
          throw new JclError(`there is no symbol function ${name}; add routines/${name}.js`, undefined, need);
        const givenBy = `${sign}!${name}<${texts}>`;
        const writers = joinWriters(answer.writers, writersOfPieces(parameters));
        const foreign = scope.isForeign(writers) ? givenBy : undefined;
        return [this.counted({ text: answer.values[0] ?? "", givenBy, writers, foreign })];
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
    this.scope.budget.spend(piece.text.length / CHARACTERS_PER_STEP);
    if (this.length > MAX_JCL_LENGTH) throw new JclError("the generated text passes the size cap of 4 MiB");
    return piece;
  }
}

function quoted(pieces: readonly Piece[]): Piece {
  return { ...madeFrom(pieces, joinPieces(pieces)), quoted: true };
}

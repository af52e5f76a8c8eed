import type { Expander } from "./expand.ts";
import { fieldText } from "./fields.ts";
import { ForeignPlaces, standInFor } from "./foreign-places.ts";
import { foreignValue, isHarmless, readingsOf, requirePlainArgument, requirePlainWord } from "./foreign-values.ts";
import { runsInShell } from "./interpreter.ts";
import { JclError, onLine } from "./jcl-error.ts";
import { type JclLine, parseText } from "./parse-jcl.ts";
import type { Piece } from "./piece.ts";
import { joinPieces } from "./piece.ts";
import { languageOfArgument } from "./shell-commands.ts";
import { quoteForShell, quoteInContext, shellContextAfter } from "./shell-quoting.ts";

/** One line to put out: its number in the user's text, and the values of its expressions. */
export interface Emission {
  readonly line: number;
  readonly inserted: readonly Piece[];
}

const MAX_WORDS_LOOKED_AT = 30;

/** The emissions of a plain script: every line once. */
export function everyLine(lines: readonly JclLine[]): Emission[] {
  return lines.map((_, index) => ({ line: index + 1, inserted: [] }));
}

/** Joins the lines into the script. This is the one place where values enter it, so the rule for them is here. */
export function assembleJcl(
  lines: readonly JclLine[],
  emissions: readonly Emission[],
  expander: Expander,
  isData = false,
): string {
  let script = "";
  const places = new ForeignPlaces(expander.scope.budget);
  for (const { line, inserted } of emissions) {
    const source = lines[line - 1];
    if (source?.kind !== "text") continue;
    onLine(line, () => {
      const pieces = expander.tokens(source.tokens, inserted);
      script += isData
        ? pieces.map((piece) => shielded(dataText(piece), piece, expander)).join("")
        : scriptLine(pieces, script, expander, places, line);
    });
  }
  places.requirePlain();
  return script;
}

function scriptLine(
  pieces: readonly Piece[],
  before: string,
  expander: Expander,
  places: ForeignPlaces,
  line?: number,
): string {
  let own = "";
  for (const [index, piece] of pieces.entries()) {
    const written = writerFor(piece, before + own, expander);
    places.add(written(piece.foreign ? standInFor(piece.text) : piece.text), readingsOf(pieces, index), line);
    own += shielded(written(piece.text), piece, expander);
  }
  return own;
}

function argumentText(pieces: readonly Piece[], earlier: readonly string[], expander: Expander): string {
  return pieces.reduce((text, piece, at) => {
    for (const reading of readingsOf(pieces, at)) requirePlainArgument(earlier, text, reading);
    return text + shielded(piece.text, piece, expander);
  }, "");
}

/** A program with its arguments, as JCL. Each reaches the program as one word, whatever it holds. */
export function commandJcl(command: readonly string[], expander: Expander): string {
  const [program = "", ...templates] = command;
  const words = [fieldText(expander, "command's program", program)];
  const isShell = runsInShell(`#!${words[0]}`);
  for (const template of templates) {
    // What a shell is given after -c is a script.
    const isScript = isShell && /^-(?=\w*$).*c/.test(words.at(-1) ?? "");
    const pieces = expander.tokens(parseText(template, expander.scope.sign).tokens);
    const places = new ForeignPlaces(expander.scope.budget);
    words.push(
      isScript
        ? scriptLine(pieces, "", expander, places)
        : argumentText(pieces, words.slice(-MAX_WORDS_LOOKED_AT), expander),
    );
    places.requirePlain();
  }
  const quoted = words.map((word, index) =>
    index > 0 && word !== "" && isHarmless(word) ? word : quoteForShell(word),
  );
  return `exec ${quoted.join(" ")} "$@"\n`;
}

/** The words of a `CMDLINE-` symbol. With `isUnasked` they are added to a command whose owner has not declared the symbol. */
export function commandLineWords(name: string, expander: Expander, isUnasked: boolean, commandJcl = ""): string[] {
  const isCode = languageOfArgument(commandJcl.replaceAll("'", "").split(" ").slice(0, -1), "") !== undefined;
  return expander.values(name).flatMap((pieces) => {
    let before = "";
    for (const [at, piece] of pieces.entries()) {
      for (const reading of readingsOf(pieces, at).slice(1)) requirePlainWord(before, reading);
      if (piece.foreign && isUnasked)
        throw new JclError(
          `the value of ${piece.foreign} comes from someone who may not change this job, so it may not add to its command; the job's owner can allow that by declaring ${name} in a table`,
        );
      if (isCode && piece.foreign && !isHarmless(piece.text)) throw foreignValue(piece.foreign, "be code");
      for (const [index, text] of piece.text.split(/\s+/).entries()) {
        if (index > 0) before = "";
        requirePlainWord(before, { ...piece, text });
        before += text;
      }
    }
    return joinPieces(pieces).split(/\s+/).filter(Boolean);
  });
}

function signOf({ purpose, scope }: Expander): string {
  return (purpose === "submission" && scope.submissionSign) || scope.sign;
}

/** The JCL is searched again at submission. A run-time value must come through that as it is. */
function shielded(text: string, { givenBy }: Piece, { purpose, scope }: Expander): string {
  const sign = purpose === "activation" && givenBy !== undefined ? scope.submissionSign : undefined;
  return sign ? text.replaceAll(sign, () => sign + sign) : text;
}

function dataText({ text, quoted }: Piece): string {
  return quoted ? quoteForShell(text) : text;
}

/** A function's result has no name of its own to quote. */
function waysOn(givenBy: string, sign: string): string {
  if (givenBy.endsWith(">"))
    return `make it the value of a symbol NAME and write ${sign}!Q<NAME>, or hand it over through env:`;
  return `write ${sign}!Q<${givenBy}> (in a macro's expression, quote(…)) to insert it quoted for the shell, or set raw: true on the symbol`;
}

/** Gives what puts the piece's text, or a stand-in for that, into the script after `before`. */
function writerFor({ text, givenBy, quoted }: Piece, before: string, expander: Expander): (text: string) => string {
  if (!quoted && givenBy !== undefined && !isHarmless(text)) {
    throw new JclError(
      `the value of ${givenBy} was given at run time and holds more than letters, digits and _-.,:/@%+=, so it could ` +
        `become code; ${waysOn(givenBy, signOf(expander))}`,
    );
  }
  if (!quoted) return String;
  expander.scope.budget.spendOn(before);
  const context = runsInShell(before) ? shellContextAfter(before) : undefined;
  if (context && quoteInContext("", context) !== undefined) return (any) => quoteInContext(any, context) ?? "";
  if (isHarmless(text)) return String;
  const place = context ? `inside a shell ${context}` : "in a script that is not for a shell";
  const remedy = context ? "assign it to a shell variable first, and use that here" : "hand it over through env:";
  throw new JclError(`a value cannot be quoted safely ${place}; ${remedy}`);
}

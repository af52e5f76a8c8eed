import { type Expander, joinPieces, type Piece } from "./expand.ts";
import { runsInShell } from "./interpreter.ts";
import { JclError, onLine } from "./jcl-error.ts";
import { type JclLine, parseText } from "./parse-jcl.ts";
import { quoteForShell, quoteInContext, shellContextAfter } from "./shell-quoting.ts";

/** One line to put out: its number in the user's text, and the values of its expressions. */
export interface Emission {
  readonly line: number;
  readonly inserted: readonly Piece[];
}

const HARMLESS = /^[\p{L}\p{M}\p{N}_\-.,:/@%+=]*$/u;

export function isHarmless(text: string): boolean {
  return HARMLESS.test(text);
}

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
  for (const { line, inserted } of emissions) {
    const source = lines[line - 1];
    if (source?.kind !== "text") continue;
    onLine(line, () => {
      for (const piece of expander.tokens(source.tokens, inserted)) {
        script += shielded(isData ? dataText(piece) : scriptText(piece, script, signOf(expander)), piece, expander);
      }
    });
  }
  return script;
}

/** A program with its arguments, as JCL. Each reaches the program as one word, whatever it holds. */
export function commandJcl(command: readonly string[], expander: Expander): string {
  const { sign } = expander.scope;
  const isShell = runsInShell(`#!${command[0]}`);
  const words = command.map((template, index) => {
    if (index === 0) return quoteForShell(programName(template, expander));
    const pieces = expander.tokens(parseText(template, sign).tokens);
    // What a shell is given after -c is a script.
    const isCode = isShell && /^-\w*c\w*$/.test(command[index - 1] ?? "");
    const word = pieces.reduce(
      (text, piece) => text + shielded(isCode ? scriptText(piece, text, sign) : piece.text, piece, expander),
      "",
    );
    return word !== "" && isHarmless(word) ? word : quoteForShell(word);
  });
  return `exec ${words.join(" ")} "$@"\n`;
}

/** The path of a program or script. A value given at run time may complete its name, but not lead to another folder. */
export function programName(template: string, expander: Expander): string {
  const pieces = expander.tokens(parseText(template, expander.scope.sign).tokens);
  const chooser = pieces.find(
    ({ givenBy, text }) => givenBy && (pieces.length === 1 || !/^(?!.*\.\.)[\p{L}\p{N}_.-]*$/u.test(text)),
  );
  if (!chooser) return joinPieces(pieces);
  throw new JclError(
    `the value of ${chooser.givenBy} was given at run time, and may not choose what runs; set raw: true on the symbol to allow it`,
  );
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

function scriptText({ text, givenBy, quoted }: Piece, before: string, sign: string): string {
  if (!quoted) {
    if (givenBy === undefined || isHarmless(text)) return text;
    throw new JclError(
      `the value of ${givenBy} was given at run time and holds more than letters, digits and _-.,:/@%+=, so it could ` +
        `become code; ${waysOn(givenBy, sign)}`,
    );
  }
  const context = runsInShell(before) ? shellContextAfter(before) : undefined;
  const safe = context && quoteInContext(text, context);
  if (safe !== undefined) return safe;
  if (isHarmless(text)) return text;
  const place = context ? `inside a shell ${context}` : "in a script that is not for a shell";
  const remedy = context ? "assign it to a shell variable first, and use that here" : "hand it over through env:";
  throw new JclError(`a value cannot be quoted safely ${place}; ${remedy}`);
}

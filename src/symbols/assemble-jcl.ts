import type { Expander, Piece } from "./expand.ts";
import { runsInShell } from "./interpreter.ts";
import { JclError, onLine } from "./jcl-error.ts";
import type { JclLine } from "./parse-jcl.ts";
import { quoteInContext, shellContextAfter } from "./shell-quoting.ts";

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
export function assembleJcl(lines: readonly JclLine[], emissions: readonly Emission[], expander: Expander): string {
  let script = "";
  for (const { line, inserted } of emissions) {
    const source = lines[line - 1];
    if (source?.kind !== "text") continue;
    onLine(line, () => {
      for (const piece of expander.tokens(source.tokens, inserted)) {
        script += scriptText(piece, script, expander.scope.sign);
      }
    });
  }
  return script;
}

function scriptText({ text, givenBy, quoted }: Piece, before: string, sign: string): string {
  if (!quoted) {
    if (givenBy === undefined || isHarmless(text)) return text;
    throw new JclError(
      `the value of ${givenBy} was given at run time and holds more than letters, digits and _-.,:/@%+=, so it could ` +
        `become code; write ${sign}!Q<${givenBy}> (in a macro's expression, quote(…)) to insert it quoted for the ` +
        "shell, or set raw: true on the symbol",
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

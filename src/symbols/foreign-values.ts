import { JclError, orJclError } from "./jcl-error.ts";
import type { Piece } from "./piece.ts";
import { joinPieces } from "./piece.ts";
import {
  asShellReads,
  isCodeNext,
  isEcho,
  isForShell,
  isProgramNext,
  LOOK_BACK,
  languageOfArgument,
  openSubstitution,
  wordsBefore,
} from "./shell-commands.ts";
import type { ShellContext } from "./shell-quoting.ts";

/* What a foreign value may not be. It comes from someone who could not have written the job itself. */

const HARMLESS = /^[\p{L}\p{M}\p{N}_\-.,:/@%+=]*$/u;

export function isHarmless(text: string): boolean {
  return HARMLESS.test(text);
}

export function foreignValue(symbol: string, act: string): JclError {
  return new JclError(
    `the value of ${symbol} comes from someone who may not change this job, so it may not ${act}; the job's owner can allow that with raw: true on the symbol`,
  );
}

/** Whether the text is a step upwards, alone or with the dots around it. */
export function leavesFolder(before: string, text: string): boolean {
  const lead = /(?:^|[^\p{L}\p{N}_.-])(\.{0,2})$/u.exec(before.slice(-3))?.[1] ?? "_";
  return /(^|[/=:,@])\.\.($|[/:,])/.test(lead + text) || (lead === "" && /(^|\/)\.$/.test(text));
}

/** `word` is what comes before it in the same word, without quotes. */
export function requirePlainWord(word: string, { text, foreign, isNumber }: Piece): void {
  if (!foreign) return;
  if (word === "" && /^[-+]./s.test(text) && !(isNumber && /^[-+][\d.]+$/.test(text)))
    throw foreignValue(foreign, "be an option");
  const beginsPath = /^$|^-\w$|[=@]$|^(?!https?:)[\w.@-]+:$/.test(word) && /^(\w+=|@)?[/~]/.test(text);
  if (beginsPath || leavesFolder(word, text)) throw foreignValue(foreign, "choose a folder");
}

/** Whether a macro could make an option or a path of it, or of an item in it. */
export function isSuspect(text: string, isNumber = false): boolean {
  const isRefused = (part: string): boolean =>
    orJclError(() => requirePlainWord("", { text: part, foreign: "-", isNumber })) instanceof JclError;
  return isRefused(text) || /[,:=@+%](-|(?<!:)\/|\/(?!\/))/.test(text);
}

/** They have a shell, the loader or an interpreter run or load something. */
const STEERING_VARIABLES =
  /^(\w*PATH|(LD|BASH|GIT)_\w*|(PYTHON|PERL|RUBY)[A-Z5]+|\w*_(OPTIONS|OPTS|HOME)|ENV|IFS|HOME|SHELL|SHELLOPTS|PS4|PROMPT_COMMAND|ZDOTDIR|EDITOR|PAGER|TMPDIR)$/;

/** Bash runs `a[$(…)]` wherever it reads that, or a variable that holds it, as a number. */
const isSubscriptCode = (text: string): boolean => /\w\[/.test(text) && /\$[({]|`/.test(text);

/** `before` is what comes before it in the variable's value. It may only complete the name of a file or folder. */
export function requirePlainInVariable(variable: string, before: string, { text, foreign }: Piece): void {
  if (foreign && isSubscriptCode(text)) throw foreignValue(foreign, "be code");
  const isName = before.lastIndexOf("/") > before.lastIndexOf(":") && isHarmless(text) && !/[:/]|^\.*$/.test(text);
  if (foreign && STEERING_VARIABLES.test(variable) && !isName)
    throw foreignValue(foreign, `go into ${variable}, which says what runs`);
}

/**
 * The piece, and what it makes of the rest of its word if it is empty or a lone sign: `§A/*` must not become `/*`, nor
 * `§A§B` an option.
 */
export function readingsOf(pieces: readonly Piece[], index: number): Piece[] {
  const piece = pieces[index];
  if (!piece?.foreign) return [];
  if (!/^[-+.]?$/.test(piece.text)) return [piece];
  const rest = joinPieces(pieces.slice(index + 1, index + 9))
    .slice(0, 9)
    .replace(/["']/g, "");
  return [piece, { ...piece, isNumber: false, text: piece.text + (/^[^\s;&|<>()]*/.exec(rest)?.[0] ?? "") }];
}

/** For a value that is to follow `script`. `fedTo` is the language of the interpreter that its command goes into. `context` is that of a shell, and is asked for only if it matters. */
export function requirePlainInScript(
  script: string,
  piece: Piece,
  fedTo: "shell" | "other" | undefined,
  context: (onCommand?: (at: number) => void) => ShellContext | undefined,
): void {
  if (!piece.foreign || piece.text === "") return;
  const tail = script.slice(-LOOK_BACK).replaceAll("\\\n", " ");
  const [, quote = "", code] =
    /\b(?:perl|ruby)\s(?:[^\n|;]*\s)?-\w*[eE]\s*(["'])((?:\\.|(?!\1)[^\\])*)$/s.exec(tail) ?? [];
  if (code !== undefined) requirePlainInPerl(quote === '"' ? code.replaceAll('\\"', '"') : code, piece);
  else if (/^#!.*\b(perl|ruby)/.test(script.slice(0, LOOK_BACK))) requirePlainInPerl(tail, piece);
  const isPiped = fedTo === "shell";
  const standingAfter = (text: string): { problem: unknown; isCommand: boolean; leading: string[] } => {
    const words = wordsBefore(text);
    const word = words.pop() ?? "";
    const leading = words.filter(Boolean);
    const command = isPiped && isEcho(leading) ? leading.slice(1) : leading;
    const isCommand = word === "" && !/[<>][\s"']*$/.test(text) && mayNameProgram(piece) && isProgramNext(command);
    return { problem: orJclError(() => requirePlainAfter(word, piece)), isCommand, leading };
  };
  // It takes every separator for one, and so errs only towards a closer look.
  const rough = standingAfter(tail);
  if (!(rough.problem instanceof JclError) && !rough.isCommand && isHarmless(piece.text)) return;
  let commandAt = 0;
  const place = context((at) => {
    commandAt = at;
  });
  const isDocument = place === "here-document";
  const own = place ? script.slice(isDocument ? script.lastIndexOf("\n") + 1 : commandAt) : "";
  const substitution = isDocument ? openSubstitution(own) : undefined;
  const command = substitution ?? own;
  const isCode =
    fedTo !== undefined ||
    isCodeNext(rough.leading) ||
    isCodeNext(command.replace(/^\s*#.*/, "").split(/[\s"'();&|`]+/));
  if (isCode && !isHarmless(piece.text)) throw foreignValue(piece.foreign, "be code");
  if (isCode && place !== "comment") requireNoPathInCode(tail, piece);
  const read = place && place !== "comment" ? asShellReads(command, isPiped) : undefined;
  const { problem, isCommand } = read ? standingAfter(`\n${read.text}`) : rough;
  // Within a longer quoted text, a here-document or a comment that is not for Slurm, it begins no word.
  const isProse =
    (place === "comment" && !script.startsWith("#SBATCH", script.lastIndexOf("\n") + 1)) ||
    (isDocument && !substitution && !isPiped && !isForShell(script)) ||
    (read?.isQuoted && /\s$/.test(tail));
  if (problem instanceof JclError && (!isProse || isSubscriptCode(piece.text))) throw problem;
  if (isCommand && place !== undefined && !isProse) throw foreignValue(piece.foreign, "choose what runs");
}

/** Outside a string, Perl and Ruby make a command of signs that a shell leaves alone, as in `qx,id,`. */
function requirePlainInPerl(code: string, { text, foreign = "" }: Piece): void {
  const line = code.slice(code.lastIndexOf("\n") + 1).slice(-LOOK_BACK);
  const isInString = /["']/.test(line.replace(/\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/g, ""));
  if (!isInString && !/^([\p{L}\p{N}_]*|[\d.:+-]*)$/u.test(text)) throw foreignValue(foreign, "be code");
}

/** Code has words and strings of its own, whatever the shell makes of it. */
function requireNoPathInCode(before: string, { text, foreign = "" }: Piece): void {
  if (/[\s"'(]/.test(before.slice(-1)) && (/^[/~]/.test(text) || leavesFolder("", text)))
    throw foreignValue(foreign, "choose a folder");
}

const mayNameProgram = ({ text }: Piece): boolean => !/^\d+[smhd]?$/.test(text);

/** `word` is what comes before it in the same word, which may be an assignment. */
function requirePlainAfter(word: string, piece: Piece): void {
  const [, variable = "", value = ""] = /^(\w+)=(.*)/s.exec(word) ?? [];
  requirePlainInVariable(variable, value, piece);
  requirePlainWord(word, piece);
}

/** For a value in an argument of `command`, of which `text` comes before it. */
export function requirePlainArgument(earlier: readonly string[], text: string, piece: Piece): void {
  if (!piece.foreign || piece.text === "") return;
  const language = languageOfArgument(earlier, text);
  if (language && !isHarmless(piece.text)) throw foreignValue(piece.foreign, "be code");
  if (language === "other" && earlier.some((word) => /(^|\/)(perl|ruby)$/.test(word))) requirePlainInPerl(text, piece);
  if (language) requireNoPathInCode(text, piece);
  const read = language === "shell" ? asShellReads(text.slice(-LOOK_BACK), false).text : undefined;
  const words = read === undefined ? [text] : wordsBefore(read);
  const word = words.pop() ?? "";
  if (/^\w+=/.test(word) && isProgramNext(earlier)) requirePlainAfter(word, piece);
  else requirePlainWord(word, piece);
  const leading = /[\n;&|(]/.test(read ?? "") ? words : [...earlier, ...words];
  if (word === "" && mayNameProgram(piece) && isProgramNext(leading.filter(Boolean)))
    throw foreignValue(piece.foreign, "choose what runs");
}

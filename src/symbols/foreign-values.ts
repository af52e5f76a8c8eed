import { JclError, orJclError } from "./jcl-error.ts";
import type { Piece } from "./piece.ts";
import { joinPieces } from "./piece.ts";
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
  const beginsPath = /^$|^-\w$|[=@]$/.test(word) && /^(\w+=|@)?[/~]/.test(text);
  if (beginsPath || leavesFolder(word, text)) throw foreignValue(foreign, "choose a folder");
}

/** Whether a macro could make an option or a path of it, or of an item in it. */
export function isSuspect(text: string, isNumber = false): boolean {
  const isRefused = (part: string): boolean =>
    orJclError(() => requirePlainWord("", { text: part, foreign: "-", isNumber })) instanceof JclError;
  return isRefused(text) || /[,:=@+%](-|(?<!:)\/|\/(?!\/))/.test(text);
}

/** How much of a script is looked at for the word and the command that a value goes into. */
const LOOK_BACK = 300;
const INTERPRETER = /^(\S*\/)?((a|ba|da|k|mk|z)?sh|su|python[\d.]*|perl|ruby|node|psql|mysql)$/;
const CODE_OPTION = /^(-[a-z]*c|-[a-z]{0,3}e|-c[a-z]{1,4}|--(eval|command|execute))$/;
const RUNS_ITS_ARGUMENT =
  /^(if|then|elif|else|while|until|do|!|\{|eval|exec|command|source|\.|\w+=\S*|-\S*|\d+[smhd]?|(\S*\/)?(time|timeout|setsid|stdbuf|ionice|env|sudo|nohup|nice|xargs|(a|ba|da|k|mk|z)?sh|python[\d.]*|perl|ruby|node))$/;

/** They have a shell, the loader or an interpreter run or load something. */
const STEERING_VARIABLES =
  /^(\w*PATH|(LD|BASH|GIT|PYTHON|PERL|RUBY)\w*|\w*_(OPTIONS|OPTS|HOME)|ENV|IFS|HOME|SHELL|SHELLOPTS|PS4|PROMPT_COMMAND|ZDOTDIR|EDITOR|PAGER|TMPDIR)$/;

/** Bash runs `a[$(…)]` wherever it reads that, or a variable that holds it, as a number. */
const isSubscriptCode = (text: string): boolean => /\w\[/.test(text) && /\$[({]|`/.test(text);

/** `before` is what comes before it in the variable's value. It may only complete the name of a file or folder. */
export function requirePlainInVariable(variable: string, before: string, { text, foreign }: Piece): void {
  if (foreign && isSubscriptCode(text)) throw foreignValue(foreign, "be code");
  const isName = before.endsWith("/") && isHarmless(text) && !/[:/]|^\.*$/.test(text);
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

/** The words before a value, since the last separator, and without redirections, patterns of `case` and the values of options. */
function wordsBefore(tail: string): string[] {
  const bare = tail
    .replace(/\b(\w+=)("[^"]*"|'[^']*')(?=\s)/g, "$1")
    .replace(/(\bin\s|;;|\n)\s*[^\s()]+\)/g, ";")
    .replace(/\d*[<>]+&?\s*[^\s<>;&|]+(?=\s)/g, "");
  return (bare.split(/[\n;&|(`]/).at(-1) ?? "")
    .replace(/["']/g, "")
    .replace(/(^|\s)-[ug] \S+(?=\s)/g, "")
    .split(/[ \t<>]+/);
}

/** What comes after a value in a script. */
export interface Sequel {
  /** The rest of its line, with the lines that continue it. */
  readonly rest: string;
  /** A later line closes a group of commands, and pipes its output into an interpreter. */
  readonly isInPipedGroup: boolean;
}

export const continuesCommand = (line: string): boolean => /(\\|(?<!\|)\|)\s*$/.test(line.slice(-LOOK_BACK));

export const pipesGroupAsCode = (line: string): boolean =>
  /^\s*(\}|\)|done|fi|esac)(\s|\|)/.test(line) && feedsInterpreter("", line);

/** For a value that is to follow `script`. `context` is that of a shell, and is asked for only if it matters. */
export function requirePlainInScript(
  script: string,
  piece: Piece,
  { rest, isInPipedGroup }: Sequel,
  context: (onCommand?: (at: number) => void) => ShellContext | undefined,
): void {
  if (!piece.foreign || piece.text === "") return;
  const tail = script.slice(-LOOK_BACK).replaceAll("\\\n", " ");
  const words = wordsBefore(tail);
  const word = words.pop() ?? "";
  const leading = words.filter(Boolean);
  const isPiped = isInPipedGroup || feedsInterpreter(tail, rest);
  const command = isPiped && /^(echo|printf)$/.test(leading[0] ?? "") ? leading.slice(1) : leading;
  const isCommand = word === "" && !/[<>][\s"']*$/.test(tail) && isProgramNext(command);
  const problem = orJclError(() => requirePlainAfter(word, piece));
  if (!(problem instanceof JclError) && !isCommand && isHarmless(piece.text)) return;
  // A separator within quotes belongs to the text that a command is given.
  let commandAt = 0;
  const place = context((at) => {
    commandAt = at;
  });
  const wholeCommand = place ? script.slice(commandAt).replace(/^\s*#.*/, "") : "";
  const isCode = isPiped || isCodeNext(leading) || isCodeNext(wholeCommand.split(/[\s"'();&|`]+/));
  if (isCode && !isHarmless(piece.text)) throw foreignValue(piece.foreign, "be code");
  // Within a longer quoted text, a here-document or a comment, it begins no word.
  const isProse =
    place === "comment" ||
    (!isCode &&
      (place === "here-document"
        ? !isForShell(script)
        : (place === "single" || place === "double") && /\s$/.test(tail)));
  if (problem instanceof JclError && (!isProse || isSubscriptCode(piece.text))) throw problem;
  if (isCommand && place !== undefined && !isProse) throw foreignValue(piece.foreign, "choose what runs");
}

/** `word` is what comes before it in the same word, which may be an assignment. */
function requirePlainAfter(word: string, piece: Piece): void {
  const [, variable = "", value = ""] = /^(\w+)=(.*)/s.exec(word) ?? [];
  requirePlainInVariable(variable, value, piece);
  requirePlainWord(word, piece);
}

/** Whether the line goes into an interpreter, by a here-string or a pipe. */
function feedsInterpreter(tail: string, rest: string): boolean {
  const [command = "", ...strings] = tail.slice(tail.lastIndexOf("\n") + 1).split("<<<");
  const stages = rest
    .slice(0, LOOK_BACK)
    .replaceAll("\\\n", " ")
    .split(/(?<!\|)\|(?!\|)/)
    .slice(1);
  // With a script or code of its own, an interpreter reads data.
  const readsCode = (stage: string): boolean => {
    const all = withoutUserOptions((stage.split(/[;&>)]/)[0] ?? "").split(/\s+/));
    const words = all.filter((word) => word !== "" && !/^(sudo|env|-.*|\d)$/.test(word));
    const [program = ""] = words;
    return (
      /^(\S*\/)?(ssh|psql|mysql)$/.test(program) ||
      (program === "su" && !all.includes("-c")) ||
      (words.length === 1 && INTERPRETER.test(program))
    );
  };
  return [...(strings.length > 0 ? command.split(/[;&|(]/).slice(-1) : []), ...stages].some(readsCode);
}

/** As in `sudo -u erp`. A last `-u` stays, as what follows it is no program. */
function withoutUserOptions(words: readonly string[]): string[] {
  const isOption = (index: number): boolean => /^-[ug]$/.test(words[index] ?? "") && index < words.length - 1;
  return words.filter((_, index) => !isOption(index) && !isOption(index - 1));
}

/** Whether the here-document that the script ends in is a shell's commands. */
function isForShell(script: string): boolean {
  const at = script.lastIndexOf("<<");
  const line = script.slice(script.lastIndexOf("\n", at) + 1, script.indexOf("\n", at));
  return /(^|[\s;&|(/])((a|ba|da|k|mk|z|s)?sh|su)(\s|$|<)/.test(line);
}

/** For a value in an argument of `command`, of which `text` comes before it. */
export function requirePlainArgument(earlier: readonly string[], text: string, piece: Piece): void {
  if (!piece.foreign || piece.text === "") return;
  // What follows an interpreter's own code is data.
  const isCode = isCodeNext(earlier.filter((one, index) => index === earlier.length - 1 || !CODE_OPTION.test(one)));
  if (isCode && !isHarmless(piece.text)) throw foreignValue(piece.foreign, "be code");
  const words = isCode ? wordsBefore(text.slice(-LOOK_BACK)) : [text];
  const word = words.pop() ?? "";
  if (/^\w+=/.test(word) && isProgramNext(withoutUserOptions(earlier))) requirePlainAfter(word, piece);
  else requirePlainWord(word, piece);
  const leading = isCode && /[\n;&|(`]/.test(text) ? words : [...withoutUserOptions(earlier), ...words];
  if (word === "" && isProgramNext(leading.filter(Boolean))) throw foreignValue(piece.foreign, "choose what runs");
}

/** Whether the word after these commonly names a program or script. */
function isProgramNext(words: readonly string[]): boolean {
  const own = wordsForHost(words) ?? words;
  return own.every((one) => RUNS_ITS_ARGUMENT.test(one)) && !own[0]?.startsWith("-");
}

/** What follows `ssh`, its options and its host. */
function wordsForHost(words: readonly string[]): readonly string[] | undefined {
  let at = words.findIndex((one) => /^(\S*\/)?ssh$/.test(one)) + 1;
  if (at === 0) return undefined;
  while (/^(-|\$\{?\w*(OPT|ARG|FLAG))/i.test(words[at] ?? ""))
    at += /^-[BbcDEeFIiJLlmOopRSWw]$/.test(words[at] ?? "") ? 2 : 1;
  return at < words.length ? words.slice(at + 1) : undefined;
}

/** Whether what follows these words is commonly read as a program's text. */
function isCodeNext(words: readonly string[]): boolean {
  const interpreter = words.findIndex((program) => INTERPRETER.test(program));
  return words.some(
    (one, index) =>
      /^(\S*\/)?(eval|ssh|trap)$/.test(one) || (interpreter >= 0 && index > interpreter && CODE_OPTION.test(one)),
  );
}

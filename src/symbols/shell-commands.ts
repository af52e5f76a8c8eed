/* What jobnet knows of the usual shell commands: where a program is named, and where text is read as code. */

/** How much of a script is looked at for the word and the command that a value goes into. */
export const LOOK_BACK = 300;
const SHELL = /^(\S*\/)?((a|ba|da|k|mk|z)?sh|su|runuser)$/;
const INTERPRETER = /^(\S*\/)?((a|ba|da|k|mk|z)?sh|su|runuser|python[\d.]*|perl|ruby|node|psql|mysql|mariadb)$/;
const SSH = /^(\S*\/)?ssh$/;
/** They run a program that one of their arguments names. */
const WRAPPER =
  /^(\S*\/)?(sudo|doas|sshpass|env|exec|command|time|timeout|nice|ionice|nohup|setsid|stdbuf|flock|chroot|docker|podman|kubectl)$/;
const RUNS_ITS_ARGUMENT =
  /^(if|then|elif|else|while|until|do|!|\{|eval|exec|command|source|\.|\w+=\S*|-\S*|\d+[smhd]?|(\S*\/)?(time|timeout|setsid|stdbuf|ionice|env|sudo|nohup|nice|xargs|(a|ba|da|k|mk|z)?sh|python[\d.]*|perl|ruby|node))$/;

/** The options after which each reads code. With `takesScript`, options that follow a script's name are the script's. */
const CODE_OPTIONS = [
  { program: /(^|\/)(su|runuser)$/, option: /^(-[a-z]*c|--(session-)?command(=.*)?)$/ },
  { program: SHELL, option: /^-[A-Za-z]*c[A-Za-z]*$/, takesScript: true },
  { program: /python[\d.]*$/, option: /^-[A-Za-z]*c$/, takesScript: true },
  { program: /(perl|ruby)$/, option: /^-\w*[eE]$/, takesScript: true },
  { program: /node$/, option: /^(-p?e|-p|--(eval|print)(=.*)?)$/, takesScript: true },
  { program: /psql$/, option: /^(-[A-Za-z]*c|--command(=.*)?)$/ },
  { program: /(mysql|mariadb)$/, option: /^(-[A-Za-z]*e|--execute(=.*)?)$/ },
];
const MAX_NESTED_QUOTES = 4;
const MAX_OPTIONS = 30;
const MAX_WORD_LENGTH = 64;

/** The words before a value, since the last separator, and without redirections and patterns of `case`. */
export function wordsBefore(tail: string): string[] {
  const bare = tail
    .replace(/\b(\w+=)("[^"]*"|'[^']*')(?=\s)/g, "$1")
    .replace(/(\bin\s|;;|\n)\s*[^\s()]+\)/g, ";")
    .replace(/\d*[<>]+&?\s*[^\s<>;&|]+(?=\s)/g, "");
  return (bare.split(/[\n;&|(`]/).at(-1) ?? "").replace(/["']/g, "").split(/[ \t<>]+/);
}

/** The language in which a command reads its input, if that is code. With a script or code of its own, it is data. */
export function languageReadBy(command: readonly string[]): "shell" | "other" | undefined {
  const end = command.findIndex((word) => /^[<>]/.test(word));
  const whole = command
    .slice(0, end < 0 ? MAX_OPTIONS : end)
    .filter((word) => !/^(\w+=.*|\d?[<>]&|&>|\d)$/.test(word))
    .map(shortened);
  const at = WRAPPER.test(whole[0] ?? "") ? whole.findIndex((word) => INTERPRETER.test(word) || SSH.test(word)) : 0;
  const [program = "", ...rest] = at < 0 ? [] : whole.slice(at);
  if (SSH.test(program)) return startsShell(wordsForHost([program, ...rest]) ?? []) ? "shell" : "other";
  if (!INTERPRETER.test(program) || codeIn([program, ...rest])) return undefined;
  const hasScript = rest.some((word, index) => !/^[-+]/.test(word) && !/^[-+]\w*[oO]$/.test(rest[index - 1] ?? ""));
  if (SHELL.test(program))
    return !hasScript || rest.includes("-s") || /(su|runuser)$/.test(program) ? "shell" : undefined;
  return !hasScript || rest[0] === "-" || /(psql|mysql|mariadb)$/.test(program) ? "other" : undefined;
}

/** Of what `ssh` is to run. */
const startsShell = (words: readonly string[]): boolean => words.length === 0 || languageReadBy(words) === "shell";

/** No program or option has so long a name, and patterns stay quick. */
const shortened = (word: string): string =>
  word.length > MAX_WORD_LENGTH ? word.slice(0, MAX_WORD_LENGTH / 2) + word.slice(-MAX_WORD_LENGTH / 2) : word;

/** As in `sudo -u erp`. A last `-u` stays, as what follows it is no program. */
function withoutUserOptions(words: readonly string[]): string[] {
  const isOption = (index: number): boolean =>
    /^-[iHE]*[ug]$/.test(words[index] ?? "") && index < words.length - 1 && !INTERPRETER.test(words[index - 1] ?? "");
  return words.filter((_, index) => !isOption(index) && !isOption(index - 1));
}

/** Whether the here-document that the script ends in is a shell's commands. */
export function isForShell(script: string): boolean {
  const at = script.lastIndexOf("<<");
  const line = script.slice(script.lastIndexOf("\n", at) + 1, script.indexOf("\n", at)).slice(-LOOK_BACK);
  const commands = line.replace(/<<-?\s*\S+|\b(then|do|else|exec)\s|["']/g, " ").split(/[;&|(]/);
  return commands.some(
    (command) => languageReadBy(command.replace(/[<>]/g, " $& ").split(/\s+/).filter(Boolean)) === "shell",
  );
}

/** In a line of a here-document, the command substitution that it ends within. */
export function openSubstitution(line: string): string | undefined {
  const open: number[] = [];
  for (const { 0: sign, index } of line.matchAll(/\\.|\$\(|[()`]/g)) {
    const innermost = line[open.at(-1) ?? -1];
    if (sign === "`" ? innermost === "`" : sign === ")" && innermost !== "`") open.pop();
    else if (sign === "`" || sign === "$(" || (sign === "(" && innermost)) open.push(index);
  }
  return open.length > 0 ? line.slice(open[0]) : undefined;
}

/** Whether the word after these commonly names a program or script. */
export function isProgramNext(words: readonly string[]): boolean {
  const own = withoutUserOptions((wordsForHost(words) ?? words).map(shortened));
  // What follows `-` or a shell's `-s` are the arguments of a script that comes on standard input.
  const at = own.findLastIndex((one) => INTERPRETER.test(one));
  if (
    at >= 0 &&
    own.slice(at + 1).some((one) => one === "-" || (SHELL.test(own[at] ?? "") && /^-[abd-z]*s[abd-z]*$/.test(one)))
  )
    return false;
  return own.every((one) => RUNS_ITS_ARGUMENT.test(one)) && !own[0]?.startsWith("-");
}

const isOptionOfRsync = (words: readonly string[], at: number): boolean =>
  words[at - 1] === "-e" &&
  words[at - 2] !== "sshpass" &&
  words.slice(0, MAX_OPTIONS).some((one) => one.endsWith("rsync"));

/** What follows `ssh`, its options and its host. */
function wordsForHost(words: readonly string[]): readonly string[] | undefined {
  let at = words.findIndex((one, index) => SSH.test(shortened(one)) && !isOptionOfRsync(words, index)) + 1;
  if (at === 0) return undefined;
  while (/^(-|\$\{?\w*(OPT|ARG|FLAG))/i.test(words[at] ?? ""))
    at += /^-[BbcDEeFIiJLlmOopRSWw]$/.test(words[at] ?? "") ? 2 : 1;
  return at < words.length ? words.slice(at + 1) : undefined;
}

export const isEcho = ([program = ""]: readonly string[]): boolean => /^(echo|printf)$/.test(program);

/** Where among the words code begins: after `ssh`, `eval` or `trap`, or after an interpreter's option for it. */
function codeIn(whole: readonly string[]): { language: "shell" | "other"; optionAt?: number } | undefined {
  const words = whole.map(shortened);
  const found: NonNullable<ReturnType<typeof codeIn>>[] = [];
  for (const [at, word] of words.entries()) {
    if (/^(\S*\/)?(eval|ssh|trap)$/.test(word) && !isOptionOfRsync(words, at)) return { language: "shell" };
    const rule =
      found.length === 0 && INTERPRETER.test(word) ? CODE_OPTIONS.find(({ program }) => program.test(word)) : undefined;
    const own = rule ? words.slice(at + 1, at + MAX_OPTIONS) : [];
    const isScript = (one: string, index: number): boolean =>
      one === "-m" || (/^[^-].*[./]/.test(one) && !/^-[IMr]$|^--[\w-]+$/.test(own[index - 1] ?? ""));
    const stop = own.findIndex((one, index) => rule?.option.test(one) || (rule?.takesScript && isScript(one, index)));
    if (rule?.option.test(own[stop] ?? ""))
      found.push({ language: SHELL.test(word) ? "shell" : "other", optionAt: at + 1 + stop });
  }
  return found[0];
}

/** Whether what follows these words is commonly read as a program's text. */
export function isCodeNext(words: readonly string[]): boolean {
  return codeIn(words) !== undefined;
}

/** In what the argument that begins with `text` is code, if it is. What follows an interpreter's own code is data. */
export function languageOfArgument(earlier: readonly string[], text: string): "shell" | "other" | undefined {
  const attached = /^(--\w+(?==)|-[ce](?=.))/s.exec(text)?.[0];
  const words = attached ? [...earlier, attached] : earlier;
  const { language, optionAt = words.length - 1 } = codeIn(words) ?? {};
  // A shell's code is its first word that is no option. The others take the option several times.
  const later = words.slice(optionAt + 1);
  const isNext =
    language === "shell"
      ? later.every((word) => /^[-+]/.test(word))
      : later.length === 0 || /^(-\w*[ceE]|--(command|execute|eval))$/.test(shortened(later.at(-1) ?? ""));
  return isNext ? language : undefined;
}

/** `&&`, `||` and brackets within `[[ … ]]` join no commands. The text keeps its length. */
export function withPlainTests(script: string): string {
  return script.replace(/\[\[ (?:(?!\[\[).){0,300}? \]\]/gs, (test) =>
    test.replace(/\$\([^)]*\)+|`[^`]*`|[&|()]/g, (sign) => (sign.length > 1 ? sign : "_")),
  );
}

/**
 * A command so far, with `_` for what separates nothing: signs within quotes, arithmetic, and substitutions that have
 * ended. Quoted text that another shell will read counts as that reads it.
 */
export function asShellReads(command: string, isPiped: boolean): { text: string; isQuoted: boolean } {
  let source = command.replaceAll("\\\n", " ");
  for (let depth = 0, from = 0; ; depth++) {
    const { text, quote } = withoutInertSigns(source);
    const before = wordsBefore(`\n${text.slice(from, quote?.textAt).slice(-LOOK_BACK)}`).filter(Boolean);
    const isScript = codeIn(before)?.language === "shell" || (depth === 0 && isPiped && isEcho(before));
    if (!quote || !isScript || depth === MAX_NESTED_QUOTES)
      return { text: text.slice(-LOOK_BACK), isQuoted: quote !== undefined && !isScript };
    from = quote.textAt;
    source = text.slice(0, quote.textAt) + source.slice(quote.at + 1).replace(/\\(["$`])/g, "$1");
  }
}

interface Opening {
  readonly closer: string;
  /** Its place in the source, and in the text that is made of that. */
  readonly at: number;
  readonly textAt: number;
}

function withoutInertSigns(source: string): { text: string; quote: Opening | undefined } {
  const open: Opening[] = [];
  const signs: string[] = [];
  const isQuote = (closer = ""): boolean => closer === "'" || closer === '"';
  for (let at = 0; at < source.length; at++) {
    const [sign, inner] = [source.charAt(at), open.at(-1)];
    const begin = (closer: string, length: number, shown: string): void => {
      open.push({ closer, at, textAt: signs.length });
      signs.push(shown);
      at += length - 1;
    };
    if (inner && source.startsWith(inner.closer, at)) {
      open.pop();
      at += inner.closer.length - 1;
      if (!isQuote(inner.closer)) signs.length = inner.textAt;
      signs.push(isQuote(inner.closer) ? sign : "_");
    } else if (inner?.closer === "'") signs.push(sign.replace(/[;&|()<>`\n"]/, "_"));
    else if (sign === "\\") {
      signs.push("_");
      at++;
    } else if (source.startsWith("$((", at)) begin("))", 3, "_");
    else if (source.startsWith("$(", at)) begin(")", 2, "(");
    else if (sign === "`") begin("`", 1, "(");
    else if (inner?.closer === '"') signs.push(sign.replace(/[;&|()<>\n']/, "_"));
    else if (inner?.closer === "))") signs.push("_");
    else if (source.startsWith("((", at)) begin("))", 2, "_");
    // The words of an array are no command.
    else if (sign === "(" && source[at - 1] === "=") {
      begin(")", 1, "(");
      signs.push("_", " ");
    } else if (isQuote(sign)) begin(sign, 1, sign);
    else if (sign === "(") begin(")", 1, "(");
    else signs.push(sign);
  }
  const innermost = open.at(-1);
  return { text: signs.join(""), quote: isQuote(innermost?.closer) ? innermost : undefined };
}

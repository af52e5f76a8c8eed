/** Where a shell is at the end of a text. In the last three, no quoting keeps every value from becoming code. */
export type ShellContext = "plain" | "single" | "double" | "here-document" | "comment" | "expansion";

type Frame = "single" | "double" | "command" | "group" | "arithmetic" | "parameter" | "backtick" | "ansi";

const HERE_DOCUMENT = /<<(-?)[ \t]*((?:'[^'\n]*'|"[^"\n]*"|\\.|[^\s;&|<>()'"\\])+)/y;

export function quoteForShell(value: string): string {
  return `'${value.replaceAll("'", "'\\''")}'`;
}

/** The text that hands the shell exactly `value` in this context, or nothing where that cannot be had. */
export function quoteInContext(value: string, context: ShellContext): string | undefined {
  if (context === "plain") return quoteForShell(value);
  if (context === "single") return `'${quoteForShell(value)}'`;
  if (context === "double") return `"${quoteForShell(value)}"`;
  return undefined;
}

/**
 * Follows the quotes of the script so far. What it cannot follow for certain counts as an expansion. `onCommand` hears
 * where each command begins that is not within quotes or a substitution, and `onCode` of each sign that is not quoted.
 */
export function shellContextAfter(
  script: string,
  onCommand?: (at: number) => void,
  onCode?: (at: number) => void,
): ShellContext {
  const frames: Frame[] = [];
  let delimiters: { word: string; stripTabs: boolean }[] = [];

  for (let at = 0; at < script.length; at++) {
    const character = script.charAt(at);
    const frame = frames.at(-1);
    const isCode = frame === undefined || frame === "command" || frame === "group";
    const startsWord = at === 0 || /[\s;&|()]/.test(script.charAt(at - 1));

    if (isCode) onCode?.(at);
    const isSeparator = ";&|\n".includes(character) && !/[<>]/.test(script.charAt(at - 1));
    if (onCommand && isSeparator && delimiters.length === 0 && (frame ?? "group") === "group" && frames[0] === frame)
      onCommand(at + 1);

    if (frame === "single") {
      if (character === "'") frames.pop();
    } else if (character === "\\") {
      if (++at === script.length) return "expansion";
    } else if (frame === "ansi" || frame === "backtick") {
      if (character === (frame === "ansi" ? "'" : "`")) frames.pop();
    } else if (character === "`") frames.push("backtick");
    else if (character === "$") {
      const opener = /^(\(\(|[({'[]|\$|$)/.exec(script.slice(at + 1, at + 3))?.[0];
      if (opener === "" || opener === "[") return "expansion";
      if (opener === "((") frames.push("arithmetic", "arithmetic");
      else if (opener === "(") frames.push("command");
      else if (opener === "{") frames.push("parameter");
      else if (opener === "'" && frame !== "double") frames.push("ansi");
      at += opener?.length ?? 0;
    } else if (character === '"') {
      if (frame === "double") frames.pop();
      else frames.push("double");
    } else if (frame === "double") continue;
    else if (character === "'") {
      // Shells disagree on a single quote in "${…}".
      if (frame === "parameter" && frames.includes("double")) return "expansion";
      frames.push("single");
    } else if (frame === "parameter") {
      if (character === "}") frames.pop();
    } else if (character === "(") {
      frames.push(isCode && script[at + 1] !== "(" ? "group" : "arithmetic");
    } else if (character === ")") frames.pop();
    else if (!isCode) continue;
    else if (character === "#" && startsWord) {
      at = script.indexOf("\n", at) - 1;
      if (at < 0) return "comment";
    } else if (startsWord && frames.includes("command") && /^case\s/.test(script.slice(at, at + 5))) {
      // The patterns of `case` end in a lone ")", which would be taken for the end of "$(".
      return "expansion";
    } else if (script.startsWith("<<<", at)) at += 2;
    else if (script.startsWith("<<", at)) {
      HERE_DOCUMENT.lastIndex = at;
      const [whole, dash, word] = HERE_DOCUMENT.exec(script) ?? [];
      if (!whole || !word) return "here-document";
      delimiters.push({ word: word.replace(/['"\\]/g, ""), stripTabs: dash === "-" });
      at += whole.length - 1;
    } else if (character === "\n") {
      for (const { word, stripTabs } of delimiters) {
        for (let line: string | undefined; line !== word; ) {
          const end = script.indexOf("\n", at + 1);
          if (end < 0) return "here-document";
          line = script.slice(at + 1, end).replace(stripTabs ? /^\t+/ : /^$/, "");
          at = end;
        }
      }
      if (delimiters.length > 0 && frames.length === 0) onCommand?.(at + 1);
      delimiters = [];
    }
  }

  if (frames.some((frame) => ["arithmetic", "parameter", "backtick", "ansi"].includes(frame))) return "expansion";
  const innermost = frames.at(-1);
  return innermost === "single" || innermost === "double" ? innermost : "plain";
}

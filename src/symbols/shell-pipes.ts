import { languageReadBy } from "./shell-commands.ts";
import { shellContextAfter } from "./shell-quoting.ts";

/** A part of a script whose output, or whose text, an interpreter reads as code. */
export interface FedPart {
  readonly from: number;
  readonly to: number;
  readonly language: "shell" | "other";
}

const TOKEN = /\d?[<>]&|&>|<<<|&&|\|\||\|&?|[;&\n()]|[^\s;&|()<>]+|[<>]/g;
const OPENERS = /^(\{|if|for|while|until|case|select)$/;
const CLOSERS = /^(\}|fi|done|esac)$/;
const BEFORE_COMMAND = /^(then|else|elif|do|!)$/;

/** The script with `_` for what is quoted, and blanks for comments and here-documents. */
function codeOf(script: string): string {
  const signs: string[] = Array(script.length).fill("_");
  let lastAt = -1;
  const end = shellContextAfter(script, undefined, (at) => {
    if (/[#\n\\]/.test(script.charAt(lastAt))) signs.fill(" ", lastAt + 1, at);
    if (script.startsWith("<<<", lastAt)) signs.fill("<", lastAt, at);
    if (at - 1 > lastAt && script.startsWith("$(", at - 2)) signs[at - 1] = "(";
    const sign = script.startsWith("((", at) ? "_" : script.charAt(at);
    signs[at] = /["']/.test(sign) ? "_" : sign.replace(/[\\#]/, " ");
    lastAt = at;
  });
  return signs.slice(0, lastAt + 1).join("") + (end === "expansion" ? script.slice(lastAt + 1) : "");
}

interface Pipeline {
  readonly opener: string;
  readonly from: number;
  /** Of its present stage. */
  stageAt: number;
  words: string[];
  stringAt?: number | undefined;
}

/** By pipes, also from a group of commands, and by here-strings. */
export function fedParts(script: string): FedPart[] {
  if (!/\||<<</.test(script)) return [];
  const parts: FedPart[] = [];
  const outer: Pipeline[] = [];
  const begin = (opener: string, from: number): Pipeline => ({ opener, from, stageAt: from, words: [] });
  let line = begin("", 0);
  const endStage = (at: number): void => {
    const language = line.stageAt > line.from || line.stringAt ? languageReadBy(line.words) : undefined;
    if (language) parts.push({ from: line.from, to: line.stageAt, language });
    if (language && line.stringAt) parts.push({ from: line.stringAt, to: at, language });
    [line.stageAt, line.words, line.stringAt] = [at, [], undefined];
  };
  for (const { 0: token, index: at } of codeOf(script).matchAll(TOKEN)) {
    const isFirst = line.words.length === 0;
    if (token === "(" || (isFirst && OPENERS.test(token))) {
      outer.push(line);
      line = begin(token, at);
    } else if ((token === ")" && line.opener === "(") || (isFirst && CLOSERS.test(token))) {
      endStage(at);
      line = outer.pop() ?? line;
      line.words.push("_");
    } else if (token === "|" || token === "|&") endStage(at);
    else if (token === "\n" && isFirst && line.stageAt > line.from) continue;
    else if (/^(&&|\|\||[;&\n)])$/.test(token)) {
      endStage(at);
      line = begin(line.opener, at);
    } else if (token === "<<<") line.stringAt = at;
    else if (!line.stringAt && !(isFirst && BEFORE_COMMAND.test(token))) line.words.push(token);
  }
  endStage(script.length);
  return parts;
}

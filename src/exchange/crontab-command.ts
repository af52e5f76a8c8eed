import { isHarmless } from "../symbols/foreign-values.ts";
import { quoteForShell } from "../symbols/shell-quoting.ts";

export const ESCAPE = "§";
const DEFAULT_SHELL = "/bin/sh";
const MAX_STEM_LENGTH = 48;

/** A line that would not mean in JCL what it means after `sh -c`: it joins the next, or looks like a directive. */
const NEEDS_OWN_SHELL = /\\$|#(EOR-INCL|INCLUDE|GET-SYMBOL)/;
/** Commands that only prepare for, or guard, the one that an entry is about. */
const PRELUDE = /^(cd|test|\[\[?|command|sleep|\.|source|export|umask|set|if)$/;
/** Programs that run the one that an entry is about. */
const RUNNER = /^(then|exec|env|nice|ionice|nohup|time|timeout|chronic|sudo|(ba|da|z)?sh|perl|php|node|python[\d.]*)$/;

/** The text with which symbol replacement gives `text`. */
export function literal(text: string): string {
  return text.replaceAll(ESCAPE, ESCAPE + ESCAPE);
}

/** Cuts an entry's last field at each `%` that no backslash protects: the command, then the lines of its input. */
export function splitAtPercent(field: string): { command: string; input: string[] } {
  const parts = [""];
  for (const [piece] of field.matchAll(/\\.?|%|[^\\%]+/gs)) {
    if (piece === "%") parts.push("");
    else parts[parts.length - 1] += piece === "\\%" ? "%" : piece;
  }
  const [command = "", ...input] = parts;
  return { command, input: input.at(-1) === "" ? input.slice(0, -1) : input };
}

/** The JCL that runs the command as cron does: in the home folder, by this shell, and with this input. */
export function scriptOf(command: string, input: readonly string[], shell: string | undefined): string {
  const program = shell || DEFAULT_SHELL;
  const call = `${isHarmless(program) && !program.includes("=") ? program : quoteForShell(program)} -c ${quoteForShell(command)}`;
  const isPlain = program === DEFAULT_SHELL && !NEEDS_OWN_SHELL.test(command);
  const feed = `printf '%s\\n' ${input.map(quoteForShell).join(" ")}`;
  const line = input.length > 0 ? `${feed} | ${call}` : isPlain ? command : `exec ${call}`;
  return literal(`cd "$HOME" || exit\n${line}\n`);
}

/** A name for what the command runs, short enough to be numbered. */
export function nameOfCommand(command: string): string {
  const steps = command.split(/&&|[;|(){}]/).map((step) => step.replace(/\d?[<>].*/s, "").match(/[^\s'"]+/g) ?? []);
  const names = steps
    .filter(([first = ""]) => !PRELUDE.test(first))
    .flat()
    .filter((word) => !/^-|=|^\d+[smhd]?$/.test(word))
    .map((word) => word.split("/").findLast(Boolean) ?? "")
    .filter((word) => !RUNNER.test(word))
    .map((word) =>
      word
        .replace(/(?<=.)\.[a-z]{1,4}$/, "")
        .normalize("NFD")
        .replace(/\p{M}/gu, "")
        .toUpperCase(),
    )
    .map((word) => (word.match(/[A-Z\d]+/g) ?? []).join("-").slice(0, MAX_STEM_LENGTH).replace(/-$/, ""));
  return names.find(Boolean) ?? "CRON";
}

import { homedir } from "node:os";
import { join } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { ENCODINGS, encodingNamed, type NamedEncoding } from "../../definitions/parse/decode-text.ts";
import { invalid } from "../../messages/refusal.ts";
import { cite } from "../../messages/wording.ts";
import { Home } from "../../store/home/home.ts";

export const EXIT_REFUSED = 1;
export const EXIT_BAD_INPUT = 2;

export interface GlobalOptions {
  readonly home?: string;
  readonly url?: string;
  readonly json?: boolean;
  readonly encoding?: NamedEncoding;
}

export function parseEncoding(name: string): NamedEncoding {
  const encoding = encodingNamed(name);
  if (!encoding) throw new InvalidArgumentError(`The encodings are ${ENCODINGS.join(", ")}.`);
  return encoding;
}

export function globalOptions(command: Command): GlobalOptions {
  return command.optsWithGlobals<GlobalOptions>();
}

export function homeOf(command: Command): Home {
  return new Home(globalOptions(command).home || process.env.JOBNET_HOME || join(homedir(), ".jobnet"));
}

export function examples(...lines: string[]): string {
  return `\nExample${lines.length > 1 ? "s" : ""}:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}

/** Adds a command; each has examples in its help. */
export function command(parent: Command, usage: string, description: string, ...lines: [string, ...string[]]): Command {
  return parent
    .command(usage)
    .description(description)
    .addHelpText("after", examples(...lines));
}

export interface ActivationOptions {
  readonly set?: string[];
  readonly date?: string;
  readonly now?: boolean;
  readonly networkVersion?: string;
  readonly prompt?: boolean;
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function withActivationOptions(target: Command): Command {
  return target
    .option("--set <name=value>", "a symbol's value for this run; repeat a name to give it several", collect)
    .option("--date <day>", "the business date (default: today)")
    .option("--network-version <name>", 'that version, instead of the one for the date; "-" is the unnamed one');
}

/** For the commands that really start a run. */
export function withStartOptions(target: Command): Command {
  return withActivationOptions(target)
    .option("--now", "ignore earliest starts, latest starts and deadlines")
    .option("--no-prompt", "take the stored values of prompted symbols, also on a terminal")
    .option("--job <name>", "only this job, without waiting for the others");
}

export function activationInput({ set = [], date, now, networkVersion: version }: ActivationOptions): {
  date: string | undefined;
  version: string | undefined;
  symbols: Record<string, string[]>;
  ignoreTimeFrames: boolean | undefined;
} {
  return { date, version, symbols: parseAssignments(set), ignoreTimeFrames: now };
}

/** `NAME=VALUE` words; a name that is repeated gets several values. */
export function parseAssignments(assignments: readonly string[]): Record<string, string[]> {
  const symbols = new Map<string, [string, string[]]>();
  for (const assignment of assignments) {
    const [, name, value = ""] = /^([^=]+)=(.*)$/s.exec(assignment) ?? [];
    if (!name) throw invalid(`${cite(assignment)}: write it as NAME=VALUE`);
    symbols.getOrInsert(name.toUpperCase(), [name, []])[1].push(value);
  }
  return Object.fromEntries(symbols.values());
}

import { homedir } from "node:os";
import type { Command, Option } from "commander";
import { nameKey } from "../../definitions/base/names.ts";
import { KINDS } from "../../definitions/kinds/definition.ts";
import { ENCODINGS } from "../../definitions/parse/decode-text.ts";
import { Refusal } from "../../messages/refusal.ts";
import { RUN_STATES } from "../../store/engine/state-names.ts";
import { printRaw } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { addressesFrom } from "./completion-addresses.ts";

/** The first argument with which a shell's completion calls the binary; the second is the line up to the cursor. */
export const COMPLETER_ROLE = "--as-completer";
/** The exit status that leaves the word to the shell's own completion of file names. */
export const WANTS_FILES = 3;
/** A daemon that hangs must not hang the shell. */
const PATIENCE_MS = 2000;

/** What a word may be is told by its name in the usage. */
const FILE_PLACE = /^(path|file|folder|dir)\b/;
const KNOWN_VALUES: Record<string, readonly string[]> = { kind: KINDS, state: RUN_STATES };

type Offer = readonly [word: string, description?: string];

interface Position {
  readonly command: Command;
  /** How many arguments of the command are given. */
  readonly given: number;
  /** The option whose value is being typed. */
  readonly option: Option | undefined;
}

/** Prints a line for each word that can follow, with its description after a tab. Returns the exit status. */
export async function complete(program: Command, line: string): Promise<number> {
  const words = wordsOf(line).slice(1);
  const typed = words.pop() ?? "";
  const offers = await offersAt(walk(program, words), typed);
  if (offers === "files") return WANTS_FILES;
  const fitting = offers.filter(([word]) => nameKey(word).startsWith(nameKey(typed)));
  printRaw(fitting.map((offer) => `${offer.join("\t")}\n`).join(""));
  return 0;
}

/** Without quotes and backslashes. The last word is the one at the cursor, and may be empty. */
function wordsOf(line: string): string[] {
  const words = `${line}\0`.match(/(?:'[^']*'?|"[^"]*"?|\\.|\S)+/gs) ?? [];
  return words.map((word) =>
    word
      .replace(/^~(?=\/)/, () => homedir())
      .replace(/'([^']*)'?|"([^"]*)"?|\\(.)/gs, "$1$2$3")
      .replace("\0", ""),
  );
}

/** Options' values are kept in the program, so that the daemon asked is the one that the line names. */
function walk(program: Command, words: readonly string[]): Position {
  let [command, given] = [program, 0];
  let option: Option | undefined;
  for (const word of words.flatMap((one) => /^(--[\w-]+)=(.*)$/s.exec(one)?.slice(1) ?? one)) {
    if (option) {
      program.setOptionValue(option.attributeName(), word);
      option = undefined;
    } else if (word.startsWith("-")) {
      option = optionsOf(command).find(({ long, required }) => long === word && required);
    } else if (word !== "help" || command.commands.length === 0) {
      const inner = given === 0 ? command.commands.find((one) => one.name() === word) : undefined;
      [command, given] = inner ? [inner, 0] : [command, given + 1];
    }
  }
  return { command, given, option };
}

function optionsOf(command: Command): Option[] {
  const help = command.createHelp();
  return [...help.visibleOptions(command), ...help.visibleGlobalOptions(command)];
}

async function offersAt({ command, given, option }: Position, typed: string): Promise<Offer[] | "files"> {
  if (option) {
    const choices = option.long === "--encoding" ? ENCODINGS : option.argChoices;
    return valuesFor(command, /<(.*)>/.exec(option.flags)?.[1] ?? "", choices, typed);
  }
  if (typed.startsWith("-")) {
    const options = new Map(optionsOf(command).map(({ long = "", description }) => [long, description]));
    return [...options];
  }
  if (command.commands.length > 0)
    return given > 0 ? [] : command.commands.map((one) => [one.name(), one.description()]);
  const places = command.registeredArguments;
  const place = places[given] ?? places.find(({ variadic }) => variadic);
  return place ? valuesFor(command, place.name(), place.argChoices, typed) : [];
}

async function valuesFor(
  command: Command,
  place: string,
  choices: readonly string[] | undefined,
  typed: string,
): Promise<Offer[] | "files"> {
  if (FILE_PLACE.test(place)) return "files";
  const values = choices ?? KNOWN_VALUES[place] ?? (await askDaemon(command, place, typed));
  return values.map((value) => [value]);
}

async function askDaemon(command: Command, place: string, typed: string): Promise<string[]> {
  if (!place.startsWith("owner/network")) return [];
  try {
    const addresses = addressesFrom(remoteClient(command), place, typed);
    return await Promise.race([addresses, Bun.sleep(PATIENCE_MS).then(() => [])]);
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

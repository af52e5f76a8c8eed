import type { Command } from "commander";
import { invalid } from "../../messages/refusal.ts";
import { cite } from "../../messages/wording.ts";
import type { Client } from "../../operations/index.ts";
import { isRunNumber, parseAddress, parseRunOrJob } from "../support/addresses.ts";
import { command, parseAssignments } from "../support/options.ts";
import { presentDone } from "../support/output.ts";
import { Questioner } from "../support/prompting.ts";
import { remoteClient } from "../support/remote-client.ts";
import { presentList } from "./list-commands.ts";

type Place = Awaited<ReturnType<typeof parseRunOrJob>> | { owner: string; table: string };

/** A run, a job, or a master table. */
async function placeOf(client: Client, address: string): Promise<Place> {
  const words = address.split("/");
  if (words.length > 2 || isRunNumber(words[1])) return parseRunOrJob(client, address);
  const { owner, network: table } = await parseAddress(client, address, "network");
  return { owner, table };
}

/** A secret must not stand in a command line, so a name alone takes its value from standard input. */
async function assignmentsOf(words: readonly string[]): Promise<Record<string, string[]>> {
  const [name = "", ...others] = words;
  if (others.length > 0 || name.includes("=")) return parseAssignments(words);
  if (!process.stdin.isTTY) return { [name]: [(await Bun.stdin.text()).replace(/\r?\n$/, "")] };
  using questioner = new Questioner();
  return { [name]: [await questioner.ask(`${name}: `, true)] };
}

export function addSymbolCommands(program: Command): void {
  command(
    program,
    "symbols <table-or-run> [pattern]",
    "list a master table's symbols, or those that a run or job sees",
    "jobnet symbols SALES/NIGHTLY",
    "jobnet symbols SALES/NIGHTLY/7/REPORT",
  ).action(async (address: string, name: string | undefined, _: object, self: Command) => {
    const client = remoteClient(self);
    const place = await placeOf(client, address);
    presentList(
      self,
      await ("table" in place
        ? client("listMasterSymbols", { ...place, name })
        : client("listActiveSymbols", { ...place, name })),
      {
        SYMBOL: (one) => one.name,
        TABLE: (one) => one.table ?? "(this run)",
        FORMAT: (one) => one.format,
        VALUE: (one) => (!one.hasValue ? null : one.secret ? "(secret)" : one.values.join(", ")),
      },
    );
  });

  const symbol = program.command("symbol").description("set, reset or copy symbols");
  command(
    symbol,
    "set <table-or-run> <name=value...>",
    "set symbols of a master table or a run; a name alone reads its value from standard input",
    "jobnet symbol set SALES/NIGHTLY/7 MODE=final",
    "jobnet symbol set SALES/NIGHTLY DB-PASSWORD < password.txt",
  ).action(async (address: string, words: string[], _: object, self: Command) => {
    const client = remoteClient(self);
    const [place, symbols] = [await placeOf(client, address), await assignmentsOf(words)];
    presentDone(
      self,
      await ("table" in place
        ? client("setMasterSymbols", { ...place, symbols })
        : client("setActiveSymbols", { ...place, symbols })),
    );
  });

  command(
    symbol,
    "reset <table-or-run> <name>",
    "remove a value that was set",
    "jobnet symbol reset SALES/NIGHTLY DELIVERY",
  ).action(async (address: string, name: string, _: object, self: Command) => {
    const client = remoteClient(self);
    const place = await placeOf(client, address);
    presentDone(
      self,
      await ("table" in place
        ? client("resetMasterSymbol", { ...place, name })
        : client("resetActiveSymbol", { ...place, name })),
    );
  });

  command(
    symbol,
    "copy <owner/table[/name]> <owner/table[/name]>",
    "copy a master table, or one symbol",
    "jobnet symbol copy SALES/NIGHTLY/REGION SALES/WEEKLY",
  )
    .option("--overwrite", "replace symbols that the target has")
    .action(async (from: string, to: string, options: { overwrite?: boolean }, self: Command) => {
      const split = (address: string): [string, string, string | undefined] => {
        const [owner, table, name, extra] = address.split("/");
        if (!owner || !table || extra) throw invalid(`${cite(address)} is not of the form OWNER/TABLE[/NAME]`);
        return [owner, table, name];
      };
      const [[owner, table, name], [toOwner, toTable, toName]] = [split(from), split(to)];
      presentDone(
        self,
        await remoteClient(self)("copySymbols", { owner, table, name, toOwner, toTable, toName, ...options }),
      );
    });
}

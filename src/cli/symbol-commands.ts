import type { Command } from "commander";
import { parseAddress } from "./addresses.ts";
import { command, parseAssignments } from "./options.ts";
import { presentDone } from "./output.ts";
import { remoteClient } from "./remote-client.ts";

export function addSymbolCommands(program: Command): void {
  const symbol = program.command("symbol").description("change symbols");
  command(
    symbol,
    "set <owner/network/run> <name=value...>",
    "set symbols of a run",
    "jobnet symbol set SALES/NIGHTLY/7 MODE=final",
  ).action(async (address: string, assignments: string[], _: object, self: Command) => {
    const client = remoteClient(self);
    const run = await parseAddress(client, address, "network", "run");
    presentDone(self, await client("setActiveSymbols", { ...run, symbols: parseAssignments(assignments) }));
  });
}

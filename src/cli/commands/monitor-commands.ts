import type { Command } from "commander";
import { command } from "../support/options.ts";
import { presentDone } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";

const ACTIONS = [
  ["hold", "holdMonitor", "let no job start until it is released"],
  ["release", "releaseMonitor", "let jobs start again"],
  ["clean-up", "startCleanUp", "start the daily clean-up now"],
  ["accept-clock", "acceptClock", "confirm that a clock which leapt far ahead is right"],
] as const;

export function addMonitorCommands(program: Command): void {
  const monitor = program.command("monitor").description("steer the monitor");
  for (const [word, operation, description] of ACTIONS) {
    command(monitor, word, description, `jobnet monitor ${word}`).action(async (_: object, self: Command) =>
      presentDone(self, await remoteClient(self)(operation, {})),
    );
  }
}

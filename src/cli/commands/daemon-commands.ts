import type { Command } from "commander";
import type { ListenOptions } from "../../http/listen.ts";
import { applyPath } from "../../operations/scratch-home.ts";
import { DEFAULT_PORT, serve } from "../daemon/serve.ts";
import { systemdUnit, type UnitOptions } from "../daemon/systemd-unit.ts";
import { parseAddress } from "../support/addresses.ts";
import { command, EXIT_REFUSED, globalOptions, homeOf } from "../support/options.ts";
import { localTime, present, presentDone, printRaw } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";
import { addExchangeCommands } from "./exchange-commands.ts";
import { addHistoryCommands, presentApplied } from "./history-commands.ts";

function withListenOptions(target: Command): Command {
  return target
    .option("--port <n>", "the port; 0 picks a free one", String(DEFAULT_PORT))
    .option("--host <address>", "where to listen (default: 127.0.0.1)")
    .option("--tls-cert <file>", "serve HTTPS with this certificate chain, in PEM form")
    .option("--tls-key <file>", "its key")
    .option("--allow-plain-http", "listen beyond loopback without TLS");
}

export function addDaemonCommands(program: Command): void {
  withListenOptions(
    command(
      program,
      "serve",
      "run the daemon, with its API and web console",
      "jobnet serve --home /var/lib/jobnet",
      "jobnet serve --host 0.0.0.0 --tls-cert cert.pem --tls-key key.pem",
    ),
  ).action((options: ListenOptions & { port: string }, self: Command) => serve(homeOf(self), options));

  command(program, "status", "say how the daemon is", "jobnet status").action(async (_: object, self: Command) => {
    const status = await remoteClient(self)("status", {});
    present(self, status, ({ version, startedAt, maxRunningJobs, freeSlots, trouble, held, warnings }) =>
      [
        `jobnet ${version}, up since ${localTime(startedAt)}; ${freeSlots} of ${maxRunningJobs} job slots are free`,
        trouble ?? (held ? "The monitor is held." : "The monitor is working."),
        ...warnings.map((warning) => `Warning: ${warning}`),
      ].join("\n"),
    );
    if (status.trouble) process.exitCode = EXIT_REFUSED;
  });

  command(
    program,
    "apply <path>",
    "store definitions and routines, all or nothing",
    "jobnet apply examples",
    "jobnet apply payroll.yaml",
  )
    .option("--dry-run", "change nothing, and show the difference")
    .option("--prune", "delete what the owners in these files have besides")
    .action(async (path: string, options: object, self: Command) =>
      presentApplied(self, await applyPath(remoteClient(self), path, options)),
    );
  addHistoryCommands(program);
  addExchangeCommands(program);

  command(
    program,
    "delete <kind> <owner/name>",
    "delete a definition that nothing uses",
    "jobnet delete calendar FINANCE/BANK",
    "jobnet delete routine row-count",
  ).action(async (kind: string, address: string, _: object, self: Command) => {
    const client = remoteClient(self);
    const { owner, network: name } = await parseAddress(client, address, "network");
    presentDone(self, await client("deleteDefinition", { kind, owner, name }));
  });

  withListenOptions(
    command(
      program,
      "systemd-unit",
      "print a unit that runs this binary as a service",
      "jobnet systemd-unit --user jobnet | sudo tee /etc/systemd/system/jobnet.service",
    ),
  )
    .option("--user <name>", "the account of the daemon and its jobs", "jobnet")
    .option("--binary <path>", "where jobnet is installed", process.execPath)
    .action((options: UnitOptions, self: Command) => {
      const chosen = globalOptions(self).home || process.env.JOBNET_HOME;
      printRaw(systemdUnit({ ...options, home: chosen ? homeOf(self).path : undefined }));
    });
}

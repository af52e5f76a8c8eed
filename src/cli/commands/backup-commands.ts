import { resolve } from "node:path";
import type { Command } from "commander";
import { invalid } from "../../messages/refusal.ts";
import { backUpHome, restoreHome } from "../../operations/backup-home.ts";
import type { Home } from "../../store/home/home.ts";
import { command, globalOptions, homeOf } from "../support/options.ts";
import { present, printError } from "../support/output.ts";

export function addBackupCommands(program: Command): void {
  command(
    program,
    "backup <file>",
    "write a consistent copy of the home's database, also while the daemon runs",
    "jobnet backup /backup/jobnet-$(date +%F).db",
  ).action((path: string, _: object, self: Command) => {
    const done = backUpHome(localHome(self), resolve(path));
    present(self, done, ({ file, sizeBytes }) => `Backup written to ${file} (${sizeBytes} bytes)`);
    if (done.secretKey)
      printError(`${done.secretKey} is not in the backup. Secret symbols need it, so keep a copy in another place.`);
  });

  command(
    program,
    "restore <file>",
    "put a backup into a home that no daemon serves; its monitor starts held",
    "jobnet restore /backup/jobnet-2027-03-31.db",
    "jobnet restore jobnet.db --home /var/lib/jobnet --secret-key /safe/secret.key",
  )
    .option("--secret-key <file>", "the secret.key of the home that was backed up")
    .action((path: string, { secretKey }: { secretKey?: string }, self: Command) => {
      const done = restoreHome(
        localHome(self),
        resolve(path),
        secretKey === undefined ? undefined : resolve(secretKey),
      );
      present(self, done, ({ home, movedAside }) =>
        [
          `Restored ${path} into ${home}`,
          ...(movedAside ? [`What it replaces is in ${movedAside}`] : []),
          "The monitor is held, because what waits may have run since the backup.",
          "Start the daemon, review the runs, then: jobnet monitor release",
        ].join("\n"),
      );
      if (!done.secretsReadable)
        printError("warning: the home has no secret.key that opens the backup's secrets; restore with --secret-key");
    });
}

/** Whoever names a daemon by its URL does not mean the default home of this machine. */
function localHome(self: Command): Home {
  const { url, home } = globalOptions(self);
  if (url || (process.env.JOBNET_URL && !home))
    throw invalid(`${self.name()} works on a home's files, not through a URL; run it on that machine, with --home`);
  return homeOf(self);
}

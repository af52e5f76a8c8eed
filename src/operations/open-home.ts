import { systemClock } from "../clock/clock.ts";
import type { Grant } from "../definitions/kinds/grants.ts";
import { type Message, message } from "../messages/message.ts";
import { MONITOR_USER } from "../monitor/core/work.ts";
import { Monitor } from "../monitor/monitor.ts";
import { LocalNode } from "../nodes/local/local-node.ts";
import { RemoteNodes } from "../nodes/remote/remote-nodes.ts";
import { Mailer } from "../notify/mailer.ts";
import { postWebhook } from "../notify/webhook.ts";
import { WorkerSandbox } from "../sandbox/worker-sandbox.ts";
import { networkFileSystemOf } from "../store/home/file-system.ts";
import type { Home } from "../store/home/home.ts";
import { openStore } from "../store/home/open-store.ts";
import { guardFiles } from "../store/home/own-files.ts";
import { Reserve } from "../store/home/reserve.ts";
import { Vault } from "../store/home/vault.ts";
import { ReaderThreads } from "./reader-threads.ts";
import { routineApi } from "./routine-api.ts";
import { VERSION } from "./system/status.ts";

export interface OpenHome {
  readonly monitor: Monitor;
  /** Until this is called, operations work but nothing is scheduled or submitted. */
  start(): void;
  close(): void;
}

export interface HomeOptions {
  report(trouble: Message): void;
  /** Where jobs start, instead of the home's work folder. */
  readonly work?: string;
  /** No schedule starts a run. */
  readonly manualOnly?: boolean;
  /** What every routine may do, whatever its owner is granted. */
  readonly ownGrant?: Grant;
}

/** Takes a home and puts the monitor together with its real parts. */
export function openHome(
  home: Home,
  { report, work = home.work, manualOnly = false, ownGrant }: HomeOptions,
): OpenHome {
  const reserve = manualOnly ? undefined : new Reserve(home.reserve);
  reserve?.makeRoom();
  const unlock = home.lock();
  const type = manualOnly ? undefined : networkFileSystemOf(home.path);
  const homeWarnings = type ? [message("homeOnNetwork", { type })] : [];
  for (const warning of homeWarnings) report(warning);
  const { store, migrated, backup } = openStore(home.database);
  const unguard = guardFiles([home.lockFile, ...["", "-wal", "-shm"].map((ending) => home.database + ending)]);
  const vault = new Vault(home);
  const mailer = new Mailer();
  const monitor: Monitor = new Monitor(
    {
      store,
      clock: systemClock,
      node: new LocalNode({ spool: home.spool, keeper: home.keeper, work }, (sealed) => vault.open(sealed)),
      otherNodes: new RemoteNodes({ spool: home.spool, work }),
      sandbox: new WorkerSandbox(),
      notifier: { email: mailer.send.bind(mailer), webhook: postWebhook },
      homeWarnings,
      vault,
      reserve,
      reader: manualOnly ? undefined : new ReaderThreads(home.path),
      routineApi: (caller) => routineApi(monitor, { home: home.path, work, ownGrant }, caller),
      manualOnly,
    },
    report,
  );
  const log = (entry: Message): number => monitor.transact(MONITOR_USER, (now) => now.log(entry), "urgent");
  if (backup) log(message("operatorAction", { action: "Backup before migration", what: backup }));
  for (const name of migrated) log(message("migrated", { name }));
  return {
    monitor,
    start() {
      log(message("monitorStarted", { version: VERSION }));
      for (const warning of homeWarnings) log(warning);
      monitor.start();
      reserve?.refill();
    },
    close() {
      try {
        if (monitor.isRunning && !monitor.trouble) log(message("monitorStopped"));
      } finally {
        monitor.stop();
        store.close();
        unguard();
        unlock();
      }
    },
  };
}

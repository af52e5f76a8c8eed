import { randomBytes } from "node:crypto";
import type { Day } from "../calendar/days.ts";
import { localDay } from "../calendar/zoned-time.ts";
import { inherit, type Network } from "../definitions/network.ts";
import { timezoneOf } from "../definitions/settings.ts";
import { message } from "../messages/message.ts";
import { ensureNetworkRow } from "../store/networks.ts";
import { insertRow, updateRow } from "../store/query.ts";
import type { Run } from "../store/runs.ts";
import type { Origin } from "../store/tables.ts";
import { copySymbolTables, type GivenValues, setRunSymbols } from "./run-symbols.ts";
import type { Work } from "./work.ts";

export interface Activation {
  readonly origin: Origin;
  readonly date?: Day | undefined;
  readonly scheduledAt?: number | undefined;
  readonly symbols?: GivenValues | undefined;
}

/** Copies a network, with its symbols, into a new run. */
export function activateNetwork(work: Work, master: Network, activation: Activation): Run {
  const { store, nowMs } = work;
  const { jobs, ...definition } = master;
  const { owner, name: network } = master;
  const { id: networkId, lastRun } = ensureNetworkRow(store, { owner, network });
  const number = lastRun + 1;
  updateRow(store, "networks", networkId, { lastRun: number });

  const timezone = timezoneOf(master, work.settings);
  const date = activation.date ?? localDay(nowMs, timezone);
  const runId = insertRow(store, "runs", {
    owner,
    network,
    run: number,
    date,
    timezone,
    state: "waiting",
    origin: activation.origin,
    activatedBy: work.user,
    activatedAt: nowMs,
    scheduledAt: activation.scheduledAt,
    folder: `${owner}.${network}.${number}.${uniqueSuffix()}`,
    definition: JSON.stringify(definition),
  });
  const run = work.run(runId);
  work.log(message("networkActivated", { date, origin: activation.origin }), run);

  copySymbolTables(work, run, master);
  setRunSymbols(work, run, activation.symbols ?? {});
  for (const job of jobs) {
    insertRow(store, "jobs", {
      runId,
      name: job.name,
      state: "waiting",
      step: "generate",
      message: "Activated",
      definition: JSON.stringify(inherit(job, master)),
    });
  }
  return run;
}

/** Keeps a node's files from being taken for those of another run or attempt, as after a database is restored. */
export function uniqueSuffix(): string {
  return randomBytes(4).toString("hex");
}

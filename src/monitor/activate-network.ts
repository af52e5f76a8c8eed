import { randomBytes } from "node:crypto";
import type { Day } from "../calendar/days.ts";
import { CalendarGap } from "../calendar/workdays.ts";
import { localDay } from "../calendar/zoned-time.ts";
import { catalogOf } from "../definitions/definition.ts";
import type { Job } from "../definitions/job.ts";
import { formatAddress } from "../definitions/names.ts";
import { inherit, type Network } from "../definitions/network.ts";
import { timezoneOf } from "../definitions/settings.ts";
import { message } from "../messages/message.ts";
import { Refusal } from "../messages/refusal.ts";
import { anyConditionOfRun } from "../store/conditions.ts";
import { storedCatalog } from "../store/definitions.ts";
import { ensureNetworkRow, type NetworkRow } from "../store/networks.ts";
import { insertRow, updateRow } from "../store/query.ts";
import { findRun, type Run } from "../store/runs.ts";
import type { Origin } from "../store/tables.ts";
import { closeJob, updateRun, withJob } from "./active-job.ts";
import { JobPreparer } from "./prepare-job.ts";
import { copySymbolTables, type GivenValues, setRunSymbols } from "./run-symbols.ts";
import { alarmOf } from "./watch-deadlines.ts";
import type { Work } from "./work.ts";

export interface Activation {
  readonly origin: Origin;
  readonly date?: Day | undefined;
  readonly scheduledAt?: number | undefined;
  /** No job starts before this. */
  readonly startAtMs?: number | undefined;
  readonly ignoreTimeFrames?: boolean | undefined;
  readonly symbols?: GivenValues | undefined;
}

/** Copies a network, with its symbols, into a new run. */
export function activateNetwork(work: Work, master: Network, activation: Activation): Run {
  const { store, nowMs } = work;
  const { jobs, ...definition } = master;
  const { owner, name: network } = master;
  const number = takeRunNumber(work, ensureNetworkRow(store, { owner, network }));
  const timezone = timezoneOf(master, work.settings);
  const date = activation.date ?? localDay(nowMs, timezone);
  const subject = { owner, network, run: number };
  const run = work.run(
    insertRow(store, "runs", {
      ...subject,
      date,
      timezone,
      state: "waiting",
      origin: activation.origin,
      activatedBy: work.user,
      activatedAt: nowMs,
      scheduledAt: activation.scheduledAt,
      folder: newFolder(subject),
      firstLogId: work.log(message("networkActivated", { date, origin: activation.origin }), subject),
      definition: JSON.stringify(definition),
    }),
  );
  copySymbolTables(work, run, master);
  setRunSymbols(work, run, activation.symbols ?? {});

  const preparer = new JobPreparer(work, run, catalogOf([], storedCatalog(store)), activation);
  for (const job of jobs) addJob(work, run, inherit(job, master), preparer);
  try {
    const deadlineAt = preparer.instant(master.deadline);
    if (deadlineAt !== null) updateRun(work, run, { deadlineAt, alarmAt: deadlineAt });
  } catch (gap) {
    if (!(gap instanceof CalendarGap)) throw gap;
    work.log({ ...gap.reason, text: `${gap.message}, so the run's deadline is not watched` }, run);
  }
  return run;
}

function addJob(work: Work, run: Run, job: Job, preparer: JobPreparer): void {
  const row = { runId: run.id, name: job.name, state: "waiting", step: "generate", message: "Activated" } as const;
  try {
    const { definition, ...times } = preparer.prepare(job);
    const alarmAt = alarmOf({ ...times, state: "waiting", attempt: 0, late: 0 });
    insertRow(work.store, "jobs", { ...row, ...times, alarmAt, definition: JSON.stringify(definition) });
  } catch (gap) {
    if (!(gap instanceof CalendarGap)) throw gap;
    const id = insertRow(work.store, "jobs", { ...row, definition: JSON.stringify(job) });
    withJob(work, id, (added) => closeJob(work, added, "not-ok", message("notActivated", { reason: gap.message })));
  }
}

/** A number is in use while its run, or any condition of that run, is kept. */
function takeRunNumber({ store, settings }: Work, row: NetworkRow): number {
  const { maxRunNumber: most } = settings;
  const { owner, network } = row;
  for (let tries = 0, run = row.lastRun; tries < most; tries++) {
    run = run >= most ? 1 : run + 1;
    if (findRun(store, row, run) || anyConditionOfRun(store, { owner, network, run })) continue;
    updateRow(store, "networks", row.id, { lastRun: run });
    return run;
  }
  throw new Refusal("conflict", message("noRunNumber", { most, network: formatAddress({ owner, network }) }));
}

export function newFolder({ owner, network, run }: Pick<Run, "owner" | "network" | "run">): string {
  return `${owner}.${network}.${run}.${uniqueSuffix()}`;
}

/** Keeps a node's files from being taken for those of another run or attempt, as after a database is restored. */
export function uniqueSuffix(): string {
  return randomBytes(4).toString("hex");
}

import { randomBytes } from "node:crypto";
import { CalendarGap } from "../../calendar/workdays.ts";
import { isOfRun } from "../../conditions/condition-name.ts";
import { formatAddress, sameName } from "../../definitions/base/names.ts";
import { catalogOf } from "../../definitions/kinds/definition.ts";
import { inherit } from "../../definitions/kinds/inherit.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { message } from "../../messages/message.ts";
import { noSuchJob, Refusal } from "../../messages/refusal.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import type { Origin } from "../../store/engine/tables.ts";
import { anyConditionOfRun } from "../../store/queries/conditions.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { ensureNetworkRow, type NetworkRow } from "../../store/queries/networks.ts";
import { findRun, type Run } from "../../store/queries/runs.ts";
import type { Day } from "../../time/days.ts";
import { localDay } from "../../time/zoned-time.ts";
import type { ActiveJob } from "../core/job.ts";
import { alarmOf } from "../core/job-alarm.ts";
import type { Work } from "../core/work.ts";
import { closeJob, updateRun, withJob } from "../ending/with-job.ts";
import { putInOutbox } from "../outbox/send-message.ts";
import { requestForRun } from "../resources/resources.ts";
import type { Assignment } from "../symbols/master-symbols.ts";
import { copySymbolTables, setRunSymbols } from "../symbols/run-symbols.ts";
import { networkVersion } from "./network-version.ts";
import { JobPreparer } from "./prepare-job.ts";
import { promptForSymbols } from "./run-prompts.ts";

export interface Activation {
  readonly origin: Origin;
  readonly date?: Day | undefined;
  readonly scheduledAt?: number | undefined;
  /** No job starts before this. */
  readonly startAtMs?: number | undefined;
  readonly ignoreTimeFrames?: boolean | undefined;
  readonly symbols?: readonly Assignment[] | undefined;
  readonly onlyJob?: string | undefined;
  /** Nothing starts, and no JCL is generated, until the run is released. */
  readonly hold?: boolean | undefined;
  /** The job whose sub-network or recovery this run is. */
  readonly caller?: ActiveJob | undefined;
  readonly generation?: number;
  /** Instead of the one for the date. */
  readonly version?: string | undefined;
  /** Instead of the network's. */
  readonly symbolTable?: string | undefined;
  /** The run number, if it is free; else the next free one. */
  readonly number?: number | undefined;
}

/** Copies a network, with its symbols, into a new run. */
export function activateNetwork(work: Work, unnamed: Network, activation: Activation): Run {
  const { store, nowMs } = work;
  const timezone = timezoneOf(unnamed, work.settings);
  const date = activation.date ?? localDay(nowMs, timezone);
  const chosen = networkVersion(store, unnamed, date, activation.version);
  const master = { ...chosen, symbolTable: activation.symbolTable ?? chosen.symbolTable };
  const isHeld = activation.hold || master.hold !== undefined;
  const { jobs: _, ...definition } = master;
  const { origin, onlyJob, caller } = activation;
  const jobs = onlyJob === undefined ? master.jobs : aloneWithItsRecoveries(master, onlyJob);
  const { owner, name: network } = master;
  const number = takeRunNumber(work, ensureNetworkRow(store, { owner, network }), activation.number);
  const subject = { owner, network, run: number };
  const run = work.run(
    insertRow(store, "runs", {
      ...subject,
      date,
      timezone,
      state: isHeld ? "held" : "waiting",
      held: isHeld ? 1 : 0,
      origin,
      callerRunId: caller?.runId,
      callerJob: caller?.name,
      generation: activation.generation ?? 0,
      activatedBy: caller?.run.activatedBy ?? work.user,
      activatedAt: nowMs,
      scheduledAt: activation.scheduledAt,
      folder: newFolder(subject),
      firstLogId: work.log(
        onlyJob
          ? message("singleJobActivated", { job: onlyJob, date, origin })
          : message("networkActivated", { date, origin }),
        subject,
      ),
      definition: JSON.stringify(definition),
    }),
  );
  if (master.hold) work.log(message("networkHeld", { reason: master.hold }), subject);
  copySymbolTables(work, run, master);
  setRunSymbols(work, run, activation.symbols ?? []);
  requestForRun(work, run);

  const catalog = catalogOf([], storedCatalog(store));
  const preparer = new JobPreparer(work, run, catalog, activation);
  const { settings } = work;
  for (const job of jobs) addJob(work, run, inherit(job, master, settings, catalog), preparer);
  try {
    const deadlineAt = preparer.instant(master.deadline);
    if (deadlineAt !== null) updateRun(work, run, { deadlineAt, alarmAt: deadlineAt });
  } catch (gap) {
    if (!(gap instanceof CalendarGap)) throw gap;
    work.log({ ...gap.reason, text: `${gap.message}, so the run's deadline is not watched` }, run);
  }
  if (!work.engine.observer && (master.deadline || jobs.some((job) => job.deadline)))
    updateRun(work, run, { earlyWarningAt: nowMs });
  work.engine.observer?.activated(run);
  const exit = settings.exits?.activation;
  if (!exit) promptForSymbols(work, run);
  else {
    updateRun(work, run, { awaits: "exit" });
    const p = { callPlace: "activation", ...subject, date, origin, activatedBy: run.activatedBy } as const;
    putInOutbox(work, { kind: "activation-exit", routine: exit, p, runId: run.id }, subject);
  }
  return run;
}

/** Adds one of the master's jobs to a run that does not have it. */
export function activateInto(
  work: Work,
  run: Run,
  master: Network,
  name: string,
  activation: Pick<Activation, "startAtMs" | "ignoreTimeFrames">,
): void {
  const [job] = aloneWithItsRecoveries(
    networkVersion(work.store, master, run.date, run.definition.version ?? "-"),
    name,
  );
  if (!job) return;
  addJob(
    work,
    run,
    inherit(job, run.definition, work.settings, storedCatalog(work.store)),
    new JobPreparer(work, run, storedCatalog(work.store), activation),
  );
  updateRun(work, run, { deactivated: 0, earlyWarningAt: work.nowMs });
  work.log(message("singleJobActivated", { job: job.name, date: run.date, origin: "routine" }), run);
}

/** A job that is activated alone does not wait for the jobs that are left out. */
function aloneWithItsRecoveries({ owner, name: network, jobs }: Network, name: string): Job[] {
  const job = jobs.find((one) => sameName(one.name, name));
  if (!job) throw noSuchJob(formatAddress({ owner, network }), name, jobs);
  const inputs = job.inputs?.filter((input) => !("condition" in input && isOfRun(input, { owner, network })));
  return [
    { ...job, after: undefined, inputs, recoveryOnly: undefined },
    ...jobs.filter((one) => one.recoveryOnly && one !== job),
  ];
}

function addJob(work: Work, run: Run, job: Job, preparer: JobPreparer): void {
  const beginning = job.recoveryOnly
    ? ({ state: "standby", step: null, message: "Runs only for a recovery" } as const)
    : ({ state: "waiting", step: "generate", message: "Activated" } as const);
  const row = { runId: run.id, name: job.name, ...beginning };
  try {
    const { definition, ...times } = preparer.prepare(job);
    const alarmAt = alarmOf({ ...times, state: row.state, attempt: 0, late: 0, timeoutAt: null, overdueAt: null });
    insertRow(work.store, "jobs", { ...row, ...times, alarmAt, definition: JSON.stringify(definition) });
  } catch (gap) {
    if (!(gap instanceof CalendarGap)) throw gap;
    const id = insertRow(work.store, "jobs", { ...row, definition: JSON.stringify(job) });
    withJob(work, id, (added) => closeJob(work, added, "not-ok", message("notActivated", { reason: gap.message })));
  }
}

/** A number is in use while its run, or any condition of that run, is kept. */
function takeRunNumber({ store, settings }: Work, row: NetworkRow, wanted: number | undefined): number {
  const { maxRunNumber: most } = settings;
  const { owner, network } = row;
  for (let tries = 0, run = wanted ? wanted - 1 : (row.nextRunAfter ?? row.lastRun); tries < most; tries++) {
    run = run >= most ? 1 : run + 1;
    if (findRun(store, row, run) || anyConditionOfRun(store, { owner, network, run })) continue;
    updateRow(store, "networks", row.id, { lastRun: run, nextRunAfter: null });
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

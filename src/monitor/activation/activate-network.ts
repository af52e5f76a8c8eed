import { randomBytes } from "node:crypto";
import { CalendarGap } from "../../calendar/workdays.ts";
import { isOfRun } from "../../conditions/condition-name.ts";
import { formatAddress, sameName } from "../../definitions/base/names.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { message } from "../../messages/message.ts";
import { noSuchJob } from "../../messages/refusal.ts";
import type { Origin } from "../../store/engine/state-names.ts";
import { authorOf, storedCatalog } from "../../store/queries/definitions.ts";
import { jobByName } from "../../store/queries/jobs.ts";
import { ensureNetworkRow } from "../../store/queries/networks.ts";
import type { Run } from "../../store/queries/runs.ts";
import { type Budget, MAX_STEPS, STEPS_PER_ROW } from "../../symbols/budget.ts";
import type { Day } from "../../time/days.ts";
import { localDay } from "../../time/zoned-time.ts";
import type { ActiveJob } from "../core/job.ts";
import { updateRun } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { createRun, reopenRun } from "../life-cycle/run-life.ts";
import { putInOutbox } from "../outbox/send-message.ts";
import { requestForRun } from "../resources/resources.ts";
import type { Assignment } from "../symbols/master-symbols.ts";
import { copySymbolTables, setRunSymbols } from "../symbols/run-symbols.ts";
import { extendChain } from "./chains.ts";
import { networkVersion } from "./network-version.ts";
import type { Timing } from "./prepare-job.ts";
import { JobPreparer } from "./prepare-job.ts";
import { addJobs, JOBS_PER_BATCH } from "./run-batches.ts";
import { takeRunNumber } from "./run-numbers.ts";
import { promptForSymbols } from "./run-prompts.ts";

export interface Activation extends Timing {
  readonly origin: Origin;
  readonly date?: Day | undefined;
  readonly scheduledAt?: number | undefined;
  readonly symbols?: readonly Assignment[] | undefined;
  readonly onlyJob?: string | undefined;
  /** Nothing starts, and no JCL is generated, until the run is released. */
  readonly hold?: boolean | undefined;
  /** The job whose sub-network or recovery this run is. */
  readonly caller?: ActiveJob | undefined;
  /** The run that has set it off. */
  readonly cause?: Run | undefined;
  /** Of the job that has set it off. */
  readonly budget?: Budget | undefined;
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
  const { origin, onlyJob, caller, cause } = activation;
  const jobs = onlyJob === undefined ? master.jobs : aloneWithItsRecoveries(master, onlyJob);
  const { owner, name: network } = master;
  const number = takeRunNumber(work, ensureNetworkRow(store, { owner, network }), activation.number);
  const subject = { owner, network, run: number };
  const run = createRun(
    work,
    {
      ...subject,
      date,
      timezone,
      origin,
      callerRunId: caller?.runId,
      callerJob: caller?.name,
      ...(cause ? extendChain(work, cause, { owner, network, onlyJob }, jobs.length) : { generation: 0 }),
      startsAt: origin === "schedule" ? activation.startAtMs : null,
      activatedBy: caller?.run.activatedBy ?? work.user,
      author: authorOf(store, chosen),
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
    },
    isHeld,
  );
  if (cause && origin === "routine") work.log(message("actionActivated", { run: formatAddress(subject) }), cause);
  if (master.hold) work.log(message("networkHeld", { reason: master.hold }), subject);
  const rows = copySymbolTables(work, run, master) + Math.min(jobs.length, JOBS_PER_BATCH);
  // No single run uses up a budget.
  const steps = Math.min(rows * STEPS_PER_ROW, MAX_STEPS / 4);
  if (activation.budget) activation.budget.spend(steps);
  else work.charge(owner, steps);
  setRunSymbols(work, run, activation.symbols ?? [], "activation");
  requestForRun(work, run);

  addJobs(work, run, jobs, activation);
  try {
    const deadlineAt = new JobPreparer(work, run, storedCatalog(store), activation).instant(master.deadline);
    if (deadlineAt !== null) updateRun(work, run, { deadlineAt, alarmAt: deadlineAt });
  } catch (gap) {
    if (!(gap instanceof CalendarGap)) throw gap;
    work.log({ ...gap.reason, text: `${gap.message}, so the run's deadline is not watched` }, run);
  }
  if (!work.engine.observer && (master.deadline || jobs.some((job) => job.deadline)))
    updateRun(work, run, { earlyWarningAt: nowMs });
  work.engine.observer?.activated(run);
  const exit = work.settings.exits?.activation;
  if (!exit) promptForSymbols(work, run);
  else {
    updateRun(work, run, { awaits: "exit" });
    const p = { callPlace: "activation", ...subject, date, origin, activatedBy: run.activatedBy } as const;
    putInOutbox(work, { kind: "activation-exit", routine: exit, p, runId: run.id }, subject);
  }
  return run;
}

/** Adds one of the master's jobs to a run that does not have it. In an early run it waits for the start. */
export function activateInto(work: Work, run: Run, master: Network, name: string, activation: Timing): void {
  const chosen = networkVersion(work.store, master, run.date, run.definition.version ?? "-");
  const [job, ...repairers] = aloneWithItsRecoveries(chosen, name);
  if (!job) return;
  adoptAuthor(work, run, chosen);
  const lacking = repairers.filter((one) => !jobByName(work.store, { runId: run.id, name: one.name }));
  const startAtMs = run.startsAt === null ? activation.startAtMs : Math.max(run.startsAt, activation.startAtMs ?? 0);
  addJobs(work, run, [job, ...lacking], { ...activation, startAtMs });
  reopenRun(work, run);
  updateRun(work, run, { earlyWarningAt: work.nowMs });
  work.log(message("singleJobActivated", { job: job.name, date: run.date, origin: "routine" }), run);
}

/** When a run takes text from its master. Nobody's text acts on another's rights, so a run of two users' texts has only its owner's. */
export function adoptAuthor(work: Work, run: Run, master: Network): void {
  const author = authorOf(work.store, master);
  if (author === null || author === run.author) return;
  updateRun(work, run, { author: run.author === null ? author : "" });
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

export function newFolder({ owner, network, run }: Pick<Run, "owner" | "network" | "run">): string {
  return `${owner}.${network}.${run}.${uniqueSuffix()}`;
}

/** Keeps a node's files from being taken for those of another run or attempt, as after a database is restored. */
export function uniqueSuffix(): string {
  return randomBytes(4).toString("hex");
}

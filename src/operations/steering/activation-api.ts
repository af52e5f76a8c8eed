import { z } from "zod";
import { sameName } from "../../definitions/base/names.ts";
import { fields, integer, text } from "../../definitions/base/values.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { activateInto, activateNetwork } from "../../monitor/activation/activate-network.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { allJobs, updateRun } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { withAccess } from "../../monitor/rights/actor.ts";
import { updateRow } from "../../store/engine/query.ts";
import { findDefinition } from "../../store/queries/definitions.ts";
import { ensureNetworkRow } from "../../store/queries/networks.ts";
import { findRun, type Run } from "../../store/queries/runs.ts";
import { isoTime, localDay } from "../../time/zoned-time.ts";
import { operation } from "../base/operation.ts";
import { requireOwner } from "../base/rights.ts";
import { instant } from "../base/run-views.ts";
import { deleteWithCare } from "../definitions/delete-definition.ts";
import { originOf } from "../runs/runs.ts";
import { withCopies } from "./related-jobs.ts";
import { steerOneJob, steerOneRun } from "./steer.ts";
import { changeJob, jobsToRetime, mayYetStart, requireMoment } from "./time-frames.ts";

/* The functions and return codes of Entire Operations' activation routine, NOPUAC. */

const RC = {
  ok: 0,
  notFound: 1,
  noActivation: 2,
  notActive: 3,
  cannotRepeat: 4,
  numberUsed: 5,
  numberOutOfRange: 6,
  badFunction: 101,
  parameterMissing: 102,
  reservedPrefix: 111,
  prompting: 901,
} as const;

/** Ends the call with a return code, and undoes whatever it had changed. */
class Answered extends Error {
  constructor(
    readonly rc: number,
    reason: string,
  ) {
    super(reason);
  }
}

function fail(rc: number, reason: string): never {
  throw new Answered(rc, reason);
}

const inputSchema = fields({
  function: text.default(""),
  owner: text.optional(),
  network: text.optional(),
  job: text.optional().describe("Without it, the whole network is meant."),
  symbolTable: text.optional().describe("Takes the place of the network's for this run."),
  startTime: text.optional().describe("Without it, at once."),
  run: integer(-1, Number.MAX_SAFE_INTEGER).default(0),
});

interface Call {
  readonly work: Work;
  readonly actor: Actor;
  readonly input: z.output<typeof inputSchema>;
  readonly master: Network;
  readonly startAtMs: number | undefined;
}

type Result = { run?: number; rc?: number } | undefined;

function existingRun({ work, master, input }: Call, rcIfNone: number): Run {
  if (input.run <= 0) fail(RC.parameterMissing, "this function needs a run number");
  const run = findRun(work.store, { owner: master.owner, network: master.name }, input.run);
  return run && run.removed !== "jobs" ? work.run(run.id) : fail(rcIfNone, `there is no run ${input.run}`);
}

function existingJob(call: Call, run: Run): ActiveJob {
  const name = call.input.job || fail(RC.parameterMissing, "this function needs a job");
  return (
    allJobs(call.work, run).find((job) => sameName(job.name, name)) ??
    fail(RC.notFound, `run ${run.run} has no job ${name}`)
  );
}

/** What an operator would be refused has this return code. */
function refusedAs(rc: number, act: () => unknown): undefined {
  try {
    act();
  } catch (error) {
    if (error instanceof Refusal && error.kind !== "forbidden") fail(rc, error.message);
    throw error;
  }
}

function start(call: Call, { hold = false, ignoreTimeFrames = false }): Result {
  const { work, actor, input, master, startAtMs } = call;
  const { job, symbolTable } = input;
  if (input.run < 0 || input.run > work.settings.maxRunNumber)
    fail(RC.numberOutOfRange, "the run number is out of range");
  const present =
    job && input.run > 0 ? findRun(work.store, { owner: master.owner, network: master.name }, input.run) : undefined;
  if (job && present) {
    const run = existingRun(call, RC.notActive);
    if (allJobs(work, run).some((one) => sameName(one.name, job)))
      fail(RC.numberUsed, `run ${run.run} has that job already`);
    activateInto(work, run, master, job, { startAtMs, ignoreTimeFrames });
    if (hold) steerOneJob(work, call.actor, existingJob(call, run), "hold");
    return undefined;
  }
  // Another table is other code, and shows other values.
  if (symbolTable) requireOwner(withAccess(call.actor, "write"), master.owner, master.name);
  if (symbolTable && !findDefinition(work.store, { kind: "symbols", owner: master.owner, name: symbolTable })) {
    fail(RC.notFound, `there is no symbol table ${symbolTable}`);
  }
  const run = activateNetwork(work, master, {
    ...originOf(work, actor),
    date: startAtMs === undefined ? undefined : localDay(startAtMs, timezoneOf(master, work.settings)),
    symbolTable: symbolTable || undefined,
    onlyJob: job || undefined,
    number: input.run || undefined,
    startAtMs,
    hold,
    ignoreTimeFrames,
  });
  return { run: run.run, rc: run.awaits === "symbols" && !hold ? RC.prompting : RC.ok };
}

function release(call: Call, keepsTimeFrames: boolean): Result {
  const { work, startAtMs } = call;
  const run = existingRun(call, RC.noActivation);
  if (!run.held && call.input.job)
    return refusedAs(RC.noActivation, () => steerOneJob(work, call.actor, existingJob(call, run), "release"));
  refusedAs(RC.noActivation, () => steerOneRun(work, call.actor, run, "release"));
  if (!keepsTimeFrames) {
    const times = { earliestStartAt: startAtMs ?? null, latestStartAt: null, deadlineAt: null };
    for (const job of jobsToRetime(work, run)) changeJob(work, job, times);
    updateRun(work, run, { deadlineAt: null, alarmAt: null });
  }
  return { rc: run.awaits === "symbols" ? RC.prompting : RC.ok };
}

/** Sets the earliest start of the job or jobs; with `withFrame` their other times move by as much. */
function move(call: Call, wholeRun: boolean, withFrame: boolean): Result {
  const { work, startAtMs = call.work.nowMs } = call;
  const run = existingRun(call, wholeRun ? RC.noActivation : RC.notActive);
  const jobs = wholeRun ? jobsToRetime(work, run) : withCopies(work, existingJob(call, run)).filter(mayYetStart);
  if (!jobs.some(mayYetStart)) fail(RC.noActivation, "nothing of it has yet to start");
  for (const job of jobs) {
    const byMs = startAtMs - (job.earliestStartAt ?? run.activatedAt);
    const others = {
      latestStartAt: job.latestStartAt && job.latestStartAt + byMs,
      deadlineAt: job.deadlineAt && job.deadlineAt + byMs,
    };
    changeJob(work, job, { earliestStartAt: startAtMs, ...(withFrame && others) });
  }
  work.log(message("timeFrameChanged", { changes: `earliestStart ${isoTime(startAtMs)}` }), {
    ...run,
    job: wholeRun ? undefined : call.input.job,
  });
  return undefined;
}

const FUNCTIONS: Record<string, (call: Call) => Result> = {
  A: (call) => start(call, { ignoreTimeFrames: true }),
  1: (call) => start(call, {}),
  H: (call) => start(call, { hold: true }),
  R: (call) => release(call, false),
  2: (call) => release(call, true),
  C: (call) => move(call, !call.input.job, false),
  J: (call) => move(call, false, true),
  K: (call) => move(call, false, false),
  D(call) {
    const { work, actor, input, master } = call;
    if (input.run === -1) return void deleteWithCare(work, actor, master);
    const run = existingRun(call, RC.notActive);
    return refusedAs(RC.notActive, () =>
      input.job
        ? steerOneJob(work, call.actor, existingJob(call, run), "deactivate")
        : steerOneRun(work, call.actor, run, "deactivate"),
    );
  },
  I({ work, master, input }) {
    if (input.run < 0 || input.run > work.settings.maxRunNumber)
      fail(RC.numberOutOfRange, "the run number is out of range");
    const row = ensureNetworkRow(work.store, { owner: master.owner, network: master.name });
    updateRow(work.store, "networks", row.id, { nextRunAfter: input.run });
    work.log(message("operatorAction", { action: "run numbers", what: `the next comes after ${input.run}` }), row);
    return undefined;
  },
  S(call) {
    const job = existingJob(call, existingRun(call, RC.notActive));
    return refusedAs(RC.cannotRepeat, () =>
      steerOneJob(call.work, call.actor, job, job.state === "ok" ? "rerun" : "resubmit", { only: true }),
    );
  },
  T: (call) =>
    refusedAs(RC.cannotRepeat, () => steerOneRun(call.work, call.actor, existingRun(call, RC.notActive), "rerun")),
  X(call) {
    const run = call.input.run > 0 ? existingRun(call, RC.notActive) : undefined;
    if (run && call.input.job) existingJob(call, run);
    return undefined;
  },
};

function perform(work: Work, actor: Actor, input: Call["input"]): z.output<typeof outputSchema> {
  const code = input.function.toUpperCase();
  const act = (Object.hasOwn(FUNCTIONS, code) && FUNCTIONS[code]) || fail(RC.badFunction, "there is no such function");
  const { owner, network, job } = input;
  if (!owner || !network) fail(RC.parameterMissing, "give owner and network");
  requireOwner(actor, owner, network);
  if (input.symbolTable?.startsWith("=EOR=")) fail(RC.reservedPrefix, "the prefix =EOR= is reserved");
  const master =
    findDefinition(work.store, { kind: "network", owner, name: network }) ??
    fail(RC.notFound, "there is no such network");
  // A run may have jobs that its master has not: the copies of a multiplied one.
  const needsMasterJob = job && (input.run <= 0 || "A1H".includes(code));
  if (needsMasterJob && !master.jobs.some((one) => sameName(one.name, job))) fail(RC.notFound, "there is no such job");
  const timezone = timezoneOf(master, work.settings);
  const startAtMs = input.startTime
    ? requireMoment(input.startTime, { date: localDay(work.nowMs, timezone), timezone, nowMs: work.nowMs })
    : undefined;
  const { rc = RC.ok, run = input.run } = act({ work, actor, input, master, startAtMs }) ?? {};
  return { rc, text: "", run, startTime: isoTime(startAtMs ?? work.nowMs) };
}

const outputSchema = z.object({ rc: z.int(), text: z.string(), run: z.int(), startTime: instant.nullable() });

export const activation = operation({
  summary: "Entire Operations' activation functions, with their return codes",
  input: inputSchema,
  output: outputSchema,
  run({ monitor, actor }, input) {
    try {
      return monitor.transact(actor.name, (work) => perform(work, actor, input));
    } catch (error) {
      if (error instanceof Answered) return { rc: error.rc, text: error.message, run: input.run, startTime: null };
      throw error;
    }
  },
});

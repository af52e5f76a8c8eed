import { formatAddress } from "../../definitions/base/names.ts";
import { fields, flag, oneOf } from "../../definitions/base/values.ts";
import type { Message } from "../../messages/message.ts";
import { message } from "../../messages/message.ts";
import { invalid, wrongState } from "../../messages/refusal.ts";
import { listSome } from "../../messages/wording.ts";
import { beginNewChain, extendChain } from "../../monitor/activation/chains.ts";
import { busySubRun, callerOf } from "../../monitor/core/call-tree.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { isIn, subjectOf } from "../../monitor/core/job.ts";
import { allJobs, jobsIn, reread } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { haltJob } from "../../monitor/life-cycle/job-life.ts";
import { holdRun, markDeactivated, reopenRun } from "../../monitor/life-cycle/run-life.ts";
import { settleRun } from "../../monitor/life-cycle/settle-runs.ts";
import type { RunState } from "../../store/engine/tables.ts";
import type { Run } from "../../store/queries/runs.ts";
import { jobAddress, requireJob, requireRun, runAddress } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import type { Actor } from "../base/rights.ts";
import { reaches } from "../base/rights.ts";
import { runOfRoutine } from "../runs/runs.ts";
import { searchSysouts } from "./force-ok.ts";
import type { JobAction, SteeringOptions } from "./job-actions.ts";
import { STEERING } from "./job-actions.ts";
import { withCopies } from "./related-jobs.ts";
import { rerunJob, rerunRun } from "./rerun.ts";

export const JOB_ACTIONS = ["rerun", ...(Object.keys(STEERING) as (keyof typeof STEERING)[])] as const;
export const RUN_ACTIONS = ["hold", "release", "cancel", "resubmit", "rerun", "deactivate"] as const;

/**
 * Takes the action for those of the jobs that it fits, and gives their names, and why it does not fit the last of the
 * others. Each is read anew, as steering one may move another.
 */
function steerEach(
  work: Work,
  action: JobAction,
  jobs: readonly ActiveJob[],
  options: SteeringOptions = {},
): { names: string[]; unfit: string } {
  const names: string[] = [];
  let unfit = "";
  for (const job of jobs) {
    const reason = action(work, reread(work, job), options);
    if (reason === undefined) names.push(job.name);
    else unfit = reason;
  }
  return { names, unfit };
}

/** What a person sets going begins a new chain. What a routine does counts in the chain of the run that called it. */
function noteCause(work: Work, actor: Actor, run: Run, action: string): void {
  if (action !== "rerun" && action !== "resubmit" && action !== "force-ok") return;
  const cause = runOfRoutine(work, actor);
  if (cause) extendChain(work, cause, run, 0);
  else beginNewChain(work, run);
  if (action !== "force-ok") reopenRun(work, run);
}

/** What a deactivation in a sub-network or recovery means for the job that has called it. */
function meaningForCaller(work: Work, actor: Actor, run: Run): string {
  const caller = callerOf(work, run);
  const waitsForIt =
    run.origin === "recovery"
      ? caller && isIn(caller, "waiting", "held") && caller.recovery?.runId === run.id
      : caller?.subRunId === run.id;
  if (!caller || !waitsForIt || caller.state === "ok" || caller.state === "deactivated") return "";
  const name = reaches(actor, caller.run.owner, caller.run.network)
    ? formatAddress(subjectOf(caller))
    : "a job of another owner";
  settleRun(work, run);
  const isRecovery = run.origin === "recovery";
  const outcomes: Partial<Record<RunState, string>> = {
    ok: isRecovery ? "counts as recovered, and starts again" : "ends ok, and its successors start",
    deactivated: isRecovery ? "is not recovered" : "ends not ok, and is not retried; resubmitting it starts a new run",
    "not-ok": isRecovery ? "is not recovered" : "is not ok while this run is not",
  };
  return `; its caller, ${name}, ${outcomes[run.state] ?? "goes on when the rest of this run has ended ok, and waits until then"}`;
}

export function steerOneJob(
  work: Work,
  actor: Actor,
  job: ActiveJob,
  action: (typeof JOB_ACTIONS)[number],
  options: SteeringOptions = {},
): Message {
  noteCause(work, actor, job.run, action);
  const { names, unfit } =
    action === "rerun"
      ? { names: rerunJob(work, job, options.only ?? false), unfit: "" }
      : steerEach(work, STEERING[action], withCopies(work, job), options);
  if (names.length === 0) throw wrongState(action, formatAddress(subjectOf(job)), unfit);
  const meaning = action === "deactivate" ? meaningForCaller(work, actor, work.run(job.runId)) : "";
  return done(work, message("operatorAction", { action, what: listSome(names, 20) + meaning }), subjectOf(job));
}

export function steerOneRun(work: Work, actor: Actor, run: Run, action: (typeof RUN_ACTIONS)[number]): Message {
  const refuse = (reason: string): never => {
    throw wrongState(action, formatAddress(run), reason);
  };
  const isOver = run.state === "ok" || run.state === "deactivated";
  if (action === "hold" || action === "release") {
    if (Boolean(run.held) === (action === "hold")) refuse(`it is ${run.held ? "" : "not "}held`);
    if (action === "hold" && isOver) refuse(`it is ${run.state}`);
    holdRun(work, run, action);
    return done(work, message("operatorAction", { action, what: "the run" }), run);
  }
  const jobs = allJobs(work, run).filter((job) => job.state !== "standby");
  if (action === "deactivate") {
    const busy = jobs.find((job) => job.state === "running" || busySubRun(work, job));
    if (busy || isOver) refuse(busy ? `${busy.name} is running; cancel it first` : `it is ${run.state}`);
    markDeactivated(work, run, "deactivate");
  }
  const chosen =
    action === "resubmit"
      ? jobs.filter((job) => !job.definition.recoveryOnly && (job.state === "not-ok" || run.deactivated))
      : jobs;
  noteCause(work, actor, run, action);
  const names = action === "rerun" ? rerunRun(work, run, refuse) : steerEach(work, STEERING[action], chosen).names;
  if (names.length === 0) refuse(`it is ${run.state}`);
  // Otherwise its caller's retry would go on with the jobs that had failed before.
  if (action === "cancel") for (const job of jobsIn(work, run, "not-ok")) haltJob(work, job);
  const meaning = action === "deactivate" ? meaningForCaller(work, actor, work.run(run.id)) : "";
  return done(work, message("operatorAction", { action, what: listSome(names, 20) + meaning }), run);
}

export const steerJob = operation({
  summary: "Hold, release, cancel, resubmit, rerun, force ok, skip or deactivate a job",
  input: fields({
    ...jobAddress,
    action: oneOf(...JOB_ACTIONS),
    only: flag.optional().describe("For rerun: not the jobs that come after it."),
    skipFailedActions: flag.optional().describe("For force-ok: go on without the ok actions that fail."),
  }),
  output: doneSchema,
  async run({ monitor, actor }, { action, only, skipFailedActions, ...address }) {
    if (skipFailedActions && action !== "force-ok") throw invalid("skipFailedActions goes with force-ok");
    const view = monitor.view();
    const findings = action === "force-ok" ? await searchSysouts(view, requireJob(view, actor, address)) : undefined;
    return monitor.transact(actor.name, (work) =>
      steerOneJob(work, actor, requireJob(work, actor, address), action, { only, skipFailedActions, findings }),
    );
  },
});

export const steerRun = operation({
  summary: "Hold or release a run; cancel or deactivate what is left of it; resubmit its failed jobs, or rerun all",
  input: fields({ ...runAddress, action: oneOf(...RUN_ACTIONS) }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => steerOneRun(work, actor, requireRun(work, actor, input), input.action)),
});

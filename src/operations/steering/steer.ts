import { formatAddress } from "../../definitions/base/names.ts";
import { fields, flag, oneOf } from "../../definitions/base/values.ts";
import type { Message } from "../../messages/message.ts";
import { message } from "../../messages/message.ts";
import { invalid, wrongState } from "../../messages/refusal.ts";
import { listSome } from "../../messages/wording.ts";
import { beginNewChain, extendChain } from "../../monitor/activation/chains.ts";
import { cancelInBatches } from "../../monitor/activation/run-batches.ts";
import { busySubRun, callerOf } from "../../monitor/core/call-tree.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { hasEnded, subjectOf } from "../../monitor/core/job.ts";
import { allJobs, reread } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { cancelJob } from "../../monitor/ending/stop-job.ts";
import { backToStandby } from "../../monitor/life-cycle/job-steering.ts";
import { holdRun, markDeactivated, reopenRun } from "../../monitor/life-cycle/run-life.ts";
import type { Monitor, Urgency } from "../../monitor/monitor.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { hasBatches, jobsToStop, namesOfUnstartedJobs } from "../../store/queries/jobs-in-bulk.ts";
import type { Run } from "../../store/queries/runs.ts";
import { openRunsBelow } from "../../store/queries/runs.ts";
import { jobAddress, requireJob, requireRun, runAddress } from "../base/find.ts";
import { type Context, done, doneSchema, operation } from "../base/operation.ts";
import { runOfRoutine } from "../runs/runs.ts";
import { searchSysouts } from "./force-ok.ts";
import type { JobAction, SteeringOptions } from "./job-actions.ts";
import { STEERING } from "./job-actions.ts";
import { meaningForCaller } from "./meaning-for-caller.ts";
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

/** A cancel is also for the jobs that had failed before it. Otherwise a caller's retry would go on with them. */
function cancelFailed(work: Work, jobs: readonly ActiveJob[]): void {
  for (const job of jobs.filter(({ state }) => state === "not-ok"))
    cancelJob(work, reread(work, job), message("jobCancelled", { user: work.user }), "person");
}

/** What a person sets going begins a new chain. What a routine does counts in the chain of the run that called it. */
function noteCause(work: Work, actor: Actor, run: Run, action: string): void {
  if (action !== "rerun" && action !== "resubmit" && action !== "force-ok") return;
  const cause = runOfRoutine(work, actor);
  if (cause) extendChain(work, cause, run, 0);
  else for (const { id } of [run, ...openRunsBelow(work.store, { runId: run.id })]) beginNewChain(work, work.run(id));
  if (action !== "force-ok") reopenRun(work, run);
}

function unskippedCopies(family: readonly ActiveJob[], skipped: readonly string[]): string {
  const names = new Set(skipped);
  const others = family.filter(
    ({ name, state, definition }) => definition.copy && !definition.skipped && !names.has(name) && state !== "ok",
  );
  return others.length > 0 ? `; not skipped: ${listSome(others.map(({ name, state }) => `${name} (${state})`))}` : "";
}

export function steerOneJob(
  work: Work,
  actor: Actor,
  job: ActiveJob,
  action: (typeof JOB_ACTIONS)[number],
  options: SteeringOptions = {},
): Message {
  const family = withCopies(work, job);
  const running = action === "deactivate" && family.find((one) => one !== job && one.state === "running");
  if (running) throw wrongState(action, formatAddress(subjectOf(job)), `${running.name} is running; cancel it first`);
  const wasDeactivated = job.run.deactivated;
  noteCause(work, actor, job.run, action);
  const { names, unfit } =
    action === "rerun"
      ? { names: rerunJob(work, job, options.only ?? false), unfit: "" }
      : steerEach(work, STEERING[action], family, options);
  if (names.length === 0) throw wrongState(action, formatAddress(subjectOf(job)), unfit);
  if (action === "cancel") cancelFailed(work, family);
  const meaning =
    action === "deactivate"
      ? meaningForCaller(work, actor, work.run(job.runId))
      : action === "skip"
        ? unskippedCopies(family, names)
        : wasDeactivated && !work.run(job.runId).deactivated
          ? `; the run is open again, and can end ok without its deactivated jobs${meaningForCaller(work, actor, work.run(job.runId))}`
          : "";
  return done(work, message("operatorAction", { action, what: listSome(names, 20) + meaning }), subjectOf(job));
}

/** A failed run has something to cancel for as long as a caller, at any height, may go on with it. */
function mayBeTakenUp(work: Work, run: Run): boolean {
  const caller = callerOf(work, run);
  if (caller?.subRunId !== run.id) return false;
  return !hasEnded(caller) || (caller.state === "not-ok" && !caller.halted && mayBeTakenUp(work, caller.run));
}

export function steerOneRun(work: Work, actor: Actor, run: Run, action: (typeof RUN_ACTIONS)[number]): Message {
  const refuse = (reason: string): never => {
    throw wrongState(action, formatAddress(run), reason);
  };
  const wasDeactivated = run.deactivated;
  const isOver = run.state === "ok" || run.state === "deactivated";
  if (action === "hold" || action === "release") {
    if (Boolean(run.held) === (action === "hold")) refuse(`it is ${run.held ? "" : "not "}held`);
    if (action === "hold" && isOver) refuse(`it is ${run.state}`);
    holdRun(work, run, action);
    return done(work, message("operatorAction", { action, what: "the run" }), run);
  }
  if (action === "cancel") {
    const others = jobsToStop(work.store, { runId: run.id }).map((job) => reread(work, job));
    const unstarted = namesOfUnstartedJobs(work.store, { runId: run.id, limit: Number.MAX_SAFE_INTEGER });
    const { user } = work;
    cancelInBatches(work, run, { reason: message("jobCancelled", { user }), restart: "person", user });
    const fitting = new Set(
      steerEach(
        work,
        STEERING.cancel,
        others.filter(({ state }) => state !== "standby"),
      ).names,
    );
    if (mayBeTakenUp(work, run))
      for (const job of others) if (job.state === "not-ok" && !job.halted) fitting.add(job.name);
    const names = [...unstarted, ...others.filter(({ name }) => fitting.has(name))]
      .sort((a, b) => a.id - b.id)
      .map(({ name }) => name);
    if (names.length === 0 && !hasBatches(work.store, { runId: run.id })) refuse(`it is ${run.state}`);
    cancelFailed(work, others);
    return done(work, message("operatorAction", { action, what: listSome(names, 20) }), run);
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
  if (action === "resubmit" && wasDeactivated)
    for (const job of jobs) if (job.definition.recoveryOnly && job.state === "deactivated") backToStandby(work, job);
  // A recovery job stands down with the job that it serves, and then is not the run's to take out.
  const unlessStandby =
    (steer: JobAction): JobAction =>
    (_, job, options) =>
      job.state === "standby" ? "it is standby" : steer(work, job, options);
  const names =
    action === "rerun" ? rerunRun(work, run, refuse) : steerEach(work, unlessStandby(STEERING[action]), chosen).names;
  if (names.length === 0) refuse(`it is ${run.state}`);

  const meaning = action === "deactivate" ? meaningForCaller(work, actor, work.run(run.id)) : "";
  return done(work, message("operatorAction", { action, what: listSome(names, 20) + meaning }), run);
}

const urgencyOf = (action: string): Urgency =>
  ["cancel", "hold", "deactivate"].includes(action) ? "urgent" : undefined;

/** By run, the last action that waits for batches. */
const waiting = new WeakMap<Monitor, Map<number, Promise<void>>>();

/**
 * Waits until the run may be steered, and gives its number, as "last" may mean another by then. What stops work must
 * not be overtaken, so it waits for no other run, and for its own only if it needs all its jobs. Nor does it overtake
 * an earlier action on the run: that is let through at once.
 */
async function awaitTurn(
  { monitor, actor }: Context,
  input: Parameters<typeof requireRun>[2] & { action: string; job?: string },
): Promise<number> {
  const { id, run } = requireRun(monitor.view(), actor, input);
  const byRun = waiting.getOrInsert(monitor, new Map());
  if (!urgencyOf(input.action)) {
    const turn = monitor.runsComplete().finally(() => byRun.get(id) === turn && byRun.delete(id));
    byRun.set(id, turn);
    await turn;
    return run;
  }
  // On a full disk the earlier action fails, and this one must not.
  if (byRun.has(id)) await Promise.all([byRun.get(id), Promise.try(() => monitor.completeRuns())]).catch(() => {});
  if (input.job !== undefined || input.action === "deactivate") await monitor.runsComplete(id);
  return run;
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
  async run({ monitor, actor }, { action, only, skipFailedActions, ...asked }) {
    if (skipFailedActions && action !== "force-ok") throw invalid("skipFailedActions goes with force-ok");
    const address = { ...asked, run: await awaitTurn({ monitor, actor }, { ...asked, action }) };
    const view = monitor.view();
    const findings = action === "force-ok" ? await searchSysouts(view, requireJob(view, actor, address)) : undefined;
    return monitor.transact(
      actor.name,
      (work) =>
        steerOneJob(work, actor, requireJob(work, actor, address), action, { only, skipFailedActions, findings }),
      urgencyOf(action),
    );
  },
});

export const steerRun = operation({
  summary: "Hold or release a run; cancel or deactivate what is left of it; resubmit its failed jobs, or rerun all",
  input: fields({ ...runAddress, action: oneOf(...RUN_ACTIONS) }),
  output: doneSchema,
  async run({ monitor, actor }, input) {
    const run = await awaitTurn({ monitor, actor }, input);
    return monitor.transact(
      actor.name,
      (work) => steerOneRun(work, actor, requireRun(work, actor, { ...input, run }), input.action),
      urgencyOf(input.action),
    );
  },
});

import { okCondition } from "../../conditions/job-links.ts";
import type { PlacedAction } from "../../definitions/kinds/end-of-job.ts";
import { actionsAt } from "../../definitions/kinds/end-of-job.ts";
import type { Verdict } from "../../end-of-job/judge.ts";
import { ENDED_OK, notOk } from "../../end-of-job/judge.ts";
import type { Found } from "../../end-of-job/searches.ts";
import { message } from "../../messages/message.ts";
import { noteDuration } from "../../store/queries/durations.ts";
import { anyCopyNotOk, multipliedJob } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { durationMs } from "../../time/duration.ts";
import { beginNewChain } from "../activation/chains.ts";
import { applyOutput, setCondition } from "../conditions/conditions.ts";
import type { JobDetails, JobIn, Restart, RunningJob, WaitingJob } from "../core/job.ts";
import { subjectOf } from "../core/job.ts";
import { jobNamed } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import type { WayToOk } from "../life-cycle/job-life.ts";
import { awaitNextCycle, closeNotOk, closeOk, noteMend } from "../life-cycle/job-life.ts";
import type { JobBefore } from "../life-cycle/move-job.ts";
import { repeatJob } from "./recovery.ts";
import type { PlainAction } from "./take-action.ts";
import { takeAction } from "./take-action.ts";

export interface Ending {
  /** The actions of the checks whose events occurred. */
  readonly actions?: readonly PlacedAction[];
  readonly found?: Found;
  /**
   * The default is "caller". Only an attempt that ran and ended by itself has "own": then the job is retried or
   * recovered, and a cyclic one goes on.
   */
  readonly restart?: Restart;
}

/** How a job comes to be ok. A person who forces that may have it go on without the actions that fail. */
type Way = { readonly by: WayToOk; readonly skipsFailedActions?: boolean | undefined };

export class ActionFailed extends Error {}

/** A job's end with all that follows from it, in the one transaction. */
export function endJob(work: Work, job: WaitingJob | RunningJob, verdict: Verdict, ending: Ending = {}): void {
  if (verdict.ok) endOkOrFail(work, job, verdict, ending, "succeed");
  else
    failJob(work, job, verdict, {
      ...ending,
      actions: [...(ending.actions ?? []), ...actionsAt(job.definition.endOfJob, "notOk")],
    });
}

/** Successors must not run on an end whose actions are half taken. Nor may the job's work be done again unasked. */
export function endOkOrFail(
  work: Work,
  job: JobBefore<"fail">,
  verdict: Verdict,
  ending: Ending,
  by: Exclude<WayToOk, "forceOk">,
): void {
  const { endOfJob } = job.definition;
  if (!ending.actions?.length && !endOfJob?.ok) return void endOk(work, job, verdict, ending, { by });
  try {
    work.isolate(() => endOk(work, job, verdict, ending, { by }));
  } catch (error) {
    if (!(error instanceof ActionFailed)) throw error;
    const actions = actionsAt(endOfJob, "notOk");
    failJob(work, job, notOk(`it ran, but ${error.message}`), {
      actions,
      found: ending.found ?? {},
      restart: "person",
    });
  }
}

/** It throws `ActionFailed`, and the caller then undoes all of it. */
export function endOk(
  work: Work,
  job: JobBefore<"fail">,
  verdict: Verdict,
  { actions = [], found = {}, restart }: Ending,
  way: Way,
): void {
  const { definition, run } = job;
  const stop = job.state === "running" && job.stop?.restart !== "own" ? job.stop : null;
  const nextMs = restart === "own" || stop ? nextCycleStartMs(work, job) : undefined;
  if (
    job.state === "running" &&
    verdict.message.code === ENDED_OK.message.code &&
    !definition.dummy &&
    !work.engine.observer
  )
    noteDuration(work.store, run, job.name, (job.endedAt ?? work.nowMs) - job.startedAt);
  const ended = nextMs === undefined ? closeOk(work, job, way.by, verdict.message) : awaitNextCycle(work, job, nextMs);
  if (nextMs === undefined) {
    setCondition(work, { ...run, name: okCondition(job.name) });
    for (const output of definition.outputs ?? []) applyOutput(work, ended, output);
  } else if (run.generation === 0) beginNewChain(work, run);
  for (const { action } of nextMs === undefined ? [...actions, ...actionsAt(definition.endOfJob, "ok")] : actions) {
    // A job that has not run keeps the run's order, and does nothing else.
    const applies = !definition.temporaryDummy || "condition" in action || "release" in action;
    if ("retry" in action || "recover" in action || !applies) continue;
    const failure = work.attempt(() => takeAction(work, ended, action, verdict, found));
    if (failure === undefined) continue;
    if (!way.skipsFailedActions) throw new ActionFailed(`its action ${kindOf(action)} failed: ${failure}`);
    work.log(message("actionFailed", { action: kindOf(action), reason: `${failure}; it is skipped` }), subjectOf(job));
  }
  if (definition.copy) tellMultipliedJob(work, run, definition.copy.of, stop !== null);
  // The cycle was done before the stop came, so the stop falls between two cycles.
  if (stop && ended.state === "waiting") closeNotOk(work, ended, "cancel", stop.reason, stop.restart);
}

/** Copies that were stopped with their multiplied job, and end ok after all, mend that too. A person's stop needs a person's mend. */
function tellMultipliedJob(work: Work, { id: runId }: Run, name: string, isStopped: boolean): void {
  const { state, halted } = multipliedJob(work.store, { runId, name }) ?? {};
  const whole = state === "not-ok" && !(isStopped && halted) && jobNamed(work, runId, name);
  if (whole && whole.state === "not-ok") noteMend(work, whole, "check");
}

/** Returns whether the job is a multiplied one that has now ended ok. */
export function followCopies(work: Work, job: JobIn<"not-ok">): boolean {
  if (!job.definition.copies || anyCopyNotOk(work.store, { runId: job.runId, of: job.name })) return false;
  endOkOrFail(work, { ...job, endedAt: work.nowMs }, ENDED_OK, {}, "mend");
  return true;
}

function nextCycleStartMs({ nowMs }: Work, { definition, cycles, startedAt }: JobDetails): number | undefined {
  const { cyclic, cyclicUntilMs = Infinity } = definition;
  if (!cyclic || cycles + 1 >= (cyclic.count ?? Infinity)) return undefined;
  const nextMs = Math.max(nowMs, (startedAt ?? nowMs) + durationMs(cyclic.every));
  return nextMs <= cyclicUntilMs ? nextMs : undefined;
}

/** Takes the actions in order, up to the first retry or recovery that has tries left. One that fails is logged. */
export function failJob(
  work: Work,
  job: JobBefore<"fail">,
  verdict: Verdict,
  { actions = [], found = {}, restart = "caller" }: Ending,
): void {
  const failed = closeNotOk(work, job, "fail", verdict.message, restart);
  for (const [index, { path, action }] of actions.entries()) {
    if ("retry" in action || "recover" in action) {
      if (restart === "own" && repeatJob(work, failed, path, action, { rest: actions.slice(index + 1), found })) return;
      continue;
    }
    const reason = work.attempt(() => takeAction(work, failed, action, verdict, found));
    if (reason !== undefined) work.log(message("actionFailed", { action: kindOf(action), reason }), subjectOf(job));
  }
}

const kindOf = (action: PlainAction): string => Object.keys(action)[0] ?? "";

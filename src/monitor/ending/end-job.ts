import { okCondition } from "../../conditions/job-links.ts";
import { actionsAt, type PlacedAction } from "../../definitions/kinds/end-of-job.ts";
import { ENDED_OK, notOk, type Verdict } from "../../end-of-job/judge.ts";
import type { Found } from "../../end-of-job/searches.ts";
import { message } from "../../messages/message.ts";
import { errorText } from "../../messages/wording.ts";
import { isStorageError } from "../../store/engine/store.ts";
import { noteDuration } from "../../store/queries/durations.ts";
import { durationMs } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { applyOutput, setCondition } from "../conditions/conditions.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { repeatJob } from "./recovery.ts";
import { type PlainAction, takeAction } from "./take-action.ts";
import { closeJob, updateJob, waitAgain } from "./with-job.ts";

export interface Ending {
  /** The actions of the checks whose events occurred. */
  readonly actions?: readonly PlacedAction[];
  readonly found?: Found;
  /** Only an attempt that ran and failed by itself is retried or recovered, and only then does a cyclic job go on. */
  readonly mayRepeat?: boolean;
  /** An operator says that it is ok, whatever becomes of its actions. */
  readonly forced?: boolean;
}

class ActionFailed extends Error {}

/** A job's end with all that follows from it, in the one transaction. */
export function endJob(work: Work, job: ActiveJob, verdict: Verdict, ending: Ending = {}): void {
  const { actions = [] } = ending;
  const { endOfJob } = job.definition;
  if (!verdict.ok) {
    failJob(work, job, verdict, { ...ending, actions: [...actions, ...actionsAt(endOfJob, "notOk")] });
  } else if (actions.length === 0 && !endOfJob?.ok) endOk(work, job, verdict, ending);
  else {
    // Successors must not run on an end whose actions are half taken.
    try {
      const trial = { ...job };
      work.isolate(() => endOk(work, trial, verdict, ending));
      Object.assign(job, trial);
    } catch (error) {
      if (!(error instanceof ActionFailed)) throw error;
      endJob(work, job, notOk(`it ran, but ${error.message}`), { found: ending.found ?? {} });
    }
  }
}

function endOk(
  work: Work,
  job: ActiveJob,
  verdict: Verdict,
  { actions = [], found = {}, mayRepeat, forced }: Ending,
): void {
  const { definition } = job;
  const nextMs = mayRepeat ? nextCycleMs(work, job) : undefined;
  const { startedAt, endedAt } = job;
  if (
    verdict.message.code === ENDED_OK.message.code &&
    startedAt !== null &&
    !definition.dummy &&
    !work.engine.observer
  )
    noteDuration(work.store, job.run, job.name, (endedAt ?? work.nowMs) - startedAt);
  let due = actions;
  if (nextMs === undefined) {
    closeJob(work, job, "ok", verdict.message);
    setCondition(work, { ...job.run, name: okCondition(job.name) });
    for (const output of definition.outputs ?? []) applyOutput(work, job, output);
    due = [...actions, ...actionsAt(definition.endOfJob, "ok")];
  } else {
    updateJob(work, job, { cycles: job.cycles + 1, tries: null });
    waitAgain(
      work,
      job,
      nextMs,
      message("cycleEnded", { cycle: job.cycles, time: formatLocal(nextMs, job.run.timezone) }),
    );
  }
  for (const { action } of due) {
    // A job that has not run keeps the run's order, and does nothing else.
    const applies = !definition.temporaryDummy || "condition" in action || "release" in action;
    if ("retry" in action || "recover" in action || !applies) continue;
    const failure = tryAction(work, job, action, verdict, found);
    if (failure && !forced) throw new ActionFailed(failure);
  }
}

function nextCycleMs({ nowMs }: Work, { definition, cycles, startedAt }: ActiveJob): number | undefined {
  const { cyclic, cyclicUntilMs = Infinity } = definition;
  if (!cyclic || cycles + 1 >= (cyclic.count ?? Infinity)) return undefined;
  const nextMs = Math.max(nowMs, (startedAt ?? nowMs) + durationMs(cyclic.every));
  return nextMs <= cyclicUntilMs ? nextMs : undefined;
}

/** Takes the actions in order, up to the first retry or recovery that has tries left. */
export function failJob(
  work: Work,
  job: ActiveJob,
  verdict: Verdict,
  { actions = [], found = {}, mayRepeat }: Ending,
): void {
  closeJob(work, job, "not-ok", verdict.message);
  for (const [index, { path, action }] of actions.entries()) {
    if (!("retry" in action || "recover" in action)) tryAction(work, job, action, verdict, found);
    else if (mayRepeat && repeatJob(work, job, path, action, { rest: actions.slice(index + 1), found })) return;
  }
}

/** Returns why the action failed, if it did; that is logged, and nothing of the action remains. */
function tryAction(
  work: Work,
  job: ActiveJob,
  action: PlainAction,
  verdict: Verdict,
  found: Found,
): string | undefined {
  try {
    work.isolate(() => takeAction(work, job, action, verdict, found));
    return undefined;
  } catch (error) {
    if (isStorageError(error)) throw error;
    const [kind = ""] = Object.keys(action);
    work.log(message("actionFailed", { action: kind, reason: errorText(error) }), subjectOf(job));
    return `its action ${kind} failed: ${errorText(error)}`;
  }
}

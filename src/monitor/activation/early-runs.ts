import { leadMs } from "../../calendar/timetable.ts";
import type { NetworkName } from "../../conditions/condition-name.ts";
import { NO_RUN } from "../../definitions/base/condition-reference.ts";
import { message } from "../../messages/message.ts";
import { updateRow } from "../../store/engine/query.ts";
import type { ActivationRow } from "../../store/queries/activations.ts";
import { activationAt, deleteActivation } from "../../store/queries/activations.ts";
import { conditionsInRun } from "../../store/queries/conditions.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import type { RunJob } from "../../store/queries/jobs.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import type { NetworkRow } from "../../store/queries/networks.ts";
import { findNetworkRow, storedTimetable, timetableOfRow } from "../../store/queries/networks.ts";
import type { Run } from "../../store/queries/runs.ts";
import { earlyRunsAfter, findRun, runsThatMayFollow } from "../../store/queries/runs.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { noteConditionNeeds } from "../conditions/condition-inputs.ts";
import { resetCondition } from "../conditions/conditions.ts";
import { isIn } from "../core/job.ts";
import { alarmOf } from "../core/job-alarm.ts";
import { recheckJob, updateJob, updateRun } from "../core/job-rows.ts";
import { runStartTopic } from "../core/topics.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { withdrawJob } from "../life-cycle/job-life.ts";
import { markDeactivated } from "../life-cycle/run-life.ts";
import { JobPreparer } from "./prepare-job.ts";
import { wholeRun } from "./run-batches.ts";
import { countBefore, forgetRunNumber } from "./run-numbers.ts";

/*
 * A lead activates a run before its start. That start stays planned until its time has come, or a job of the run has
 * begun. So long, the run has `startsAt`, and what happens to the start happens to the run.
 */

export function earlyRunOf(work: Work, network: NetworkName, { run: number, state }: ActivationRow): Run | undefined {
  const run = state === "planned" && number !== null ? findRun(work.store, network, number) : undefined;
  return run && run.startsAt !== null ? work.run(run.id) : undefined;
}

export function earlyRunWait(work: Work, run: Run): Wait | undefined {
  if (run.startsAt === null) return undefined;
  const topic = runStartTopic(run.id);
  if (findNetworkRow(work.store, run)?.paused)
    return { kind: "hold", name: "schedule", text: "its schedule, which is paused", topic };
  // The monitor has yet to see whether the start was missed.
  return work.nowMs < run.startsAt
    ? undefined
    : { kind: "time", name: "nextStart", text: "its start to be made", topic };
}

export function beginEarlyRun(work: Work, run: Run): void {
  const { store } = work;
  const network = findNetworkRow(store, run);
  const start = network && activationAt(store, { networkId: network.id, scheduledAt: run.scheduledAt ?? 0 });
  if (start) updateRow(store, "activations", start.id, { state: "activated", activateAt: null });
  updateRun(work, run, { startsAt: null });
  wakeTopic(store, { topic: runStartTopic(run.id) });
}

/** Gives the run's jobs the earliest starts that they would have, had it been planned for this time. */
export function retimeEarlyRun(work: Work, run: Run, startsAt: number, scheduledAt: number): void {
  const before = run.startsAt ?? startsAt;
  const preparer = new JobPreparer(work, run, storedCatalog(work.store), { startAtMs: startsAt });
  for (const job of wholeRun(work, run)) {
    const { earliestStartAt: own, askedStartAt, definition } = job;
    // A person has let it go ahead of the start, or it only waits for its copies.
    if (own === null || own < before) continue;
    const earliestStartAt =
      askedStartAt === null
        ? preparer.earliestStartAt(definition.skipped?.definition ?? definition)
        : Math.max(askedStartAt, startsAt);
    recheckJob(work, updateJob(work, job, { earliestStartAt, alarmAt: alarmOf(job) }));
  }
  updateRun(work, run, {
    startsAt,
    scheduledAt,
    alarmAt: run.deadlineAt,
    earlyWarningAt: work.engine.observer ? null : work.nowMs,
  });
}

/** If a lead has activated a run for this start, that run is deactivated and counts for no reference. */
export function withdrawEarlyRun(work: Work, network: NetworkName, start: ActivationRow, why: string): void {
  const run = earlyRunOf(work, network, start);
  if (!run) return;
  const reason = message("startWithdrawn", { reason: why });
  for (const job of wholeRun(work, run)) if (isIn(job, "waiting", "held", "not-ok")) withdrawJob(work, job, reason);
  // A job that was forced ok has set its outputs.
  for (const row of conditionsInRun(work.store, run)) resetCondition(work, row);
  markDeactivated(work, run, "withdraw");
  updateRun(work, run, { startsAt: null });
  work.log(reason, run);
  forgetRunNumber(work, run);
  resolveAllAnew(work, run);
}

/** A scheduled run counts before those that a lead has already activated for later starts. */
export function placeAmongEarlyRuns(work: Work, run: Run): void {
  const later = earlyRunsAfter(work.store, { ...run, scheduledAt: run.scheduledAt ?? 0 }).map(({ id }) => work.run(id));
  if (later.length === 0) return;
  countBefore(work, run, later);
  resolveAllAnew(work, run);
}

function resolveAllAnew(work: Work, run: Run): void {
  for (const { id } of runsThatMayFollow(work.store, run)) resolveAnew(work, work.run(id));
}

function resolveAnew(work: Work, run: Run): void {
  const preparer = new JobPreparer(work, run, storedCatalog(work.store), {});
  const anew = (definition: RunJob): RunJob => ({
    ...definition,
    instances: { ...definition.instances, ...preparer.resolveReferences(definition) },
    ...(definition.skipped && { skipped: { ...definition.skipped, definition: anew(definition.skipped.definition) } }),
  });
  for (const job of wholeRun(work, run)) {
    const { instances = {} } = job.definition.skipped?.definition ?? job.definition;
    if (job.attempt > 0 || !Object.values(instances).some((one) => one.kind === "run" && one.run >= NO_RUN)) continue;
    const changed = updateJob(work, job, { definition: anew(job.definition) });
    noteConditionNeeds(work, changed);
    recheckJob(work, changed);
  }
}

/** The start gives no run. One that was moved forward, and whose time has come, is not planned again for its old time. */
export function discardStart(work: Work, network: NetworkRow, start: ActivationRow, reason: string): void {
  withdrawEarlyRun(work, network, start, reason);
  if (start.startAt > work.nowMs || start.scheduledAt <= work.nowMs) deleteActivation(work.store, start);
  else updateRow(work.store, "activations", start.id, { state: "cancelled", activateAt: null, run: null });
}

/** Like `discardStart`, and logs it. */
export function dropStart(work: Work, network: NetworkRow, start: ActivationRow, reason: string): void {
  discardStart(work, network, start, reason);
  const note = message("startMissed", {
    time: formatLocal(start.startAt, storedTimetable(network)?.timezone ?? "UTC"),
    reason,
  });
  work.log(note, network);
}

/** Its scheduled time stays, and says which start it is. */
export function moveStart(
  work: Work,
  network: NetworkRow,
  start: ActivationRow,
  startAt: number,
  scheduledAt = start.scheduledAt,
): void {
  const timetable = timetableOfRow(network);
  const run = earlyRunOf(work, network, start);
  updateRow(work.store, "activations", start.id, {
    scheduledAt,
    startAt,
    activateAt: startAt - (timetable && !run ? leadMs(timetable) : 0),
  });
  if (run) retimeEarlyRun(work, run, startAt, scheduledAt);
}

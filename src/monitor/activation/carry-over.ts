import type { DatedStart, ScheduleChange } from "../../calendar/schedule-change.ts";
import { listSome } from "../../messages/wording.ts";
import { updateRow } from "../../store/engine/query.ts";
import type { ActivationRow } from "../../store/queries/activations.ts";
import { activationAt, activationsOfDate } from "../../store/queries/activations.ts";
import { anyEntryOfOthers, entryUpTo } from "../../store/queries/log.ts";
import type { NetworkRow } from "../../store/queries/networks.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { Day } from "../../time/days.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { MONITOR_USER, routineUser, type Work } from "../core/work.ts";
import { discardStart, dropStart, earlyRunOf, moveStart } from "./early-runs.ts";

/* What becomes of a network's starts when its schedule changes. Each function returns its warnings. */

/** What was done to a start goes to the start that takes its place. */
export function carryOver(work: Work, network: NetworkRow, start: ActivationRow, change: ScheduleChange): string[] {
  const { store, nowMs } = work;
  const { state, scheduledAt, startAt } = start;
  const time = formatLocal(startAt, (change.before ?? change.after)?.timezone ?? "UTC");
  const found = change.successorOf(start);
  if (found?.scheduledAt === scheduledAt)
    return state === "cancelled" && !change.had(start) && scheduledAt > nowMs
      ? [`the start at ${time} was cancelled earlier, and stays so`]
      : [];
  const successor = found && !activationAt(store, { networkId: network.id, ...found }) ? found : undefined;
  if (state !== "planned") return carryDone(work, start, successor, change, time);

  const wasMoved = startAt !== scheduledAt;
  const run = earlyRunOf(work, network, start);
  if (successor?.date === start.date && wasMoved) moveStart(work, network, start, startAt, successor.scheduledAt);
  else if (successor && run && !wasMoved && !mayBeSteered(work, run) && successor.scheduledAt > nowMs) {
    // The new start gets a run of its own, with the time frames that go with its time.
    discardStart(work, network, start, "the schedule has changed, and another run takes its place");
  } else if (successor && run && successor.scheduledAt > nowMs) {
    moveStart(work, network, start, wasMoved ? startAt : successor.scheduledAt, successor.scheduledAt);
    updateRow(store, "activations", start.id, { date: successor.date });
    return [
      `run ${start.run} has been steered, so it stays and stands for the new start; it keeps its business date ${run.date}, its jobs and its time frames`,
    ];
  } else if (!change.after || scheduledAt > nowMs) {
    dropStart(work, network, start, "the schedule has changed");
    return [
      `the start at ${time}${run ? `, activated as run ${run.run},` : ", which was moved there,"} does not take place`,
    ];
  }
  return [];
}

/** What the activation exit has done to a run, it does to the next one too. A log that has expired proves nothing. */
function mayBeSteered({ store, settings }: Work, run: Run): boolean {
  const exit = routineUser(settings.exits?.activation ?? "");
  return !entryUpTo(store, run) || anyEntryOfOthers(store, { ...run, user: MONITOR_USER, exit }) !== undefined;
}

/** For a start that was cancelled, or that has run ahead of its time. */
function carryDone(
  { store, nowMs }: Work,
  start: ActivationRow,
  successor: DatedStart | undefined,
  change: ScheduleChange,
  time: string,
): string[] {
  const { id, date, state } = start;
  const what = `the start at ${time} ${state === "cancelled" ? "was cancelled" : "has run"}`;
  if (!successor) {
    const isLost = state === "cancelled" && change.gains(date, nowMs) && change.had(start);
    return isLost ? [`${what}, and the new starts for ${date} are not`] : [];
  }
  updateRow(store, "activations", id, {
    ...successor,
    ...(state === "cancelled" && { startAt: successor.scheduledAt }),
  });
  return successor.date === date
    ? []
    : [`${what}, so the start for ${successor.date} that takes its place does not run`];
}

/** Whether the change gives a business date a run too many, or takes its only one. */
export function upsetOfDate(
  { store, nowMs }: Work,
  { id: networkId }: NetworkRow,
  date: Day,
  change: ScheduleChange,
): string[] {
  const rows = activationsOfDate(store, { networkId, date });
  const made = [...new Set(rows.flatMap(({ state, run }) => (state === "activated" && run) || []))];
  // Working out a date's starts is slow, and a first schedule has no start to lose.
  if (!change.before && made.length === 0) return [];
  const { before, after } = change.startsOn(date);
  const settled = new Set(rows.flatMap(({ state, scheduledAt }) => (state === "planned" ? [] : scheduledAt)));
  const toCome = (starts: readonly number[]): number[] => starts.filter((atMs) => atMs > nowMs && !settled.has(atMs));
  const isTooMany = (starts: readonly number[]): boolean => made.length + toCome(starts).length > starts.length;
  const coming = toCome(after);
  const [next] = coming;
  if (next !== undefined && isTooMany(after) && (change.gains(date, nowMs) || !isTooMany(before))) {
    const time = formatLocal(next, change.after?.timezone ?? "UTC");
    return [
      `the business date ${date} has had run ${listSome(made.map(String))}, and gets another at ${time}; see: jobnet activations`,
    ];
  }
  const isLost = rows.length === 0 && coming.length === 0 && after.length > 0 && before.some((atMs) => atMs > nowMs);
  return isLost ? [`the business date ${date} gets no run, as its new time has passed`] : [];
}

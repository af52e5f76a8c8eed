import { leadMs, type Start, startsAfter, type Timetable } from "../../calendar/timetable.ts";
import { message } from "../../messages/message.ts";
import { updateRow } from "../../store/engine/query.ts";
import type { ActivationRow } from "../../store/queries/activations.ts";
import { activationAt, planActivation, plannedBefore } from "../../store/queries/activations.ts";
import type { NetworkRow } from "../../store/queries/networks.ts";
import { MINUTE_MS } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import type { Work } from "../core/work.ts";
import { discardStart } from "./early-runs.ts";

/** A monitor that is merely busy is not this late. */
const LATENESS_MS = MINUTE_MS;
const MAX_LOGGED_SINGLY = 10_000;

const POLICIES = {
  none: { kept: 0, rule: "catchUp is none" },
  latest: { kept: 1, rule: "only the latest missed start is made up" },
  all: { kept: 10_000, rule: "only the latest 10,000 missed starts are made up" },
};

/** A start before this time was missed: the monitor was down, or the clock has leapt over it. */
export function missedBeforeMs({ engine, nowMs }: Work): number {
  return Math.max(engine.startedAtMs <= nowMs ? engine.startedAtMs : -Infinity, nowMs - LATENESS_MS);
}

/** Returns whether the start is new. */
export function planStart(work: Work, { id }: NetworkRow, timetable: Timetable, { atMs, date, gap }: Start): boolean {
  const problem = gap ? JSON.stringify(gap.reason) : null;
  const activateAt = gap ? atMs : atMs - leadMs(timetable);
  return planActivation(work.store, { networkId: id, scheduledAt: atMs, date, activateAt, problem }) > 0;
}

/** Of the missed starts, leaves planned those that `catchUp` says and logs the others. Returns how far that extracts. */
export function catchUp(work: Work, network: NetworkRow, timetable: Timetable): number {
  const { store } = work;
  const networkId = network.id;
  const beforeMs = missedBeforeMs(work);
  const policy = POLICIES[timetable.schedule.catchUp ?? "latest"];
  const reason = `the monitor was not active then, and ${policy.rule}`;
  const kept: (Start & { row?: ActivationRow })[] = [];
  let through = network.extractedThrough ?? work.nowMs;
  let [dropped, lastDroppedMs] = [0, 0];

  const miss = (start: Start & { row?: ActivationRow }): void => {
    const oldest = kept.push(start) > policy.kept ? kept.shift() : undefined;
    if (!oldest) return;
    if (oldest.row) discardStart(work, network, oldest.row, reason);
    lastDroppedMs = oldest.atMs;
    if (++dropped > MAX_LOGGED_SINGLY) return;
    work.log(message("startMissed", { time: formatLocal(oldest.atMs, timetable.timezone), reason }), network);
  };

  for (const row of plannedBefore(store, { networkId, beforeMs })) miss({ row, atMs: row.startAt, date: row.date });
  for (const start of through < beforeMs ? startsAfter(timetable, through) : []) {
    if (start.atMs >= beforeMs) break;
    through = start.atMs;
    if (!activationAt(store, { networkId, scheduledAt: start.atMs })) miss(start);
  }
  if (dropped > MAX_LOGGED_SINGLY) {
    const time = formatLocal(lastDroppedMs, timetable.timezone);
    work.log(message("startsMissed", { count: dropped - MAX_LOGGED_SINGLY, time, reason }), network);
  }
  for (const start of kept) if (!start.row) planStart(work, network, timetable, start);
  if (through !== network.extractedThrough) updateRow(store, "networks", networkId, { extractedThrough: through });
  return through;
}

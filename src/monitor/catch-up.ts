import { MINUTE_MS } from "../calendar/duration.ts";
import { type Start, startsAfter, type Timetable } from "../calendar/timetable.ts";
import { formatLocal } from "../calendar/zoned-time.ts";
import { message } from "../messages/message.ts";
import { activationAt, deleteActivation, overdueActivations, planActivation } from "../store/activations.ts";
import type { NetworkRow } from "../store/networks.ts";
import { updateRow } from "../store/query.ts";
import type { Work } from "./work.ts";

/** A monitor that is merely busy is not this late. */
const LATENESS_MS = MINUTE_MS;
const MAX_LOGGED_SINGLY = 10_000;

/** A start before this time was missed: the monitor was down, or the clock has leapt over it. */
export function missedBeforeMs({ engine, nowMs }: Work): number {
  return Math.max(Math.min(engine.startedAtMs, nowMs), nowMs - LATENESS_MS);
}

/** Of the starts that were missed, leaves the latest planned and logs the others. Returns how far that extracts. */
export function catchUp(work: Work, network: NetworkRow, timetable: Timetable): number {
  const { store } = work;
  const networkId = network.id;
  const beforeMs = missedBeforeMs(work);
  let through = network.extractedThrough ?? work.nowMs;
  let latest: (Start & { id?: number }) | undefined;
  let dropped = 0;
  let lastDropped = "";

  const miss = (start: Start & { id?: number }): void => {
    if (latest) {
      if (latest.id !== undefined) deleteActivation(store, { id: latest.id });
      lastDropped = formatLocal(latest.atMs, timetable.timezone);
      if (++dropped <= MAX_LOGGED_SINGLY)
        work.log(message("startMissed", { time: lastDropped, reason: REASON }), network);
    }
    latest = start;
  };

  for (const { id, scheduledAt, date } of overdueActivations(store, { networkId, beforeMs })) {
    miss({ id, atMs: scheduledAt, date });
  }
  for (const start of through < beforeMs ? startsAfter(timetable, through) : []) {
    if (start.atMs >= beforeMs) break;
    through = start.atMs;
    if (!activationAt(store, { networkId, scheduledAt: start.atMs })) miss(start);
  }
  if (dropped > MAX_LOGGED_SINGLY) {
    const time = `${dropped - MAX_LOGGED_SINGLY} more starts, the last at ${lastDropped}`;
    work.log(message("startMissed", { time, reason: REASON }), network);
  }
  if (latest)
    planActivation(store, { networkId, scheduledAt: latest.atMs, date: latest.date, activateAt: latest.atMs });
  if (through !== network.extractedThrough) updateRow(store, "networks", networkId, { extractedThrough: through });
  return through;
}

const REASON = "the monitor was not active then, and only the latest missed start is made up";

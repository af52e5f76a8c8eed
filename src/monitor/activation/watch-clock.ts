import { type Message, message } from "../../messages/message.ts";
import { wakeDue, wakeTopic, wakeWatchers } from "../../store/queries/jobs.ts";
import { type MonitorState, monitorState, updateMonitorState } from "../../store/queries/monitor-state.ts";
import { hastenOutbox } from "../../store/queries/outbox.ts";
import { hastenResources } from "../../store/queries/resources.ts";
import { durationMs, MINUTE_MS } from "../../time/duration.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { CLOCK_TOPIC } from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { rewindSchedules } from "./plan-network.ts";

export function clockTrouble({ lastSeenAt, distrustedAt }: MonitorState): Message | undefined {
  if (lastSeenAt === null || distrustedAt === null) return undefined;
  return message("clockDistrusted", { from: isoTime(lastSeenAt), to: isoTime(distrustedAt) });
}

/**
 * A small leap ahead is downtime. A large one is more likely a wrong clock, and believing it would run next year's
 * month end today and expire all history, so what depends on the time rests until someone decides.
 */
export function watchClock(work: Work): void {
  const { store, nowMs } = work;
  const state = monitorState(store);
  const { leaptBackFrom, distrustedAt } = state;
  const lastSeenAt = state.lastSeenAt ?? nowMs;
  const mostMs = durationMs(work.settings.maxClockJump);

  if (nowMs - lastSeenAt > mostMs) {
    if (leaptBackFrom !== null && Math.abs(nowMs - leaptBackFrom) <= mostMs) {
      // The starts between the wrong time and the right one were not missed.
      goOnFrom(work, lastSeenAt, Math.min(nowMs, leaptBackFrom), null);
    } else if (distrustedAt === null) {
      updateMonitorState(store, { distrustedAt: nowMs });
      wakeWatchers(store, { topic: CLOCK_TOPIC });
      const trouble = clockTrouble({ ...state, distrustedAt: nowMs });
      if (trouble) work.log(trouble);
    }
  } else if (distrustedAt !== null) goOnFrom(work, distrustedAt, undefined, leaptBackFrom);
  else if (lastSeenAt - nowMs > MINUTE_MS) {
    goOnFrom(work, lastSeenAt, undefined, lastSeenAt - nowMs > mostMs ? lastSeenAt : leaptBackFrom);
  } else if (state.lastSeenAt === null || nowMs - lastSeenAt > MINUTE_MS) {
    updateMonitorState(store, { lastSeenAt: nowMs });
  }
}

function goOnFrom(work: Work, wrongMs: number, resumeMs: number | undefined, leaptBackFrom: number | null): void {
  work.log(message("clockSetBack", { from: isoTime(wrongMs), to: isoTime(work.nowMs) }));
  trustClock(work, leaptBackFrom);
  rewindSchedules(work, resumeMs);
}

/** Takes the present time for right. Whatever slept until a time by the other clock looks again. */
export function trustClock({ store, nowMs }: Work, leaptBackFrom: number | null): void {
  updateMonitorState(store, { lastSeenAt: nowMs, distrustedAt: null, leaptBackFrom, cleanUpAt: nowMs });
  wakeTopic(store, { topic: CLOCK_TOPIC });
  hastenOutbox(store, { nowMs });
  hastenResources(store, { nowMs });
  wakeDue(store, { nowMs: Number.MAX_SAFE_INTEGER });
}

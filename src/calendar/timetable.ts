import type { Schedule } from "../definitions/schedule.ts";
import { cronRule } from "./cron.ts";
import { addDays, type Day } from "./days.ts";
import { instantsOn } from "./times-of-day.ts";
import { localDay } from "./zoned-time.ts";

/** All that decides when a network starts. */
export interface Timetable {
  readonly schedule: Schedule;
  readonly timezone: string;
}

export interface Start {
  readonly atMs: number;
  /** The business date of the run. */
  readonly date: Day;
}

/** Weekdays and leap years repeat after 28 years, so a rule without a start in that time has none. */
export const SEARCH_DAYS = 28 * 366;

/** The starts for the days `from` to `to`, in order, each instant once. */
export function* startsOnDays({ schedule, timezone }: Timetable, from: Day, to: Day): Generator<Start> {
  const rule = cronRule(schedule.cron);
  let lastMs = -Infinity;
  for (let date = from; date <= to; date = addDays(date, 1)) {
    if (!rule.matches(date)) continue;
    for (const atMs of instantsOn(date, rule.times, timezone)) {
      if (atMs <= lastMs) continue;
      lastMs = atMs;
      yield { atMs, date };
    }
  }
}

export function* startsAfter(timetable: Timetable, afterMs: number): Generator<Start> {
  const day = localDay(afterMs, timetable.timezone);
  for (const start of startsOnDays(timetable, addDays(day, -1), addDays(day, SEARCH_DAYS))) {
    if (start.atMs > afterMs) yield start;
  }
}

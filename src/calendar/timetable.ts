import type { Calendar } from "../definitions/kinds/calendar.ts";
import type { Schedule } from "../definitions/kinds/schedule.ts";
import { cronRule } from "../time/cron.ts";
import { addDays, type Day } from "../time/days.ts";
import { durationMs } from "../time/duration.ts";
import { instantsOn, type TimesOfDay } from "../time/times-of-day.ts";
import { localDay, secondOfDay } from "../time/zoned-time.ts";
import { runDays } from "./run-days.ts";
import { CalendarGap, Workdays } from "./workdays.ts";

/** All that decides when a network starts. */
export interface Timetable {
  readonly schedule: Schedule;
  readonly calendar?: Calendar | undefined;
  readonly timezone: string;
}

export interface Start {
  readonly atMs: number;
  /** The business date of the run. */
  readonly date: Day;
  /** The calendar cannot say whether this day has starts. This stands for all of them, and is not to run. */
  readonly gap?: CalendarGap;
}

/** Weekdays and leap years repeat after 28 years, so a rule without a start in that time has none. */
const SEARCH_DAYS = 28 * 366;

export function timesOfDay({ cron, at = ["00:00"] }: Schedule): TimesOfDay {
  return cron ? cronRule(cron).times : { seconds: at.map(secondOfDay).sort((a, b) => a - b), paced: false };
}

export function explicitDates({ dates = [] }: Schedule): Day[] {
  return dates.map((entry) => (typeof entry === "string" ? entry : entry.date)).sort();
}

/** The starts for the business dates `from` to `to`, in order, each instant once. */
export function* startsOnDays({ schedule, calendar, timezone }: Timetable, from: Day, to: Day): Generator<Start> {
  const isRunDay = runDays(schedule, new Workdays(calendar));
  const times = timesOfDay(schedule);
  let lastMs = -Infinity;
  for (let date = from; date <= to; date = addDays(date, 1)) {
    try {
      if (!isRunDay(date)) continue;
    } catch (gap) {
      if (!(gap instanceof CalendarGap)) throw gap;
      lastMs = instantsOn(date, times, timezone)[0] ?? lastMs;
      yield { atMs: lastMs, date, gap };
      continue;
    }
    for (const atMs of series(schedule, date, (day) => instantsOn(day, times, timezone))) {
      if (atMs <= lastMs) continue;
      lastMs = atMs;
      yield { atMs, date };
    }
  }
}

/** A count of starts follows elapsed time from the first. It may pass midnight, but ends where the next day's begins. */
function series({ count, every }: Schedule, date: Day, instants: (day: Day) => number[]): number[] {
  const listed = instants(date);
  const [firstMs] = listed;
  if (!count || !every || firstMs === undefined) return listed;
  const [nextMs = Infinity] = instants(addDays(date, 1));
  const stepMs = durationMs(every);
  return Array.from({ length: count }, (_, index) => firstMs + index * stepMs).filter((atMs) => atMs < nextMs);
}

/** The last day on which to look for a start, when looking from `day`. */
export function searchLimit(schedule: Schedule, day: Day): Day {
  return addDays([day, ...explicitDates(schedule)].sort().at(-1) ?? day, SEARCH_DAYS);
}

export function* startsAfter(timetable: Timetable, afterMs: number): Generator<Start> {
  const day = localDay(afterMs, timetable.timezone);
  for (const start of startsOnDays(timetable, addDays(day, -1), searchLimit(timetable.schedule, day))) {
    if (start.atMs > afterMs) yield start;
  }
}

export function leadMs({ schedule }: Timetable): number {
  return durationMs(schedule.lead ?? "0s");
}

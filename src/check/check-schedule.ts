import type { ResolvedSchedule } from "../calendar/resolve-schedule.ts";
import { explicitDates, searchLimit, startsOnDays } from "../calendar/timetable.ts";
import { type Finding, under } from "../definitions/base/finding.ts";
import type { Schedule } from "../definitions/kinds/schedule.ts";
import { addDays, type Day } from "../time/days.ts";
import { DAY_MS, durationMs } from "../time/duration.ts";

const NOT_WITH_CRON = ["months", "days", "weekdays", "workdays", "at", "count", "every"] as const;

/** Keys of a schedule that do not go together. */
export function* checkScheduleKeys(schedule: Schedule): Generator<Finding> {
  const { cron, at, count, every } = schedule;
  const extra = cron && NOT_WITH_CRON.find((key) => schedule[key] !== undefined);
  if (extra) yield { path: [extra], text: `"${extra}" does not go with "cron", which gives days and times itself` };
  else if ((count === undefined) !== (every === undefined)) {
    yield { path: [count ? "count" : "every"], text: '"count" and "every" go together; give both' };
  } else if (count && every && (at?.length ?? 1) !== 1) {
    yield { path: ["at"], text: 'with "count", "at" is the one time of the first start' };
  } else if (count && every && (count - 1) * durationMs(every) >= DAY_MS) {
    yield { path: ["count"], text: `${count} starts, ${every} apart, do not fit into 24 hours` };
  }
}

/** Whether a schedule gives any start with its calendar. */
export function* checkScheduleFires({ schedule, calendar }: ResolvedSchedule, today: Day): Generator<Finding> {
  // A calendar can be extended, so its years do not count here.
  const timetable = { schedule, calendar: calendar && { ...calendar, years: undefined }, timezone: "UTC" };
  const fires = (from: Day, to: Day): boolean => !startsOnDays(timetable, from, to).next().done;
  if (fires(today, searchLimit(schedule, today))) return;
  const path = schedule.cron ? ["cron"] : [];
  const [firstDate = today] = explicitDates(schedule);
  if (fires(addDays(firstDate, -366), today)) {
    yield { path, text: "all days of this schedule are past", warning: true };
  } else {
    const mayBeSkipped = calendar && (schedule.onHoliday ?? "skip") === "skip";
    const hint = mayBeSkipped ? ` that is a workday of ${calendar.name} (see onHoliday)` : "";
    yield { path, text: `this schedule never fires: there is no such day${hint}` };
  }
}

/** A schedule as a network, job or input uses it, with findings placed below `key`. */
export function* checkScheduleUse(
  key: string,
  given: Schedule | string,
  resolved: ResolvedSchedule | undefined,
  today: Day,
): Generator<Finding> {
  const clashes = typeof given === "string" ? [] : [...checkScheduleKeys(given)];
  yield* under([key], clashes);
  if (clashes.length > 0 || !resolved) return;
  yield* under([key], checkScheduleFires(resolved, today));
  const { workdays, onHoliday = "run" } = resolved.schedule;
  if (!resolved.calendar && (workdays || onHoliday !== "run")) {
    const text = 'without a "calendar" every day is a workday, weekends too';
    yield { path: [key, workdays ? "workdays" : "onHoliday"], text, warning: true };
  }
}

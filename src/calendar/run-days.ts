import type { OnHoliday, Schedule } from "../definitions/kinds/schedule.ts";
import { cronRule } from "../time/cron.ts";
import { addDays, type Day, PERIODS, type Period, periodOf, plainDate, weekdayOf } from "../time/days.ts";
import type { Workdays } from "./workdays.ts";
import { dayTest } from "./workdays.ts";

/** Says whether a day has starts, after holidays have moved them. It throws a CalendarGap where that is unknown. */
export function runDays(schedule: Schedule, workdays: Workdays): (day: Day) => boolean {
  const isExcluded = dayTest(schedule.exclude);
  const usual = schedule.onHoliday ?? "skip";
  const explicit = new Map<Day, OnHoliday[]>();
  for (const entry of schedule.dates ?? []) {
    const { date, onHoliday = usual } = typeof entry === "string" ? { date: entry } : entry;
    explicit.getOrInsert(date, []).push(onHoliday);
  }
  const used = new Set([usual, ...[...explicit.values()].flat()]);
  const isPeriodic = periodicDays(schedule);

  /** For a day that the schedule names, what is to happen should it be a holiday. */
  const namings = (day: Day): OnHoliday[] =>
    isExcluded(day) ? [] : (explicit.get(day) ?? (isPeriodic(day) ? [usual] : []));

  const receives = (day: Day, move: "before" | "after"): boolean => {
    if (!used.has(move) || !workdays.presumablyHas(day)) return false;
    for (const beside of workdays.stretchBeside(day, move === "before" ? 1 : -1)) {
      // Nothing moves in from the time before the calendar begins.
      if (move === "after" && workdays.covers(day) && !workdays.covers(beside)) return false;
      if (namings(beside).includes(move) && !workdays.has(beside)) return workdays.has(day);
    }
    return false;
  };

  return (day) => {
    if (isExcluded(day)) return false;
    const named = namings(day);
    if (named.includes("run") || (named.length > 0 && workdays.has(day))) return true;
    return isNthWorkday(schedule, workdays, day) || receives(day, "before") || receives(day, "after");
  };
}

function inMonths({ months }: Schedule, day: Day): boolean {
  return months?.includes(plainDate(day).month) ?? true;
}

/** The days that a schedule names without looking at a calendar, its explicit dates aside. */
function periodicDays(schedule: Schedule): (day: Day) => boolean {
  const { cron, months, days, weekdays, workdays, dates } = schedule;
  if (cron) return cronRule(cron).matches;
  const everyDay = !days && !weekdays && !workdays && (months !== undefined || !dates);
  return (day) => {
    if (!inMonths(schedule, day)) return false;
    const { day: dayOfMonth, daysInMonth } = plainDate(day);
    const isListed = days?.some((nth) => dayOfMonth === (nth > 0 ? nth : daysInMonth + 1 + nth)) ?? false;
    return everyDay || isListed || (weekdays?.includes(weekdayOf(day)) ?? false);
  };
}

function isNthWorkday(schedule: Schedule, workdays: Workdays, day: Day): boolean {
  if (!schedule.workdays || !inMonths(schedule, day) || !workdays.has(day)) return false;
  const wanted: { [Key in Period]?: number[] | undefined } = Array.isArray(schedule.workdays)
    ? { month: schedule.workdays }
    : schedule.workdays;
  return PERIODS.some((period) =>
    wanted[period]?.some((nth) => {
      const { first, last } = periodOf(day, period);
      let rank = 1;
      for (let other = day; other !== (nth > 0 ? first : last) && rank <= Math.abs(nth); ) {
        other = addDays(other, -Math.sign(nth));
        if (workdays.has(other)) rank += 1;
      }
      return rank === Math.abs(nth);
    }),
  );
}

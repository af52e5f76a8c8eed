import { CalendarGap } from "../calendar/workdays.ts";
import { cite } from "../messages/wording.ts";
import { addDays, type Day, FIRST_YEAR, LAST_YEAR, type Period, parseDay, periodOf, plainDate } from "../time/days.ts";
import { JclError } from "./jcl-error.ts";
import type { Dates } from "./scope.ts";

const DEFAULT_MASK = "YYYYMMDD";
const NUMBERED_MASKS = new Map([["05", "DD.MM.YY"]]);
export const STEPS_PER_DAY = 4;
const MAX_DAYS_SEARCHED = 30 * 366;

const PERIODS = new Map<string, [Period, shift: number]>([
  ["W", ["week", 0]],
  ["M", ["month", 0]],
  ["Q", ["quarter", 0]],
  ["Y", ["year", 0]],
  ["1", ["month", -1]],
]);

const MONTHS_OF_UNIT = new Map([
  ["M", 1],
  ["Q", 3],
  ["S", 6],
  ["Y", 12],
]);

/** `YYYY`, `YY`, `MM`, `DD` and `JJJ` (the day of the year) are replaced; what is no letter stays. */
export function formatDate(day: Day, mask: string): string {
  const [year = "", month = "", dayOfMonth = ""] = day.split("-");
  const parts: Record<string, string> = {
    YYYY: year,
    YY: year.slice(2),
    MM: month,
    DD: dayOfMonth,
    JJJ: String(plainDate(day).dayOfYear).padStart(3, "0"),
  };
  const pattern = NUMBERED_MASKS.get(mask) ?? mask;
  const text = pattern.replace(/YYYY|YY|MM|DD|JJJ/gi, (part) => parts[part.toUpperCase()] ?? part);
  if (text !== pattern && !/[A-Za-z]/.test(text)) return text;
  throw new JclError(`${cite(mask)} is not a date mask; build it of YYYY, YY, MM, DD and JJJ, or write 05`);
}

function requireDay(text: string): Day {
  const parsed = /^\d{6}$/.test(text) ? { problem: "is ambiguous; write the year with four digits" } : parseDay(text);
  if ("problem" in parsed) throw new JclError(`the date ${cite(text)} ${parsed.problem}`);
  return parsed.day;
}

function withCalendarErrors(mask: string | undefined, compute: () => Day): string {
  try {
    const day = compute();
    if (!/^\d{4}-/.test(day) || day < `${FIRST_YEAR}` || day >= `${LAST_YEAR + 1}`)
      throw new JclError("the date is out of range");
    return formatDate(day, mask || DEFAULT_MASK);
  } catch (error) {
    throw error instanceof CalendarGap ? new JclError(error.message) : error;
  }
}

/** The nth day that counts, from `start` (itself included) in the direction of n, but not past `end`. */
function nthDay(start: Day, nth: number, counts: (day: Day) => boolean, end?: Day): Day | undefined {
  let left = Math.abs(nth);
  for (let day = start, steps = 0; steps < MAX_DAYS_SEARCHED; day = addDays(day, Math.sign(nth)), steps++) {
    if (counts(day) && --left === 0) return day;
    if (day === end) break;
  }
  return undefined;
}

/** `!D<expression[,mask[,calendar]]>` */
export function dateFunction(dates: Dates, [expression = "", mask, calendar]: readonly string[]): string {
  return withCalendarErrors(mask, () => {
    const { today } = dates;
    if (/^\d/.test(expression)) return requireDay(expression);
    if (expression.toUpperCase() === "T") return today;
    const [, type, periodCode = "", offset, unit] =
      /^([ACS])([CWMQY1])([+-]\d{1,4})([DWMY])?$/.exec(expression.toUpperCase()) ?? [];
    if (!type || (unit && type + periodCode !== "AC")) {
      throw new JclError(`${cite(expression)} is not a date expression such as T, AC-1, CW+1, A1-1 or 20270331`);
    }
    const nth = Number(offset);
    if (type + periodCode === "AC") {
      const field = unit === "W" ? "weeks" : unit === "M" ? "months" : unit === "Y" ? "years" : "days";
      return plainDate(today)
        .add({ [field]: nth })
        .toString();
    }
    const workdays = type === "C" ? dates.workdays(calendar) : undefined;
    const counts = (day: Day): boolean => {
      dates.budget.spend(1);
      return type === "S" ? dates.isScheduleDay(day) : (workdays?.has(day) ?? true);
    };
    const period = PERIODS.get(periodCode);
    const { first, last } = period
      ? periodOf(today, ...period)
      : { first: addDays(today, 1), last: addDays(today, -1) };
    const [start, end] = nth > 0 ? [first, last] : [last, first];
    const found = nth === 0 ? (period ? undefined : today) : nthDay(start, nth, counts, period && end);
    if (!found) throw new JclError(`${expression} names no day, counted from ${today}`);
    return found;
  });
}

/** `!W<SYMBOL>`, whose value is `date[±n unit]…[,mask[,owner[,calendar]]]`. */
export function formulaFunction(dates: Dates, value: string): string {
  const [formula = "", mask, owner, calendar] = value.split(",").map((part) => part.trim());
  return withCalendarErrors(mask, () => {
    const [, start, steps = ""] = /^(\d+)((?:[+-]\d{1,4}[ACWMQSY]){0,20})$/.exec(formula.toUpperCase()) ?? [];
    if (!start) throw new JclError(`${cite(formula)} is not a date formula such as 20270315+1M-2C`);
    let day = requireDay(start);
    for (const [, offset, unit = ""] of steps.matchAll(/([+-]\d+)(\w)/g)) {
      dates.budget.spend(5 * STEPS_PER_DAY);
      const count = Number(offset);
      const months = MONTHS_OF_UNIT.get(unit);
      if (unit === "C") day = dates.workdays(calendar && owner ? `${owner}/${calendar}` : calendar).add(day, count);
      else if (!months) day = addDays(day, count * (unit === "W" ? 7 : 1));
      else {
        const from = plainDate(day);
        const to = from.add({ months: count * months });
        if (to.day !== from.day)
          throw new JclError(`${formula} passes day ${from.day} of ${to.toPlainYearMonth()}, which does not exist`);
        day = to.toString();
      }
    }
    return day;
  });
}

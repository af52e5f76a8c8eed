import type { Calendar, DayList } from "../definitions/kinds/calendar.ts";
import { type Message, message } from "../messages/message.ts";
import { addDays, type Day, weekdayOf, yearOf } from "../time/days.ts";

/** A calendar is taken to have no workday beyond a stretch of this many days without one. */
const MAX_HOLIDAY_STRETCH = 366;

/** A calendar cannot answer what it was asked. */
export class CalendarGap extends Error {
  constructor(readonly reason: Message) {
    super(reason.text);
  }
}

/** Asks a list of days without spelling its ranges out. */
export function dayTest(list: DayList = []): (day: Day) => boolean {
  const spans = list
    .map((entry): [Day, Day] =>
      typeof entry === "string" ? [entry, entry] : "date" in entry ? [entry.date, entry.date] : [entry.from, entry.to],
    )
    .sort(([a], [b]) => (a < b ? -1 : Number(a > b)));
  // Each span reaches as far as any before it.
  let reached = "";
  for (const span of spans) span[1] = reached = span[1] > reached ? span[1] : reached;
  return (day) => {
    let [low, high] = [0, spans.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((spans[middle]?.[0] ?? "") <= day) low = middle + 1;
      else high = middle;
    }
    return day <= (spans[low - 1]?.[1] ?? "");
  };
}

/** A calendar, ready for questions. Without one, every day is a workday. */
export class Workdays {
  private readonly isHoliday: (day: Day) => boolean;
  private readonly isExtra: (day: Day) => boolean;

  /** `onAsked` is told of each day that is looked at. */
  constructor(
    private readonly calendar: Calendar | undefined,
    private readonly onAsked?: () => void,
  ) {
    this.isHoliday = dayTest(calendar?.holidays);
    this.isExtra = dayTest(calendar?.extraWorkdays);
  }

  covers(day: Day): boolean {
    return this.calendar?.years?.includes(yearOf(day)) ?? true;
  }

  /** Throws a CalendarGap for a day outside the calendar's years. */
  has(day: Day): boolean {
    if (this.covers(day)) return this.presumablyHas(day);
    throw new CalendarGap(message("calendarGap", { calendar: this.label, year: yearOf(day) }));
  }

  /** For a day outside the calendar's years, this goes by the weekday. */
  presumablyHas(day: Day): boolean {
    this.onAsked?.();
    if (!this.calendar || this.isExtra(day)) return true;
    return !this.isHoliday(day) && this.calendar.workdays.includes(weekdayOf(day));
  }

  /** The workday `count` workdays after `day`, or before it if negative. */
  add(day: Day, count: number): Day {
    let reached = day;
    for (let left = Math.abs(count), stretch = 0; left > 0; ) {
      reached = addDays(reached, Math.sign(count));
      if (this.has(reached)) [left, stretch] = [left - 1, 0];
      else if (++stretch > MAX_HOLIDAY_STRETCH) {
        throw new CalendarGap(message("noWorkday", { calendar: this.label, day }));
      }
    }
    return reached;
  }

  /** The days from `day` in one direction, without it, up to and including the first presumable workday. */
  *stretchBeside(day: Day, direction: 1 | -1): Generator<Day> {
    for (let distance = 1; distance <= MAX_HOLIDAY_STRETCH; distance++) {
      const beside = addDays(day, distance * direction);
      yield beside;
      if (this.presumablyHas(beside)) return;
    }
  }

  private get label(): string {
    return `${this.calendar?.owner}/${this.calendar?.name}`;
  }
}

const COVERAGE_WARNING_DAYS = 60;

/** A warning from 60 days before the calendar's years run out. */
export function coverageWarning(calendar: Calendar, today: Day): Message | undefined {
  const { owner, name, years } = calendar;
  if (!years) return undefined;
  const soon = [today, addDays(today, COVERAGE_WARNING_DAYS)].map(yearOf);
  const year = soon.find((one) => !years.includes(one) && one > Math.min(...years));
  return year === undefined ? undefined : message("calendarEnds", { calendar: `${owner}/${name}`, year });
}

export function unlessGap<Result>(ask: () => Result, instead: (gap: CalendarGap) => Result): Result {
  try {
    return ask();
  } catch (error) {
    if (error instanceof CalendarGap) return instead(error);
    throw error;
  }
}

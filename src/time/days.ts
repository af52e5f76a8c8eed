/** A calendar day written `YYYY-MM-DD`; such texts sort in time order. */
export type Day = string;

export const FIRST_YEAR = 1900;
export const LAST_YEAR = 2999;

const DAY_FORMS = [
  /^(?<year>\d{4})-(?<month>\d\d?)-(?<day>\d\d?)$/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)$/,
  /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})$/,
];

/** Reads `2027-03-31`, `20270331` or `31.03.2027`. */
export function parseDay(text: string): { day: Day } | { problem: string } {
  const parts = DAY_FORMS.map((form) => form.exec(text)?.groups).find(Boolean);
  if (!parts) {
    const ambiguous = /^\d\d?[/-]\d\d?[/-]\d{2,4}$/.test(text);
    return { problem: `is ${ambiguous ? "ambiguous" : "not a date"}; write it like 2027-03-31` };
  }
  const [year, month, day] = [Number(parts.year), Number(parts.month), Number(parts.day)];
  if (year < FIRST_YEAR || year > LAST_YEAR) return { problem: `is outside the years ${FIRST_YEAR} to ${LAST_YEAR}` };
  try {
    return { day: new Temporal.PlainDate(year, month, day).toString() };
  } catch {
    return { problem: "is a day that does not exist" };
  }
}

export function plainDate(day: Day): Temporal.PlainDate {
  return Temporal.PlainDate.from(day);
}

const MS_PER_DAY = 86_400_000;

/** By `Date`, which is many times faster at this than `Temporal`. */
export function addDays(day: Day, days: number): Day {
  return new Date(Date.parse(day) + days * MS_PER_DAY).toISOString().slice(0, -"T00:00:00.000Z".length);
}

export const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"] as const;
export const PERIODS = ["week", "month", "quarter", "year"] as const;

export type Weekday = (typeof WEEKDAYS)[number];
export type Period = (typeof PERIODS)[number];

export function weekdayOf(day: Day): Weekday {
  return WEEKDAYS[(new Date(day).getUTCDay() + 6) % 7] ?? "mon";
}

export function yearOf(day: Day): number {
  return Number(day.slice(0, 4));
}

/** The first and last day of the period that holds `day`, or of the one `shift` periods away. Weeks begin on Monday. */
export function periodOf(day: Day, period: Period, shift = 0): { first: Day; last: Day } {
  const date = plainDate(day);
  if (period === "week") {
    const first = addDays(day, 1 - date.dayOfWeek + 7 * shift);
    return { first, last: addDays(first, 6) };
  }
  const months = { month: 1, quarter: 3, year: 12 }[period];
  const first = date.with({ day: 1, month: date.month - ((date.month - 1) % months) }).add({ months: months * shift });
  return { first: first.toString(), last: first.add({ months }).subtract({ days: 1 }).toString() };
}

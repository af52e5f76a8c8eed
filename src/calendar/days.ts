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

export function addDays(day: Day, days: number): Day {
  return plainDate(day).add({ days }).toString();
}

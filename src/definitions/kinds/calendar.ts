import { z } from "zod";
import { FIRST_YEAR, LAST_YEAR, plainDate, WEEKDAYS } from "../../time/days.ts";
import { DEFAULT_OWNER } from "../base/names.ts";
import { abbreviated, day, description, fields, integer, listOf, name, text } from "../base/values.ts";

const MAX_SPAN_DAYS = 366;

export const weekday = abbreviated(WEEKDAYS, [
  "monday",
  "tuesday",
  "wednesday",
  "thursday",
  "friday",
  "saturday",
  "sunday",
]);

const span = fields({ from: day, to: day, name: text.optional() })
  .refine(({ from, to }) => from <= to, "the range ends before it begins")
  .refine(({ from, to }) => !(plainDate(from).until(to).days >= MAX_SPAN_DAYS), "a range has at most a year");

/** Single days, which may have a name, and ranges of days. */
export const dayList = listOf(z.union([day, fields({ date: day, name: text.optional() }), span]));

export const calendarSchema = fields({
  kind: z.literal("calendar"),
  owner: name.default(DEFAULT_OWNER).describe("A calendar of SYSDBA is system-wide."),
  name,
  description,
  workdays: listOf(weekday).default(["mon", "tue", "wed", "thu", "fri"]),
  holidays: dayList.optional(),
  extraWorkdays: dayList.optional().describe("Workdays whatever else is said of them."),
  years: listOf(integer(FIRST_YEAR, LAST_YEAR))
    .refine((years) => years.length > 0, "name at least one year")
    .optional()
    .describe("Each year that the calendar covers. Asking it about another is an error."),
});

export type Calendar = z.output<typeof calendarSchema>;
export type DayList = z.output<typeof dayList>;

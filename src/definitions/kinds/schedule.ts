import { z } from "zod";
import { cronProblem } from "../../time/cron.ts";
import { DEFAULT_OWNER } from "../base/names.ts";
import {
  abbreviated,
  day,
  description,
  duration,
  fields,
  integer,
  listOf,
  name,
  oneOf,
  position,
  textWithout,
  time,
} from "../base/values.ts";
import { dayList, weekday } from "./calendar.ts";

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"] as const;
export const MONTH_NAMES =
  "january february march april may june july august september october november december".split(" ");

const month = z.union([integer(1, 12), abbreviated(MONTHS, MONTH_NAMES).transform((word) => MONTHS.indexOf(word) + 1)]);

const onHoliday = oneOf("skip", "before", "after", "run").optional();

export const catchUpSchema = oneOf("latest", "all", "none")
  .optional()
  .describe("Which of the starts missed in a downtime still run; the default is latest.");

const dayRuleFields = {
  calendar: name.optional().describe("The default is the network's."),
  months: listOf(month).optional().describe("Narrows days, weekdays and workdays to these months."),
  days: listOf(position(31)).optional().describe("Days of the month; -1 is the last."),
  weekdays: listOf(weekday).optional(),
  workdays: z
    .union([
      fields({
        week: listOf(position(7)).optional(),
        month: listOf(position(31)).optional(),
        quarter: listOf(position(92)).optional(),
        year: listOf(position(366)).optional(),
      }),
      listOf(position(31)),
    ])
    .optional()
    .describe("The nth workdays of the month, or of the periods named; -1 is the last."),
  dates: listOf(z.union([day, fields({ date: day, onHoliday })])).optional(),
  exclude: dayList.optional().describe("Days that give no start and get none."),
  onHoliday: onHoliday.describe("What becomes of a start on a day that is no workday."),
};

const scheduleFields = {
  cron: textWithout(cronProblem).optional().describe("Five fields, or six with seconds first."),
  ...dayRuleFields,
  at: listOf(time, 1440).optional().describe("Times of day; the default is 00:00."),
  count: integer(2, 86_400).optional().describe("This many starts a day, from `at` on, `every` apart."),
  every: duration("1s").optional(),
  catchUp: catchUpSchema,
  lead: duration().optional().describe("How long before its start a run is activated."),
};

const inlineSchedule = fields(scheduleFields);
const dayRule = fields(dayRuleFields);

/** A schedule, the name of a shared one, or a cron expression alone. */
export const networkSchedule = z.union([
  inlineSchedule,
  z
    .string()
    .transform((text): string | z.input<typeof inlineSchedule> => (/^@|\s/.test(text) ? { cron: text } : text))
    .pipe(z.union([name, inlineSchedule])),
]);

/** On which business dates a job or an input applies: a rule of days, or the name of a shared schedule. */
export const scheduleDependency = {
  onlyOn: z.union([dayRule, name]).optional().describe("Applies only on these business dates."),
  exceptOn: z.union([dayRule, name]).optional().describe("Does not apply on these business dates."),
};

export const scheduleSchema = fields({
  kind: z.literal("schedule"),
  owner: name.default(DEFAULT_OWNER).describe("A schedule of SYSDBA is system-wide."),
  name,
  description,
  ...scheduleFields,
});

export type Schedule = z.output<typeof inlineSchedule>;
export type OnHoliday = NonNullable<Schedule["onHoliday"]>;
export type Dependent = { readonly [Key in keyof typeof scheduleDependency]?: Schedule | string | undefined };

import { z } from "zod";
import { type CalendarGap, dayTest, unlessGap, Workdays } from "../../calendar/workdays.ts";
import { day, fields, flag, name } from "../../definitions/base/values.ts";
import type { Calendar, DayList } from "../../definitions/kinds/calendar.ts";
import { catalogOf, findShared } from "../../definitions/kinds/definition.ts";
import { message } from "../../messages/message.ts";
import { notFound, Refusal } from "../../messages/refusal.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import type { Store } from "../../store/engine/store.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import type { Day } from "../../time/days.ts";
import { addDays } from "../../time/days.ts";
import { done, operation } from "../base/operation.ts";
import { requireOwner } from "../base/rights.ts";
import { save } from "./apply-definitions.ts";
import type { Warning } from "./consequences.ts";
import { replan, warnedSchema, withWarnings } from "./consequences.ts";

const dayAddress = { owner: name, calendar: name.describe("The owner's, or a system-wide one."), date: day };

function requireCalendar(
  store: Store,
  actor: Actor,
  { owner, calendar }: { owner: string; calendar: string },
): Calendar {
  requireOwner(actor, owner);
  const found = findShared(storedCatalog(store), { kind: "calendar", owner, name: calendar });
  if (!found) throw notFound(`The calendar ${owner}/${calendar}`);
  return found;
}

const refuse = ({ reason }: CalendarGap): never => {
  throw new Refusal("invalid", reason);
};

export const calendarDay = operation({
  summary: "Whether a day is a workday, and the workdays beside it",
  input: fields(dayAddress),
  output: z.object({
    date: z.iso.date(),
    workday: z.boolean(),
    previous: z.iso.date().nullable(),
    next: z.iso.date().nullable(),
  }),
  run({ monitor, actor }, input) {
    const { date } = input;
    const workdays = new Workdays(requireCalendar(monitor.store, actor, input));
    const beside = (count: number): Day | null =>
      unlessGap<Day | null>(
        () => workdays.add(date, count),
        () => null,
      );
    return { date, workday: unlessGap(() => workdays.has(date), refuse), previous: beside(-1), next: beside(1) };
  },
});

export const setCalendarDay = operation({
  summary: "Make a day a workday or a holiday. This changes the stored definition, until the next apply replaces it",
  input: fields({ ...dayAddress, workday: flag }),
  output: warnedSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { date, workday } = input;
      const warnings: Warning[] = [];
      const calendar = requireCalendar(work.store, actor, input);
      requireOwner(actor, calendar.owner);
      if (unlessGap(() => new Workdays(calendar).has(date), refuse) !== workday) {
        // Extra workdays come before holidays, so only they ever need a day taken out.
        const extraWorkdays = (calendar.extraWorkdays ?? []).flatMap((entry) => withoutDay(entry, date));
        const changed = workday
          ? { extraWorkdays: [...extraWorkdays, date] }
          : { extraWorkdays, holidays: [...(calendar.holidays ?? []), date] };
        save(work, actor, { ...calendar, ...changed });
        const catalog = catalogOf([], storedCatalog(work.store));
        warnings.push(...replan(work, actor, catalog.all("network"), catalog));
      }
      const note = message(workday ? "workdayAdded" : "workdayRemoved", {
        date,
        calendar: `${calendar.owner}/${calendar.name}`,
      });
      return withWarnings(done(work, note, { owner: calendar.owner }), warnings);
    }),
});

function withoutDay(entry: DayList[number], date: Day): DayList {
  if (!dayTest([entry])(date)) return [entry];
  if (typeof entry === "string" || "date" in entry) return [];
  return [
    { ...entry, to: addDays(date, -1) },
    { ...entry, from: addDays(date, 1) },
  ].filter(({ from, to }) => from <= to);
}

import { calendarOf, resolveSchedule } from "../../calendar/resolve-schedule.ts";
import { runDays } from "../../calendar/run-days.ts";
import { Workdays } from "../../calendar/workdays.ts";
import type { Writers } from "../../definitions/base/writer.ts";
import type { Calendar } from "../../definitions/kinds/calendar.ts";
import type { Store } from "../../store/engine/store.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { Budget } from "../../symbols/budget.ts";
import { STEPS_PER_DAY } from "../../symbols/date-functions.ts";
import { JclError } from "../../symbols/jcl-error.ts";
import type { Dates } from "../../symbols/scope.ts";
import type { Day } from "../../time/days.ts";
import { namedCrossingProblem } from "../rights/authority.ts";

const STEPS_PER_CALENDAR = 100;

/** What the date functions of a run count with. Each calendar is read once. */
export function datesOf(store: Store, run: Run, budget: Budget): Dates {
  const { date, owner, definition } = run;
  const calendars = new Map<string, Workdays>();
  const counted = (calendar: Calendar | undefined): Workdays => {
    budget.spend(STEPS_PER_CALENDAR + 2 * ((calendar?.holidays?.length ?? 0) + (calendar?.extraWorkdays?.length ?? 0)));
    return new Workdays(calendar, () => budget.spend(STEPS_PER_DAY));
  };
  const read = (address: string | undefined, writers: Writers): Workdays => {
    const [name, library = owner] = address?.split("/").reverse() ?? [];
    const problem = namedCrossingProblem(store, run, { act: "read a calendar of", owner: library }, writers);
    if (problem) throw new JclError(problem.text);
    const user = name ? { owner: library, calendar: name } : definition;
    const calendar = calendarOf(storedCatalog(store), user);
    if (user.calendar && !calendar) throw new JclError(`calendar ${user.calendar} is not defined`);
    return counted(calendar);
  };
  let isScheduleDay: ((day: Day) => boolean) | undefined;
  return {
    today: date,
    budget,
    workdays: (address, writers = []) =>
      calendars.getOrInsertComputed(JSON.stringify([address, writers]), () => read(address, writers)),
    isScheduleDay(day) {
      if (!isScheduleDay) {
        const resolved = definition.schedule && resolveSchedule(storedCatalog(store), definition, definition.schedule);
        if (!resolved) throw new JclError("the network has no schedule to count days of");
        isScheduleDay = runDays(resolved.schedule, counted(resolved.calendar));
      }
      budget.spend(2 * STEPS_PER_DAY);
      return isScheduleDay(day);
    },
  };
}

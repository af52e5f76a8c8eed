import type { Calendar } from "../definitions/kinds/calendar.ts";
import { type Catalog, findShared } from "../definitions/kinds/definition.ts";
import type { Network } from "../definitions/kinds/network.ts";
import type { Dependent, Schedule } from "../definitions/kinds/schedule.ts";
import { type Settings, timezoneOf } from "../definitions/kinds/settings.ts";
import type { Day } from "../time/days.ts";
import { runDays } from "./run-days.ts";
import type { Timetable } from "./timetable.ts";
import { Workdays } from "./workdays.ts";

export interface ResolvedSchedule {
  readonly schedule: Schedule;
  readonly calendar: Calendar | undefined;
}

type User = Pick<Network, "owner" | "calendar">;

export function calendarOf(catalog: Catalog, { owner, calendar }: User): Calendar | undefined {
  return calendar === undefined ? undefined : findShared(catalog, { kind: "calendar", owner, name: calendar });
}

/** A schedule with the calendar that it goes by: its own, else its user's. Nothing if either is not defined. */
export function resolveSchedule(catalog: Catalog, user: User, given: Schedule | string): ResolvedSchedule | undefined {
  const shared =
    typeof given === "string" ? findShared(catalog, { kind: "schedule", owner: user.owner, name: given }) : undefined;
  const schedule = typeof given === "string" ? shared : given;
  if (!schedule) return undefined;
  const chooser = schedule.calendar ? { owner: shared?.owner ?? user.owner, calendar: schedule.calendar } : user;
  const calendar = calendarOf(catalog, chooser);
  return chooser.calendar && !calendar ? undefined : { schedule, calendar };
}

export function timetableOf(
  catalog: Catalog,
  network: Omit<Network, "jobs">,
  settings: Settings,
): Timetable | undefined {
  const resolved = network.schedule === undefined ? undefined : resolveSchedule(catalog, network, network.schedule);
  if (!resolved) return undefined;
  const { catchUp, lead = settings.activationLead } = resolved.schedule;
  return {
    schedule: { ...resolved.schedule, catchUp: network.catchUp ?? catchUp, lead },
    calendar: resolved.calendar,
    timezone: timezoneOf(network, settings),
  };
}

/** An inline rule on a job or input only picks among the days on which its network runs, so holidays count too. */
export function resolveDependency(
  catalog: Catalog,
  user: User,
  given: Schedule | string,
): ResolvedSchedule | undefined {
  return resolveSchedule(catalog, user, typeof given === "string" ? given : { onHoliday: "run", ...given });
}

/** Whether a job or input applies on a business date. */
export function appliesOn(catalog: Catalog, user: User, { onlyOn, exceptOn }: Dependent, date: Day): boolean {
  const matches = (given: Schedule | string): boolean => {
    const resolved = resolveDependency(catalog, user, given);
    if (!resolved) throw new Error(`the schedule ${JSON.stringify(given)} or its calendar is not defined`);
    return runDays(resolved.schedule, new Workdays(resolved.calendar))(date);
  };
  return (onlyOn === undefined || matches(onlyOn)) && (exceptOn === undefined || !matches(exceptOn));
}

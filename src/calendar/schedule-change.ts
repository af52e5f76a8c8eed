import type { Day } from "../time/days.ts";
import type { Timetable } from "./timetable.ts";
import { startsOnDays } from "./timetable.ts";

interface StartsOfDate {
  readonly before: readonly number[];
  readonly after: readonly number[];
  readonly vanished: readonly number[];
  readonly appeared: readonly number[];
}

type DatedStart = { readonly date: Day; readonly scheduledAt: number };

/** Compares two timetables of a network, a business date at a time. */
export class ScheduleChange {
  private readonly dates = new Map<Day, StartsOfDate>();

  constructor(
    readonly before: Timetable | undefined,
    readonly after: Timetable | undefined,
  ) {}

  startsOn(date: Day): StartsOfDate {
    return this.dates.getOrInsertComputed(date, () => {
      const [before = new Set<number>(), after = new Set<number>()] = [this.before, this.after].map(
        (timetable) =>
          new Set(timetable && startsOnDays(timetable, date, date).flatMap(({ atMs, gap }) => (gap ? [] : [atMs]))),
      );
      return {
        before: [...before],
        after: [...after],
        vanished: [...before].filter((atMs) => !after.has(atMs)),
        appeared: [...after].filter((atMs) => !before.has(atMs)),
      };
    });
  }

  had({ date, scheduledAt }: DatedStart): boolean {
    return this.startsOn(date).before.includes(scheduledAt);
  }

  /** The date gets a start after this time that it did not have. */
  gains(date: Day, afterMs: number): boolean {
    return this.startsOn(date).appeared.some((atMs) => atMs > afterMs);
  }

  /** The time of the same start after the change. If a date gains as many as it loses, they pair off in their order. */
  successorOf({ date, scheduledAt }: DatedStart): number | undefined {
    const { after, vanished, appeared } = this.startsOn(date);
    if (after.includes(scheduledAt)) return scheduledAt;
    return vanished.length === appeared.length ? appeared[vanished.indexOf(scheduledAt)] : undefined;
  }
}

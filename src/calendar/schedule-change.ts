import type { Day } from "../time/days.ts";
import { addDays } from "../time/days.ts";
import type { Timetable } from "./timetable.ts";
import { startsOnDays } from "./timetable.ts";

interface StartsOfDate {
  readonly before: readonly number[];
  readonly after: readonly number[];
  readonly vanished: readonly number[];
  readonly appeared: readonly number[];
}

/** How far a holiday or a changed day may shift a start for it to count as the same. */
const MAX_SHIFT_DAYS = 6;

export type DatedStart = { readonly date: Day; readonly scheduledAt: number };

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

  /**
   * The same start after the change. If its date gains as many starts as it loses, they pair off in their order. If it
   * gains none, they pair off with those of the nearest date that only gains, and gains as many.
   */
  successorOf({ date, scheduledAt }: DatedStart): DatedStart | undefined {
    const { after, vanished, appeared } = this.startsOn(date);
    if (after.includes(scheduledAt)) return { date, scheduledAt };
    const position = vanished.indexOf(scheduledAt);
    const shifts =
      position < 0 || appeared.length > 0
        ? []
        : Array.from({ length: MAX_SHIFT_DAYS }, (_, n) => [n + 1, -n - 1]).flat();
    for (const other of [date, ...shifts.map((days) => addDays(date, days))]) {
      const starts = this.startsOn(other);
      const isMatch = starts.appeared.length === vanished.length && (other === date || starts.vanished.length === 0);
      const atMs = starts.appeared[position];
      if (isMatch && atMs !== undefined) return { date: other, scheduledAt: atMs };
    }
    return undefined;
  }
}

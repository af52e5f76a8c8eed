import { addDays, type Day } from "./days.ts";
import { DAY_MS, SECOND_MS } from "./duration.ts";
import { resolveWallTime, startOfDayMs } from "./zoned-time.ts";

export interface TimesOfDay {
  /** Seconds after 00:00 on the clock face, ascending. */
  readonly seconds: readonly number[];
  /** An every-n-minutes rhythm, which follows elapsed time when the clocks change. */
  readonly paced: boolean;
}

/**
 * The instants of those times on one day, ascending. When the clocks change, a fixed time runs once: a skipped
 * one right after the gap, a repeated one the first time. A rhythm runs whenever the clocks show one of its times.
 */
export function instantsOn(day: Day, times: TimesOfDay, timezone: string): number[] {
  const startMs = startOfDayMs(day, timezone);
  if (startOfDayMs(addDays(day, 1), timezone) - startMs === DAY_MS) {
    return times.seconds.map((second) => startMs + second * SECOND_MS);
  }
  const walls = times.seconds.map((second) => resolveWallTime(day, second, timezone));
  const shown = times.paced ? walls.filter((wall) => !wall.skipped) : [];
  const instants =
    shown.length > 0
      ? shown.flatMap((wall) => [wall.firstMs, wall.repeatMs ?? wall.firstMs])
      : walls.map((wall) => wall.firstMs);
  return [...new Set(instants)].sort((a, b) => a - b);
}

import type { FrameTime } from "../definitions/kinds/time-frame.ts";
import { addDays, type Day, parseDay } from "../time/days.ts";
import { DURATION_PATTERN, durationMs } from "../time/duration.ts";
import { resolveWallTime, secondOfDay, TIME_PATTERN } from "../time/zoned-time.ts";
import type { Workdays } from "./workdays.ts";

export function partsOf(time: FrameTime): { second: number; days: number; workdays: number } {
  const { at, days = 0, workdays = 0 } = typeof time === "string" ? { at: time } : time;
  return { second: secondOfDay(at), days, workdays };
}

/** The instant that a time of a frame is for a business date. */
export function frameInstantMs(time: FrameTime, date: Day, timezone: string, calendar: Workdays): number {
  const { second, days, workdays } = partsOf(time);
  return resolveWallTime(calendar.add(addDays(date, days), workdays), second, timezone).firstMs;
}

/** Whether `a` comes before `b` on every business date. n workdays later is n calendar days later, or more. */
export function isAlwaysBefore(a: FrameTime, b: FrameTime): boolean {
  const [first, second] = [partsOf(a), partsOf(b)];
  if (first.workdays > 0 && second.days > 0) return false;
  const apart = second.days + second.workdays - first.days - first.workdays;
  return apart > 0 || (apart === 0 && first.second < second.second);
}

export const MOMENT_FORMS = '06:00, "2027-03-31 06:00", 2027-03-31T04:00:00Z, +2h or now';

/** A moment as an operator types it. A time alone is on `date`, and a time without an offset in `timezone`. */
export function parseMoment(text: string, on: { date: Day; timezone: string; nowMs: number }): number | undefined {
  if (text.toLowerCase() === "now") return on.nowMs;
  if (text.startsWith("+") && DURATION_PATTERN.test(text.slice(1))) {
    const ms = on.nowMs + durationMs(text.slice(1));
    return ms < Date.parse("3000-01-01") ? ms : undefined;
  }
  const [, dayText, time = "", offset] = /^(?:([\d.-]+)[T ])?([\d:]+)(?:\.\d+)?(Z|[+-]\d\d:\d\d)?$/.exec(text) ?? [];
  const parsed = dayText === undefined ? { day: on.date } : parseDay(dayText);
  if (!("day" in parsed) || !TIME_PATTERN.test(time) || /^[+-](2[4-9]|[3-9]|..:[6-9])/.test(offset ?? ""))
    return undefined;
  return resolveWallTime(parsed.day, secondOfDay(time), offset === "Z" ? "UTC" : (offset ?? on.timezone)).firstMs;
}

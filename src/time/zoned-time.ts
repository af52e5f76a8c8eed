import { type Day, plainDate } from "./days.ts";

export function isTimeZone(name: string): boolean {
  try {
    // Temporal would also take the zone out of a whole date-time text.
    return /^[A-Za-z][\w+/-]*$/.test(name) && zoned(0, name).timeZoneId !== "";
  } catch {
    return false;
  }
}

export function zoned(instantMs: number, timezone: string): Temporal.ZonedDateTime {
  return Temporal.Instant.fromEpochMilliseconds(Math.floor(instantMs)).toZonedDateTimeISO(timezone);
}

export function localDay(instantMs: number, timezone: string): Day {
  return zoned(instantMs, timezone).toPlainDate().toString();
}

export function startOfDayMs(day: Day, timezone: string): number {
  return plainDate(day).toZonedDateTime(timezone).epochMilliseconds;
}

export interface WallTime {
  /** When the clocks first show the time; for a skipped time, the first instant after the gap. */
  readonly firstMs: number;
  readonly skipped: boolean;
  /** When the clocks show it again, on the day that they are put back. */
  readonly repeatMs?: number;
}

/** Finds a time of day, given in seconds after 00:00 on the clock face, in a time zone. */
export function resolveWallTime(day: Day, seconds: number, timezone: string): WallTime {
  const wall = plainDate(day).toPlainDateTime().add({ seconds });
  const earlier = wall.toZonedDateTime(timezone, { disambiguation: "earlier" });
  const later = wall.toZonedDateTime(timezone, { disambiguation: "later" });
  if (earlier.equals(later)) return { firstMs: earlier.epochMilliseconds, skipped: false };
  if (earlier.toPlainDateTime().equals(wall)) {
    return { firstMs: earlier.epochMilliseconds, skipped: false, repeatMs: later.epochMilliseconds };
  }
  return { firstMs: (earlier.getTimeZoneTransition("next") ?? later).epochMilliseconds, skipped: true };
}

/** `2027-03-31 02:30:00 Europe/Berlin` */
export function formatLocal(instantMs: number, timezone: string): string {
  const wall = zoned(instantMs, timezone).toPlainDateTime().toString({ smallestUnit: "second" });
  return `${wall.replace("T", " ")} ${timezone}`;
}

export function isoTime(instantMs: number): string;
export function isoTime(instantMs: number | null): string | null;
export function isoTime(instantMs: number | null): string | null {
  return instantMs === null ? null : new Date(instantMs).toISOString();
}

export const TIME_PATTERN = /^([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?$/;

/** The seconds after 00:00 of a text that matches TIME_PATTERN. */
export function secondOfDay(time: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = time.split(":").map(Number);
  return hours * 3600 + minutes * 60 + seconds;
}

import ICAL from "ical.js";
import { Document, isSeq, visit } from "yaml";
import type { SourceFile } from "../definitions/parse/parse-yaml.ts";
import type { Fault } from "../messages/refusal.ts";
import { cite, errorText } from "../messages/wording.ts";
import { addDays, type Day, LAST_YEAR, parseDay, yearOf } from "../time/days.ts";

export interface Holiday {
  readonly from: Day;
  readonly to: Day;
  readonly name: string;
}

export interface Holidays {
  readonly holidays: Holiday[];
  /** The years that were asked for or, if none were, that the file speaks of. */
  readonly years: number[];
  readonly faults: Fault[];
}

/** An event that recurs without end is followed this many years past the present one. */
const OPEN_YEARS = 10;
const MAX_OCCURRENCES = 100_000;
const MAX_EVENT_DAYS = 365;

interface LocatedEvent {
  readonly component: InstanceType<typeof ICAL.Component>;
  readonly line: number;
}

/** The all-day events of an iCalendar file, with their recurrences, exceptions and moved occurrences. */
export function readHolidays(file: SourceFile, thisYear: number, wanted?: { from: number; to: number }): Holidays {
  const faults: Fault[] = [];
  const report = (line: number, text: string, severity: Fault["severity"] = "error"): void => {
    faults.push({ file: file.path, line, text, severity });
  };
  const events = eventsOf(file.text, report);
  const lastYear = Math.min(wanted?.to ?? thisYear + OPEN_YEARS, LAST_YEAR);
  const overridden = new Set(events.flatMap(({ component }) => occurrenceKey(component, "recurrence-id") ?? []));
  const budget = { left: MAX_OCCURRENCES };
  const holidays: Holiday[] = [];
  let firstOpenYear = Infinity;

  for (const { component, line } of events) {
    const name = String(component.getFirstPropertyValue("summary") ?? "").trim();
    if (String(component.getFirstPropertyValue("status")).toUpperCase() === "CANCELLED") continue;
    try {
      const event = new ICAL.Event(component, { exceptions: [] });
      const days = wholeDays(event);
      if (days === undefined) report(line, `${cite(name)} is not an all-day event, and is left out`, "warning");
      else {
        if (event.isRecurring()) firstOpenYear = Math.min(firstOpenYear, event.startDate.year);
        for (const from of firstDays(event, lastYear, budget)) {
          if (event.isRecurrenceException() || !overridden.has(`${event.uid} ${from}`)) {
            holidays.push({ from, to: addDays(from, days - 1), name });
          }
        }
      }
    } catch (error) {
      report(line, `${cite(name)} cannot be read: ${errorText(error)}`);
    }
  }
  if (holidays.length === 0 && faults.length === 0) report(1, "the file has no all-day event");

  holidays.sort((a, b) => a.from.localeCompare(b.from));
  // A rule that has held since 1970 does not make that a year of interest.
  const firstYear = yearOf(holidays[0]?.from ?? "0");
  const from =
    wanted?.from ??
    (firstOpenYear === firstYear
      ? Math.max(firstYear, Math.min(thisYear, yearOf(holidays.at(-1)?.from ?? "0")))
      : firstYear);
  const to = wanted?.to ?? yearOf(holidays.at(-1)?.from ?? "0");
  return {
    holidays: holidays.filter((holiday) => yearOf(holiday.to) >= from && yearOf(holiday.from) <= to),
    years: Array.from({ length: to - from + 1 }, (_, index) => from + index),
    faults,
  };
}

/** Each event is parsed by itself, so that a fault in it has a line. */
function eventsOf(text: string, report: (line: number, text: string) => void): LocatedEvent[] {
  const lines = text.split("\n");
  const is = (line: string, marker: string): boolean => line.trimEnd().toUpperCase() === marker;
  if (!lines.some((line) => is(line, "BEGIN:VCALENDAR")))
    report(1, "this is no iCalendar file: BEGIN:VCALENDAR is missing");
  else if (!is(text.trimEnd().split("\n").at(-1) ?? "", "END:VCALENDAR")) {
    report(lines.length, "the file is cut short: it does not end with END:VCALENDAR");
  }
  const events: LocatedEvent[] = [];
  let begin: number | undefined;
  for (const [index, line] of lines.entries()) {
    if (is(line, "BEGIN:VEVENT")) {
      if (begin !== undefined) report(begin + 1, "this event has no END:VEVENT");
      begin = index;
    } else if (is(line, "END:VEVENT") && begin !== undefined) {
      try {
        events.push({
          component: new ICAL.Component(ICAL.parse(tidy(lines.slice(begin, index + 1)))),
          line: begin + 1,
        });
      } catch (error) {
        report(begin + 1, `this event cannot be read: ${errorText(error)}`);
      }
      begin = undefined;
    }
  }
  if (begin !== undefined) report(begin + 1, "this event has no END:VEVENT");
  return events;
}

/** Many writers leave VALUE=DATE out, and some put blanks at the ends of lines or keywords in lower case. */
function tidy(lines: readonly string[]): string {
  const unfolded = lines
    .join("\n")
    .replace(/\n[ \t](?=.*\S)/g, "")
    .split("\n");
  return unfolded
    .map((line) => (/^(summary|description|uid)/i.test(line) ? line.trimEnd() : line.trimEnd().toUpperCase()))
    .map((line) => line.replace(/^(DTSTART|DTEND|EXDATE|RDATE|RECURRENCE-ID):(\d{8}(,\d{8})*)$/, "$1;VALUE=DATE:$2"))
    .filter((line) => line !== "")
    .join("\r\n");
}

function occurrenceKey(component: LocatedEvent["component"], property: string): string | undefined {
  const value = component.getFirstProperty(property)?.toJSON()[3];
  return value && `${component.getFirstPropertyValue("uid")} ${String(value).slice(0, 10)}`;
}

/** How many days an event lasts, if it begins and ends at midnight. Its end is the day after its last. */
function wholeDays(event: InstanceType<typeof ICAL.Event>): number | undefined {
  for (const property of ["dtstart", "dtend"]) {
    // The library would take 30 February for 2 March.
    const written: unknown = event.component.getFirstProperty(property)?.toJSON()[3];
    if (written === undefined && property === "dtend") continue;
    const parsed = written === undefined ? { problem: "is missing" } : parseDay(String(written).slice(0, 10));
    if ("problem" in parsed) throw new Error(`its ${property.toUpperCase()} ${parsed.problem}`);
  }
  const { startDate: start, endDate: end } = event;
  const atMidnight = [start, end].every((time) => time.isDate || time.hour + time.minute + time.second === 0);
  const days = Temporal.PlainDate.from(dayOf(start)).until(dayOf(end)).days;
  if (!atMidnight || (days === 0 && !start.isDate)) return undefined;
  if (days < 0 || days > MAX_EVENT_DAYS)
    throw new Error(days < 0 ? "it ends before it begins" : "it lasts over a year");
  return Math.max(1, days);
}

function* firstDays(
  event: InstanceType<typeof ICAL.Event>,
  lastYear: number,
  budget: { left: number },
): Generator<Day> {
  const { component, startDate } = event;
  if (!event.isRecurring()) {
    yield dayOf(startDate);
    return;
  }
  const rules = component.getAllProperties("rrule").map((rule) => rule.toICALString());
  // The library can search without end for such a day.
  if (rules.some((rule) => /FREQ=(SECONDLY|MINUTELY|HOURLY)|(?=.*FREQ=DAILY).*BYMONTHDAY/.test(rule))) {
    throw new Error("its rule is not one of whole days that can be followed; use FREQ=YEARLY, MONTHLY or WEEKLY");
  }
  const excluded = new Set(component.getAllProperties("exdate").flatMap((dates) => dates.getValues().map(dayOf)));
  // Excluded days are taken out here, and the first day is put in, as the library misses both in some combinations.
  component.removeAllProperties("exdate");
  const days = new Set([dayOf(startDate)]);
  // A day that a year lacks gives no occurrence, where the library goes on to the next day.
  const keepsItsDay =
    !component.hasProperty("rdate") && rules.every((rule) => /YEARLY/.test(rule) && !/BY\w*(DAY|WEEK)/.test(rule));
  const occurrences = event.iterator();
  for (let next = occurrences.next(); next && next.year <= lastYear; next = occurrences.next()) {
    if (--budget.left < 0) throw new Error(`the file has more than ${MAX_OCCURRENCES} occurrences`);
    if (!keepsItsDay || next.day === startDate.day) days.add(dayOf(next));
  }
  yield* days.difference(excluded);
}

function dayOf(time: { toString(): string }): Day {
  return time.toString().slice(0, 10);
}

/** A calendar definition with these holidays, a line for each. */
export function calendarYaml(head: object, { holidays, years }: Holidays): string {
  const entries = holidays.map(({ from, to, name }) => ({
    ...(from === to ? { date: from } : { from, to }),
    ...(name && { name }),
  }));
  const document = new Document({ kind: "calendar", ...head, years, holidays: entries });
  visit(document, {
    Collection(_, node, ancestors) {
      node.flow = ancestors.length > 1 && !(isSeq(node) && node === document.get("holidays"));
    },
  });
  return document.toString({ lineWidth: 0 });
}

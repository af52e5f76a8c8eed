import { expect, test } from "bun:test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readHolidays } from "../../src/exchange/import-holidays.ts";
import { jobnet } from "../support/binary.ts";
import { folder, network, yaml } from "../support/files.ts";

const ics = (...events) =>
  `BEGIN:VCALENDAR\nVERSION:2.0\n${events.map((lines) => `BEGIN:VEVENT\n${lines.join("\n")}\nEND:VEVENT\n`).join("")}END:VCALENDAR\n`;
const read = (text, years = { from: 2027, to: 2029 }) => readHolidays({ path: "h.ics", text }, 2026, years);
const days = (...events) =>
  read(ics(...events)).holidays.map(({ from, to }) => (from === to ? from : `${from}..${to}`));

test.each([
  ["one day without an end", ["DTSTART;VALUE=DATE:20270101"], ["2027-01-01"]],
  [
    "an end, which is not part of it",
    ["DTSTART;VALUE=DATE:20271224", "DTEND;VALUE=DATE:20271227"],
    ["2027-12-24..2027-12-26"],
  ],
  ["a duration, without VALUE=DATE", ["dtstart:20271231 ", "DURATION:P2D"], ["2027-12-31..2028-01-01"]],
  [
    "midnight to midnight",
    ["DTSTART;TZID=Europe/Berlin:20270501T000000", "DTEND;TZID=Europe/Berlin:20270502T000000"],
    ["2027-05-01"],
  ],
  [
    "a yearly rule with an exception",
    ["DTSTART;VALUE=DATE:19901003", "RRULE:FREQ=YEARLY", "EXDATE;VALUE=DATE:20281003"],
    ["2027-10-03", "2029-10-03"],
  ],
  [
    "the fourth Thursday",
    ["DTSTART;VALUE=DATE:20271125", "RRULE:FREQ=YEARLY;BYMONTH=11;BYDAY=4TH;COUNT=2"],
    ["2027-11-25", "2028-11-23"],
  ],
  ["29 February", ["DTSTART;VALUE=DATE:20240229", "RRULE:FREQ=YEARLY"], ["2028-02-29"]],
  [
    "further dates",
    ["DTSTART;VALUE=DATE:20270326", "RDATE;VALUE=DATE:20280414,20290330"],
    ["2027-03-26", "2028-04-14", "2029-03-30"],
  ],
  ["a cancelled event", ["DTSTART;VALUE=DATE:20270101", "STATUS:CANCELLED"], []],
])("%s", (_, event, expected) => {
  expect(days(event)).toEqual(expected);
});

test("an occurrence that is moved counts on its new day", () => {
  const rule = ["UID:a", "DTSTART;VALUE=DATE:20270704", "RRULE:FREQ=YEARLY;UNTIL=20281231"];
  expect(days(rule, ["UID:a", "RECURRENCE-ID;VALUE=DATE:20270704", "DTSTART;VALUE=DATE:20270705"])).toEqual([
    "2027-07-05",
    "2028-07-04",
  ]);
});

test.each([
  [
    ics(["SUMMARY:Party", "DTSTART:20270101T180000Z", "DTEND:20270101T200000Z"]),
    '3 warning "Party" is not an all-day event',
  ],
  [ics(["DTSTART;VALUE=DATE:20270230"]), "3 error .* DTSTART is a day that does not exist"],
  [ics(["SUMMARY:x"]), "3 error .* DTSTART is missing"],
  [ics(["DTSTART;VALUE=DATE:20270101", "no colon"]), "3 error this event cannot be read"],
  [ics(["DTSTART;VALUE=DATE:20270101", "RRULE:FREQ=DAILY;BYMONTH=2;BYMONTHDAY=30"]), "3 error .* rule"],
  [ics(["DTSTART;VALUE=DATE:20270101"]).replace("END:VCALENDAR", ""), "error the file is cut short"],
  ["a,b\n1,2", "1 error this is no iCalendar file"],
])("%j is reported", (text, pattern) => {
  expect(read(text).faults.map(({ line, severity, text }) => `${line} ${severity} ${text}`)).toEqual([
    expect.stringMatching(pattern),
  ]);
});

test("the printed calendar states its years and drives a schedule", async () => {
  const text = ics(
    ['SUMMARY:New Year: "off"\\, #1', "DTSTART;VALUE=DATE:20270101"],
    ["DTSTART;VALUE=DATE:20270104", "DTEND;VALUE=DATE:20270106"],
  );
  const cwd = folder({
    "bank.ics": `\ufeff${text.replaceAll("\n", "\r\n")}`,
    "n.yaml": yaml(network("N", [{ name: "A", script: "x" }], { calendar: "BANK", schedule: { workdays: 1 } })),
  });
  const { out } = await jobnet(["import-holidays", "bank.ics", "--name", "BANK"], { cwd });
  writeFileSync(join(cwd, "bank.yaml"), out);
  expect(out).toContain("years: [ 2027 ]");
  expect((await jobnet(["dates", ".", "--from", "2027-01-01", "--to", "2027-01-31"], { cwd })).out).toStartWith(
    "2027-01-06T00:00:00Z",
  );
});

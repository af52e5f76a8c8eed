import { expect, test } from "bun:test";
import { BANK } from "../support/bank.ts";
import { faultsOf } from "../support/faults.ts";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const JOBS = [{ name: "A", script: "x" }];
const scheduled = (schedule, more) => network("N", JOBS, { timezone: "UTC", calendar: "BANK", schedule, ...more });

async function dates(from, to, ...documents) {
  const world = await World.with(...documents);
  return (await world.call("listDates", { owner: "DEFAULT", network: "N", from, to })).starts;
}

test.each([
  [{ workdays: [1, -1] }, "2027-12-01", "2028-01-05", ["12-01", "12-30", "01-03"]],
  [{ workdays: { week: -1 } }, "2027-03-22", "2027-04-04", ["03-25", "04-02"]],
  [{ days: [1], onHoliday: "before" }, "2026-12-02", "2027-01-31", ["12-31"]],
  [{ days: [26, 27, 28], onHoliday: "after" }, "2027-03-01", "2027-03-31", ["03-01", "03-30"]],
  [{ days: [-1], months: ["February", 10], onHoliday: "run" }, "2027-01-01", "2027-12-31", ["02-28", "10-31"]],
  [{ dates: [{ date: "2027-03-26", onHoliday: "before" }, "2027-03-29"] }, "2027-03-01", "2027-03-31", ["03-25"]],
  [{ weekdays: "Friday", exclude: "2027-03-12" }, "2027-03-01", "2027-03-31", ["03-05", "03-19"]],
])("%j", async (schedule, from, to, days) => {
  expect((await dates(from, to, BANK, scheduled(schedule))).map(({ date }) => date.slice(5))).toEqual(days);
});

test("a count of starts keeps its pace through a clock change, and its business date past midnight", async () => {
  const night = scheduled(
    { dates: "2027-10-30", at: "23:00", count: 4, every: "2h" },
    { timezone: "Europe/Berlin", calendar: undefined },
  );
  expect(
    (await dates("2027-10-31", "2027-10-31", night)).map(({ local, date }) => `${local.slice(11, 16)} ${date}`),
  ).toEqual(["01:00 2027-10-30", "02:00 2027-10-30", "04:00 2027-10-30"]);
});

test("the owner's calendar and schedule come before the system-wide ones", async () => {
  const shared = [
    { ...BANK, owner: "SYSDBA" },
    { kind: "schedule", owner: "SYSDBA", name: "FIRST", workdays: 1, at: "06:00" },
  ];
  const first = async (...more) =>
    (await dates("2027-01-01", "2027-01-31", ...shared, ...more, scheduled("first")))[0].at.slice(8, 13);
  expect([await first(), await first({ kind: "calendar", name: "BANK" })]).toEqual(["04T06", "01T06"]);
});

test("a day outside a calendar's years is an error", async () => {
  const documents = [{ ...BANK, years: [2027] }, scheduled({ cron: "0 0 L * *", onHoliday: "before" })];
  expect(await dates("2027-01-01", "2027-12-31", ...documents)).toHaveLength(12);
  await expect(dates("2027-12-01", "2028-01-31", ...documents)).rejects.toThrow(
    "Calendar DEFAULT/BANK does not cover the year 2028",
  );
});

const net = (head, job = "") => `kind: network\nname: N\n${head}\njobs:\n  - name: A\n    script: x\n    ${job}`;

test.each([
  [net("schedule: { months: feb, days: [30] }"), "3: this schedule never fires"],
  [
    net("calendar: BANK\nschedule: { weekdays: sun }"),
    "4: this schedule never fires: there is no such day that is a workday of BANK",
  ],
  [net("calendar: BANK\nschedule: { workdays: [25] }"), "4: this schedule never fires"],
  [net("schedule: { dates: 2027-05-05, exclude: 2027-05-05 }"), "3: this schedule never fires"],
  [net("schedule: { dates: 2020-05-05 }"), "3: warning: all days of this schedule are past"],
  [net("schedule:\n  dates:\n    - 2027-02-29"), '5: dates: "2027-02-29" is a day that does not exist'],
  [net("schedule: { days: 0 }"), "3: days: 0 is no position"],
  [net("schedule: { workdays: [1, 32] }"), '3: workdays: "32" is not a whole number from -31 to 31'],
  [net("schedule: { months: [mrz] }"), '3: months: "mrz" is not'],
  [net("schedule: { at: 25:00 }"), '3: at: "25:00" is not a time of day'],
  [net("schedule:\n  cron: 0 0 * * *\n  at: 06:00"), '5: "at" does not go with "cron"'],
  [net("schedule: { count: 3 }"), '3: "count" and "every" go together'],
  [net("schedule: { count: 30, every: 1h }"), "3: 30 starts, 1h apart, do not fit"],
  [net("schedule: { workdays: 1 }"), '3: warning: without a "calendar"'],
  [net("schedule: 0 0 * *"), '3: cron: "0 0 * *" needs five fields'],
  [net("calendar: BNAK"), '3: calendar DEFAULT/BNAK is not defined; did you mean "BANK"?'],
  [net("latestStart: 22:00\ndeadline: 06:00"), "4: deadline is before latestStart; for the next day"],
  [
    net("latestStart: { at: 10:00, workdays: 2 }\ndeadline: { at: 18:00, days: 1 }"),
    "4: deadline is before latestStart",
  ],
  [net("earliestStart: 08:00", "latestStart: 07:00"), "7: latestStart is before earliestStart"],
  [net("schedule: 0 22 * * *\nlatestStart: 01:00"), "4: latestStart is past when the schedule starts"],
  [net("", "onlyOn: { months: apr, days: 31 }"), "7: this schedule never fires"],
  [net("", "inputs: [{ condition: X, ref: DAY }]"), '7: ref: "DAY" is not a reference'],
  [net("", "inputs: [{ condition: +X, ref: RUN }]"), "7: a global condition has no run"],
  [
    net("", "inputs: [{ condition: X, network: M }]"),
    "7: warning: network DEFAULT/M, which is to set X, is not defined",
  ],
  [net("", "outputs: [{ condition: X, ref: DAT-1 }]"), "7: this condition can be set with ref RUN or ABS"],
  [net("", "inputs: [{ symbol: X, value: ten, format: N }]"), '7: "ten" is no number'],
  [
    "kind: calendar\nname: C\nholidays:\n  - { from: 2027-02-30, to: 2027-03-01 }",
    '4: from: "2027-02-30" is a day that does not exist',
  ],
])("%j is reported with its line", (text, expected) => {
  expect(faultsOf(text, BANK)).toEqual([expect.stringContaining(expected)]);
});

test("a calendar that would keep a stored network from ever running is refused", async () => {
  const world = await World.with(BANK, scheduled({ weekdays: "fri" }));
  const refusal = await world.apply({ ...BANK, workdays: ["mon"] }).catch((error) => error);
  expect(refusal.faults).toMatchObject([
    { text: expect.stringContaining("in network DEFAULT/N this schedule never fires") },
  ]);
});

test("a calendar or schedule cannot be deleted while it is used, nor a network while it runs", async () => {
  const shared = { kind: "schedule", name: "S", calendar: "BANK", workdays: 1 };
  const world = await World.with({ ...BANK, owner: "SYSDBA" }, shared, scheduled("S", { calendar: undefined }));
  const remove = (kind, name, owner = "DEFAULT") => world.call("deleteDefinition", { kind, owner, name });
  await expect(remove("calendar", "bank", "SYSDBA")).rejects.toMatchObject({
    code: "EOR3011",
    message: expect.stringContaining("schedule DEFAULT/S"),
  });
  await expect(remove("schedule", "S")).rejects.toThrow("used by network DEFAULT/N");
  await world.activate("N");
  await expect(remove("network", "N")).rejects.toMatchObject({ code: "EOR1070" });
  await world.pass("1m");
  await remove("network", "N");
  await remove("schedule", "S");
  await remove("calendar", "BANK", "SYSDBA");
  await world.pass("40d");
  expect([world.started.length, await world.log({ code: "EOR2931" })]).toEqual([1, []]);
});

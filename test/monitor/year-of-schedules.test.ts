import { expect, test } from "bun:test";
import { BANK } from "../support/bank.ts";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

test("a year of dependent networks runs exactly on its days, through clock changes, downtime and a wrong clock", async () => {
  const head = { timezone: "Europe/Berlin", calendar: "BANK", catchUp: "all" };
  const closed = { condition: "DAY-CLOSED", network: "DAILY", ref: "DAT" };
  const world = new World("2026-12-31T23:30:00Z");
  await world.apply(
    { kind: "calendar", name: "NEVER-USED" },
    BANK,
    network("NIGHT", [{ name: "A", script: "x" }], { ...head, schedule: { at: "02:30", onHoliday: "run" } }),
    network(
      "DAILY",
      [{ name: "CLOSE", script: "sleep 3h", inputs: [{ ...closed, ref: "PWD" }], outputs: ["DAY-CLOSED"] }],
      { ...head, schedule: { at: "22:00" } },
    ),
    network("WEEKLY", [{ name: "SUM", script: "sleep 1h", inputs: [closed], outputs: ["WEEK-DONE"] }], {
      ...head,
      schedule: { weekdays: "fri", onHoliday: "before", at: "20:00" },
    }),
    network(
      "MONTH-END",
      [{ name: "BOOK", script: "x", inputs: [closed, { condition: "WEEK-DONE", network: "WEEKLY", ref: "WEK-1" }] }],
      { ...head, schedule: { workdays: -1, at: "02:30" } },
    ),
  );
  await world.call("setConditions", { owner: "DEFAULT", network: "DAILY", name: "DAY-CLOSED", date: "2026-12-31" });

  await world.pass("2027-06-29T12:00:00Z");
  await world.restart("3d");
  await world.pass("2027-09-29T21:00:00Z");
  await world.setClock("2028-09-29T21:00:00Z");
  await world.pass("5h");
  await world.restart("1m");
  expect(world.troubles.splice(0)).toHaveLength(2);
  await world.setClock("2027-09-30T02:01:00Z");
  await world.pass("2027-12-31T22:00:00Z");

  const year = Array.from({ length: 365 }, (_, n) => new Date(Date.UTC(2027, 0, n + 1)));
  const text = (date) => date.toISOString().slice(0, 10);
  const holidays = ["01-01", "03-26", "03-29", "12-24", "12-31"];
  const workdays = year.filter((date) => date.getUTCDay() % 6 !== 0 && !holidays.includes(text(date).slice(5)));
  const lastOfEach = (key) => [...Map.groupBy(workdays, key).values()].map((group) => text(group.at(-1)));
  const ran = (name) => world.started.filter((one) => one.network === name);
  const datesOf = (name) => ran(name).map(({ date }) => date);
  expect(datesOf("NIGHT")).toEqual(year.map(text));
  expect(datesOf("DAILY")).toEqual(workdays.map(text));
  expect(datesOf("WEEKLY")).toEqual(lastOfEach((date) => Math.floor((date / 86_400_000 + 3) / 7)));
  expect(datesOf("MONTH-END")).toEqual(lastOfEach((date) => date.getUTCMonth()));

  const startOf = (name, date) => ran(name).find((one) => one.date === date).at;
  for (const { date, at } of [...ran("WEEKLY"), ...ran("MONTH-END")]) {
    expect(Date.parse(at) - Date.parse(startOf("DAILY", date))).toBeGreaterThanOrEqual(3 * 3_600_000);
  }
  expect([startOf("NIGHT", "2027-03-28"), startOf("NIGHT", "2027-10-31")]).toEqual([
    "2027-03-28T01:00:00Z",
    "2027-10-31T00:30:00Z",
  ]);
  expect(await world.log({ code: "EOR2931" })).toEqual([]);
  const { runs } = await world.call("listRuns", { limit: 1000 });
  expect([runs.length < 50, runs.filter((run) => run.state !== "ok")]).toEqual([true, []]);
});

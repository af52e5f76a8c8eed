import { expect, test } from "bun:test";
import { BANK } from "../support/bank.ts";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const daily = (more, head) =>
  network("N", [{ name: "A", script: "x" }], { timezone: "UTC", schedule: { at: "06:00", ...more }, ...head });
const N = { owner: "DEFAULT", network: "N" };
const days = (world) => world.started.map(({ date }) => date.slice(5));
const next = async (world) => (await world.call("listActivations")).activations[0];
const missed = async (world) =>
  (await world.log({ code: "EOR2931" })).map(({ text }) => /\d{4}-(\d\d-\d\d)/.exec(text)[1]);

test.each([
  ["latest", ["03-05"], ["03-02", "03-03", "03-04"]],
  ["all", ["03-02", "03-03", "03-04", "03-05"], []],
  ["none", [], ["03-02", "03-03", "03-04", "03-05"]],
])("catchUp: %s", async (catchUp, ran, logged) => {
  const world = await World.with(daily({ catchUp }));
  await world.restart("4d");
  await world.restart("1m");
  expect([days(world), await missed(world)]).toEqual([ran, logged]);
});

test("a flood of missed starts is logged up to a limit, and then counted", async () => {
  const world = await World.with(daily({ at: undefined, cron: "* * * * * *" }));
  await world.restart("3h");
  expect(await world.log({ code: "JNT3004" })).toMatchObject([{ text: expect.stringContaining("798 more starts") }]);
  expect(world.started).toHaveLength(2);
});

test("with a lead the run exists early, and its jobs wait for the start", async () => {
  const world = await World.with(daily({ lead: "8h" }));
  await world.pass("2027-03-01T22:00:00Z");
  expect([(await world.show("N/1")).date, await world.why("N/1/A")]).toEqual([
    "2027-03-02",
    ["its start time 2027-03-02 06:00:00 UTC"],
  ]);
  await world.apply(daily({ lead: "9h" }));
  await world.pass("12h");
  expect(world.started).toMatchObject([{ at: "2027-03-02T06:00:00Z" }]);
});

test("a moved start runs once at its new time, for its old date, through edits and restarts", async () => {
  const world = await World.with(daily());
  const { id } = await next(world);
  await expect(world.call("moveActivation", { id, to: "2027-03-01 11:00" })).rejects.toMatchObject({ code: "EOR2965" });
  await world.call("moveActivation", { id, to: "2027-03-03 01:00" });
  await world.apply(daily({ exclude: "2027-12-24" }));
  await world.pass("1d");
  await world.restart("1m");
  await world.pass("1d");
  expect(world.started.map(({ date, at }) => `${date} ${at.slice(8, 13)}`)).toEqual([
    "2027-03-02 03T01",
    "2027-03-03 03T06",
  ]);
  await expect(world.call("cancelActivation", { id })).rejects.toThrow("it is activated as run 1");
});

test("a start moved ahead of its time does not run again at that time", async () => {
  const world = await World.with(daily());
  await world.call("moveActivation", { id: (await next(world)).id, to: "now" });
  await world.apply(daily({ catchUp: "all" }));
  await world.pass("2d");
  expect(days(world)).toEqual(["03-02", "03-03"]);
});

test("a cancelled start is not extracted again", async () => {
  const world = await World.with(daily());
  await world.call("cancelActivation", { id: (await next(world)).id });
  await world.apply(daily({ catchUp: "all" }));
  await world.call("pauseSchedule", N);
  await world.call("resumeSchedule", N);
  await world.restart("2d");
  expect(days(world)).toEqual(["03-03"]);
});

test("a paused schedule stays paused through an apply, and resuming makes nothing up", async () => {
  const world = await World.with(daily({ catchUp: "all" }));
  await world.call("pauseSchedule", N);
  await expect(world.call("pauseSchedule", N)).rejects.toThrow("it is paused");
  await world.apply(daily({ catchUp: "all", at: "07:00" }));
  await world.pass("3d");
  await world.call("resumeSchedule", N);
  await world.pass("1d");
  expect(days(world)).toEqual(["03-05"]);
});

test("a new holiday replans the networks that go by the calendar", async () => {
  const world = await World.with(BANK, daily({}, { calendar: "BANK" }));
  await world.apply({ ...BANK, holidays: ["2027-03-02"] });
  await world.pass("2d");
  expect(days(world)).toEqual(["03-03"]);
});

test("a calendar's end is announced 60 days ahead, and each start past it is an error until it is extended", async () => {
  const world = new World("2027-10-30T12:00:00Z");
  await world.apply({ ...BANK, years: [2027] }, daily({ weekdays: "mon" }, { calendar: "BANK" }));
  await world.pass("2028-01-04T00:00:00Z");
  expect((await world.log({ code: "JNT1003" }))[0].at).toStartWith("2027-11-02");
  expect((await world.call("status")).warnings).toHaveLength(1);
  expect([days(world).at(-1), await missed(world), (await next(world)).problem]).toEqual([
    "12-27",
    ["01-03"],
    expect.stringContaining("2028"),
  ]);
  await world.apply({ ...BANK, years: [2027, 2028] });
  await world.pass("7d");
  expect(days(world).at(-1)).toBe("01-10");
});

test("a clock that leaps far ahead starts nothing until it is accepted", async () => {
  const world = await World.with(daily());
  await world.setClock("2028-03-01T12:00:00Z");
  expect(world.troubles.splice(0)).toEqual([expect.stringContaining("accept-clock")]);
  await world.activate("N");
  await world.pass("1d");
  expect([days(world), (await world.call("status")).trouble]).toEqual([
    ["03-01"],
    expect.stringContaining("The clock leapt"),
  ]);
  await world.call("acceptClock");
  await world.pass("1d");
  expect([days(world), (await missed(world)).length]).toEqual([["03-01", "03-02", "03-03"], 366]);
});

test("after a small leap ahead and back, schedules resume and no start runs twice", async () => {
  const world = await World.with(daily());
  await world.setClock("2027-03-04T12:00:00Z");
  await world.pass("1m");
  await world.setClock("2027-03-01T12:01:00Z");
  await world.pass("4d");
  expect(days(world)).toEqual(["03-04", "03-02", "03-03", "03-05"]);
});

test("a clock that falls back past what clean-up has forgotten runs nothing again", async () => {
  const world = await World.with({ kind: "settings", retention: { runs: "2d" } }, daily({ catchUp: "all" }));
  await world.pass("10d");
  await world.setClock("2020-01-01T00:00:00Z");
  await world.pass("2d");
  await world.setClock("2027-03-13T12:00:00Z");
  await world.pass("1d");
  expect(days(world)).toEqual(Array.from({ length: 13 }, (_, n) => `03-${String(n + 2).padStart(2, "0")}`));
});

test("a home that began under a clock a year ahead goes on when the clock is corrected", async () => {
  const world = new World("2028-03-01T12:00:00Z");
  await world.apply(daily({ catchUp: "none" }));
  await world.setClock("2027-03-01T12:00:00Z");
  await world.pass("2d");
  expect(world.started.map(({ date }) => date)).toEqual(["2027-03-02", "2027-03-03"]);
});

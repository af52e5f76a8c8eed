import { expect, test } from "bun:test";
import { BANK } from "../support/bank.ts";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

async function activated(jobs, head, activation) {
  const world = await World.with(BANK, network("N", jobs, { timezone: "UTC", calendar: "BANK", ...head }));
  await world.activate("N", activation);
  return world;
}
const late = async (world) =>
  (await world.log({ code: "JNT3010" })).map(({ at, job, text }) => `${at.slice(11, 16)} ${job} ${text}`);

test("times count from the business date, in calendar days or workdays, in the network's zone", async () => {
  const job = {
    name: "A",
    script: "x",
    earliestStart: "02:30",
    latestStart: { at: "02:30", days: 3 },
    deadline: { at: "06:00", workdays: 1 },
  };
  const world = await activated([job], { timezone: "Europe/Berlin", earliestStart: "04:00" }, { date: "2027-03-25" });
  expect(await world.job("N/1/A")).toMatchObject({
    earliestStart: "2027-03-25T03:00:00.000Z",
    latestStart: "2027-03-28T01:00:00.000Z",
    deadline: "2027-03-30T04:00:00.000Z",
  });
  await world.pass("30d");
  expect(world.started).toMatchObject([{ at: "2027-03-25T03:00:00Z" }]);
});

test("a job past its latest start is not started, until the time is changed", async () => {
  const jobs = [
    { name: "A", script: "sleep 2h" },
    { name: "B", script: "x", after: "A" },
  ];
  const world = await activated(jobs, { latestStart: "13:00", lateMessage: "Call §WHO" }, { symbols: { WHO: "Kim" } });
  await world.pass("61m");
  expect(await world.job("N/1/B")).toMatchObject({
    state: "not-ok",
    message: "Not started: its latest start 2027-03-01 13:00:00 UTC has passed. Call Kim",
  });
  await world.pass("2h");
  expect([world.order, (await world.show("N/1")).state]).toEqual([["A"], "not-ok"]);
  await world.on("N/1", "setRunTimeFrame", { latestStart: "+1h" });
  await world.pass("1m");
  expect([world.order, (await world.show("N/1")).state]).toEqual([["A", "B"], "ok"]);
});

test("the latest start also holds for a job that waits for a slot", async () => {
  const world = await World.with(
    { kind: "settings", timezone: "UTC", maxRunningJobs: 1 },
    network("N", [
      { name: "A", script: "sleep 2h" },
      { name: "B", script: "x", latestStart: "13:00" },
    ]),
  );
  await world.activate("N");
  await world.pass("3h");
  expect(await world.job("N/1/B")).toMatchObject({ state: "not-ok", endedAt: "2027-03-01T13:00:01.000Z" });
});

test("a missed deadline is reported once, at that time, and stops nothing", async () => {
  const jobs = [
    { name: "QUICK", script: "x", deadline: "12:30" },
    { name: "BAD", script: "exit 1", deadline: "12:45" },
    { name: "SLOW", script: "sleep 2h", deadline: "13:00", lateMessage: "Payroll waits" },
  ];
  const world = await activated(jobs, { deadline: "13:30" });
  await world.pass("70m");
  await world.restart();
  await world.pass("1d");
  expect(await late(world)).toEqual([
    expect.stringMatching(/^12:45 BAD .* it is not-ok/),
    "13:00 SLOW Late: not done by its deadline 2027-03-01 13:00:00 UTC; it is running (Running). Payroll waits",
    expect.stringMatching(/^13:30 null .* BAD \(not-ok\), SLOW \(running\)$/),
  ]);
  expect(await world.job("N/1/SLOW")).toMatchObject({ state: "ok", late: true });
});

test("after downtime a job is late or not by the time at which it really ended", async () => {
  const world = await activated([
    { name: "IN-TIME", script: "sleep 30m", deadline: "13:00" },
    { name: "LATE", script: "sleep 90m", deadline: "13:00" },
  ]);
  await world.restart("5h");
  expect(await late(world)).toEqual([expect.stringContaining("17:00 LATE")]);
});

test("an operator changes a job's times, within their order and while they matter", async () => {
  const world = await activated([
    { name: "A", script: "sleep 1h", earliestStart: "20:00", latestStart: "21:00", deadline: "22:00" },
  ]);
  const change = (times) => world.on("N/1/A", "setJobTimeFrame", times);
  await expect(change({ deadline: "20:30" })).rejects.toMatchObject({ code: "EOR0164" });
  await expect(change({ earliestStart: "21:30" })).rejects.toMatchObject({ code: "EOR0164" });
  await expect(change({ earliestStart: "soon" })).rejects.toThrow("is not a time");
  await change({ earliestStart: "now", latestStart: "none", deadline: "2027-03-01T13:30:00+01:00" });
  await expect(change({ earliestStart: "23:00" })).rejects.toThrow("it is running");
  await world.pass("1d");
  expect([world.started[0].at, await late(world)]).toEqual([
    "2027-03-01T12:00:00Z",
    [expect.stringContaining("12:30 A")],
  ]);
});

test("a run can be activated without its time frames", async () => {
  const world = await activated(
    [{ name: "A", script: "x", latestStart: "09:00" }],
    { earliestStart: "08:00" },
    { ignoreTimeFrames: true },
  );
  expect(world.order).toEqual(["A"]);
});

import { expect, test } from "bun:test";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const scheduled = (cron, more = {}) =>
  network("N", [{ name: "A", script: "x" }], { timezone: "Europe/Berlin", schedule: { cron }, ...more });
const planned = async (world) =>
  (await world.call("listActivations")).activations.map((one) => one.scheduledAt.slice(5, 16));

test("starts are listed ahead, and each becomes one run for its local day", async () => {
  const world = await World.with(scheduled("30 0 * * *"));
  expect(await planned(world)).toEqual(["03-01T23:30", "03-02T23:30"]);
  await world.pass("2d");
  expect(world.started).toMatchObject([
    { run: 1, date: "2027-03-02", at: "2027-03-01T23:30:00Z" },
    { run: 2, date: "2027-03-03", at: "2027-03-02T23:30:00Z" },
  ]);
});

test("a schedule of seconds runs once for each instant, with restarts in between", async () => {
  const world = await World.with(scheduled("*/2 * * * * *"));
  for (let round = 0; round < 10; round++) {
    await world.pass("59s");
    await world.restart("1s");
  }
  const { runs } = await world.call("listRuns", { limit: 1000 });
  const instants = runs.map((run) => Date.parse(run.scheduledAt)).reverse();
  expect(instants).toEqual(Array.from({ length: 300 }, (_, n) => Date.parse("2027-03-01T12:00:02Z") + n * 2000));
  expect(world.started).toHaveLength(300);
  expect((await world.call("listActivations", { limit: 1000 })).activations.length).toBeLessThanOrEqual(150);
});

test("after downtime the latest missed start runs, and the others are logged", async () => {
  const world = await World.with(scheduled("0 6 * * *"));
  await world.restart("4d");
  expect(world.started).toMatchObject([{ date: "2027-03-05" }]);
  expect((await world.log({ code: "EOR2931" })).map(({ text }) => /\d{4}-\d\d-\d\d/.exec(text)[0])).toEqual([
    "2027-03-02",
    "2027-03-03",
    "2027-03-04",
  ]);
});

test("an edit replans the future only, and removing the schedule ends it", async () => {
  const world = await World.with(scheduled("0 14 * * *"));
  await world.pass("2h");
  await world.apply(scheduled("0 8,14,20 * * *"));
  expect((await planned(world)).slice(0, 2)).toEqual(["03-01T19:00", "03-02T07:00"]);
  await world.apply(scheduled("", { schedule: undefined }));
  await world.pass("3d");
  expect(world.started).toHaveLength(1);
});

test("a manual run does not replace the scheduled one", async () => {
  const world = await World.with(scheduled("0 14 * * *"));
  await world.activate("N");
  await world.pass("2h");
  expect(world.started).toMatchObject([
    { run: 1, date: "2027-03-01" },
    { run: 2, date: "2027-03-01" },
  ]);
});

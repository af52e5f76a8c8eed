import { expect, test } from "bun:test";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

async function starts(cron, timezone, from, to = from) {
  const world = await World.with(network("N", [{ name: "A", script: "x" }], { timezone, schedule: { cron } }));
  const { starts } = await world.call("listDates", { owner: "DEFAULT", network: "N", from, to });
  return starts.map(({ at }) => at.slice(5, 16));
}

test("the last day of the month is found in the network's zone", async () => {
  expect(await starts("30 2 L * *", "Europe/Berlin", "2027-02-01", "2027-03-31")).toEqual([
    "02-28T01:30",
    "03-31T00:30",
  ]);
});

test("day of month and weekday are alternatives, as in cron", async () => {
  expect(await starts("0 0 3 * mon", "UTC", "2027-03-01", "2027-03-08")).toEqual([
    "03-01T00:00",
    "03-03T00:00",
    "03-08T00:00",
  ]);
});

test("a time in the skipped hour runs once, right after the gap", async () => {
  expect(await starts("30 2 * * *", "Europe/Berlin", "2027-03-28")).toEqual(["03-28T01:00"]);
  expect(await starts("0,30 2,3 * * *", "Europe/Berlin", "2027-03-28")).toEqual(["03-28T01:00", "03-28T01:30"]);
  expect(await starts("0 0 * * *", "America/Santiago", "2027-09-05")).toEqual(["09-05T04:00"]);
  expect(await starts("*/15 2 * * *", "Europe/Berlin", "2027-03-28")).toEqual(["03-28T01:00"]);
});

test("a time in the repeated hour runs the first time", async () => {
  expect(await starts("30 2 * * *", "Europe/Berlin", "2027-10-31")).toEqual(["10-31T00:30"]);
});

test.each([
  ["Europe/Berlin", "2027-03-28", 92],
  ["Europe/Berlin", "2027-10-31", 100],
  ["Australia/Lord_Howe", "2027-10-03", 94],
  ["America/Santiago", "2027-04-03", 100],
])("every 15 minutes keeps its pace in %s on %s", async (zone, day, count) => {
  const times = (await starts("*/15 * * * *", zone, day)).map((time) => Date.parse(`2027-${time}Z`));
  expect(times).toHaveLength(count);
  expect(new Set(times.slice(1).map((time, n) => time - times[n]))).toEqual(new Set([15 * 60_000]));
});

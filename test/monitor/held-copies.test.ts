import { expect, test } from "bun:test";
import { network, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const V = table({ V: ["a", "b"] });
const T = { symbolTable: "T" };
const job = (name, more = {}) => ({ name, script: "x", ...more });
const retry = (wait = "10m") => ({ retry: { limit: 1, wait } });
const recover = (by) => ({ endOfJob: { notOk: [{ recover: by }] } });

test("a caller's timeout and retry leave the copies of a held multiplied job alone", async () => {
  const world = await World.running(
    [
      V,
      network("N", [{ name: "C", network: "S", timeout: "30m", ...retry() }]),
      network("S", [job("F", { forEach: "V", script: "sleep 1m", ...retry("5m") })], T),
    ],
    "30s",
    { "F-b": [1] },
  );
  await world.steer("S/1/F", "hold");
  await world.pass("20m");
  expect(await world.why("S/1/F-b")).toEqual(["the release of F, which is held"]);
  await world.pass("2h");
  expect(world.timeline).toEqual(["F-a 12:00", "F-b 12:00"]);
});

test("a caller's timeout and retry leave a running copy of a held multiplied job alone", async () => {
  const world = await World.running(
    [
      V,
      network("N", [{ name: "C", network: "S", timeout: "30m", ...retry() }]),
      network("S", [job("F", { forEach: "V", cyclic: { every: "10m", count: 9 }, script: "sleep 2m" })], T),
    ],
    "1m",
  );
  await world.steer("S/1/F", "hold");
  await world.pass("3h");
  expect(world.timeline).toEqual(["F-a 12:00", "F-b 12:00"]);
});

test("a held multiplied job keeps a copy that never started from its caller's retry", async () => {
  const world = await World.running(
    [
      V,
      network("N", [{ name: "C", network: "S", ...retry() }]),
      network("S", [job("F", { forEach: "V", inputs: [{ variable: "GO", value: "1" }] })], T),
    ],
    "1m",
  );
  await world.steer("S/1/F", "hold");
  await world.call("setJobVariable", { name: "GO", value: "1" });
  await world.pass("1h");
  expect([world.timeline, (await world.states("S/1")).F]).toEqual([[], "held"]);
});

test("a held multiplied job's copy does not take the shared recovery job", async () => {
  const world = await World.running(
    [
      V,
      network(
        "N",
        [job("F", { forEach: "V", script: "sleep 2m", ...recover({ job: "R" }) }), job("R", { recoveryOnly: true })],
        T,
      ),
    ],
    "1m",
    { "F-a": [1] },
  );
  await world.steer("N/1/F", "hold");
  await world.pass("1h");
  expect(world.order).toEqual(["F-a", "F-b"]);
});

test("a skip names the copies that it does not reach", async () => {
  const world = await World.running([V, network("N", [job("F", { forEach: "V" })], T)], "1m", { "F-b": [1] });
  expect((await world.steer("N/1/F", "skip")).text).toContain("not skipped: F-b (not-ok)");
});

const late = () =>
  World.running(
    [
      V,
      network("N", [job("P", { script: "sleep 30s" }), job("F", { after: "P", forEach: "V", latestStart: "12:00" })], {
        ...T,
        timezone: "UTC",
      }),
    ],
    "1m",
  );
const giveTime = (world) => world.on("N/1", "setRunTimeFrame", { latestStart: "15:00" });

test.each([
  ["a resubmit of the run", (world) => world.steer("N/1", "resubmit")],
  ["a later latest start", giveTime],
  ["a rerun of the predecessor", (world) => world.steer("N/1/P", "rerun")],
])("copies that never started wait for their held job after %s, but for one that is released", async (_, bringBack) => {
  const world = await late();
  await world.steer("N/1/F", "hold");
  await bringBack(world);
  await world.pass("1m");
  await world.steer("N/1/F-b", "hold");
  await world.steer("N/1/F-b", "release");
  await world.pass("1m");
  await world.steer("N/1/F", "release");
  expect(world.timeline.filter((start) => start.startsWith("F"))).toEqual(["F-b 12:02", "F-a 12:03"]);
});

test("a later latest start does not bring back the copies of a cancelled job", async () => {
  const world = await late();
  await world.steer("N/1/F", "cancel");
  await expect(giveTime(world)).rejects.toThrow("none of its jobs has yet to start");
});

test("a copy's own release does not outlast a rerun", async () => {
  const jobs = [
    { name: "P", script: "sleep 1m" },
    { name: "F", script: "x", forEach: "V", after: "P" },
  ];
  const world = await World.running([table({ V: ["a", "b"] }), network("N", jobs, { symbolTable: "T" })], "10s");
  await world.steer("N/1/F", "hold");
  await world.steer("N/1/F-a", "release");
  await world.pass("5m");
  await world.steer("N/1/P", "rerun");
  await world.pass("5m");
  expect(world.order).toEqual(["P", "F-a", "P"]);
});

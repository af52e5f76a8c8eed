import { expect, test } from "bun:test";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const resource = (quantity, more) => ({ kind: "resource", name: "R", quantity, ...more });
const job = (name, R, minutes = 1, more = {}) => ({ name, script: `sleep ${minutes}m`, resources: { R }, ...more });
const usage = async (world) => (await world.call("listResources", { name: "R" })).resources[0];

test("two jobs that each need 60 of 100 run one after the other, and usage is listed", async () => {
  const world = await World.running([resource(100), network("N", [job("A", 60), job("B", 60)])]);
  expect(await usage(world)).toMatchObject({
    used: 60,
    holders: [{ holder: "DEFAULT/N/1/A", hold: "job" }],
    waiters: [{ job: "DEFAULT/N/1/B", quantity: 60 }],
  });
  expect(await world.why("N/1/B")).toEqual(["60 of resource R; 40 of 100 are free; held by DEFAULT/N/1/A"]);
  await expect(world.call("setResource", { name: "R", quantity: 59.99 })).rejects.toMatchObject({ code: "EOR1754" });
  await world.pass("1h");
  expect([world.timeline, (await usage(world)).used]).toEqual([["A 12:00", "B 12:01"], 0]);
});

test("hundredths add up exactly", async () => {
  const world = await World.running([resource("0.30"), network("N", [job("A", 0.1), job("B", 0.2), job("C", 0.01)])]);
  expect(world.order).toEqual(["A", "B"]);
});

test("a large request is not starved by a stream of small ones", async () => {
  const small = network("SMALL", [job("S", 1, 3)], { schedule: "* * * * *" });
  const world = await World.with(resource(4), small, network("N", [job("BIG", 4)]));
  await world.pass("630s");
  await world.activate("N");
  await world.pass("1m");
  expect(await world.why("SMALL/11/S")).toEqual([expect.stringContaining("DEFAULT/N/1/BIG asked first")]);
  await world.pass("10m");
  expect(world.timeline).toContain("BIG 12:13");
});

test("a job gets all of its resources or none, so opposite orders cannot lock", async () => {
  const jobs = [
    job("HOG", 1, 5),
    { name: "A", script: "sleep 1m", resources: { S: 1, R: 1 } },
    { name: "B", script: "sleep 1m", resources: { R: 1, S: 1 } },
  ];
  const world = await World.running([resource(1), resource(1, { name: "S" }), network("N", jobs)], "1m");
  expect((await world.call("listResources", { name: "S" })).resources[0].used).toBe(0);
  await world.pass("1h");
  expect(world.timeline).toEqual(["HOG 12:00", "A 12:05", "B 12:06"]);
});

test("a request that can never be met, or whose job is held, blocks nobody", async () => {
  const world = await World.running([
    resource(2),
    network("N", [job("A", 1, 5), job("HUGE", 9), job("HELD", 2), job("B", 1)]),
  ]);
  await world.steer("N/1/HELD", "hold");
  expect(world.order).toEqual(["A", "B"]);
});

test("a run that holds a resource can finish although a larger request is ahead of its next job", async () => {
  const holder = network("N", [job("A", { quantity: 60, hold: "run" }), job("B", 10, 1, { after: "A" })]);
  const world = await World.running([resource(100), holder, network("M", [job("BIG", 60)])]);
  await world.activate("M");
  await world.pass("1h");
  expect(world.timeline).toEqual(["A 12:00", "B 12:01", "BIG 12:02"]);
});

test("a network's resource is given back when its run fails, and taken again before it goes on", async () => {
  const jobs = [
    { name: "A", script: "sleep 1m" },
    { name: "B", script: "sleep 1m" },
    { name: "C", script: "sleep 5m", after: ["A", "B"] },
  ];
  const world = await World.running([resource(1), network("N", jobs, { resources: { R: 1 } })], "0s", { C: [1] });
  await world.activate("N");
  await world.pass("7m");
  await world.steer("N/1/C", "resubmit");
  await world.pass("1h");
  expect(world.started.map(({ run, job, at }) => `${run}${job} ${at.slice(14, 16)}`)).toEqual([
    "1A 00",
    "1B 00",
    "1C 01",
    "2A 06",
    "2B 06",
    "2C 07",
    "1C 12",
  ]);
});

test("what is held until released outlives its run, until an action or an operator releases it", async () => {
  const keep = job("KEEP", { hold: "until-released" });
  const free = { name: "FREE", dummy: true, inputs: ["+NEVER"], endOfJob: { ok: [{ release: "R" }] } };
  const world = await World.running([
    { kind: "settings", retention: { runs: "1h" } },
    resource(2),
    network("N", [keep, free]),
  ]);
  await world.steer("N/1/FREE", "deactivate");
  await world.activate("N");
  await world.pass("3d");
  expect((await usage(world)).holders.map(({ holder }) => holder)).toEqual(["DEFAULT/N/1/KEEP", "DEFAULT/N/2/KEEP"]);
  await world.call("releaseResource", { name: "R", owner: "DEFAULT", network: "N", run: 1 });
  expect((await usage(world)).used).toBe(1);
  await world.steer("N/2/FREE", "skip");
  expect((await usage(world)).used).toBe(0);
});

test("a consumable is used up, and applying the same definition does not refill it", async () => {
  const definitions = [resource(10, { type: "consumable" }), network("N", [job("A", 6), job("B", 6)])];
  const world = await World.running(definitions, "1h");
  await world.apply({ ...definitions[0], description: "Forms" });
  expect([world.order, (await usage(world)).quantity]).toEqual([["A"], 4]);
  await world.call("setResource", { name: "R", quantity: "6.5" });
  expect([world.order, (await usage(world)).quantity]).toEqual([["A", "B"], 0.5]);
});

test("an on-off resource lets all through or none", async () => {
  const world = await World.running([resource("off", { type: "on-off" }), network("N", [job("A", "on"), job("B", 1)])]);
  expect(await world.why("N/1/A")).toEqual(["resource R to be switched on"]);
  await world.call("setResource", { name: "R", quantity: "ON" });
  expect(world.order).toEqual(["A", "B"]);
});

test("a routine gives the quantity; when it fails, the last one stands and that is said once", async () => {
  const source =
    "export default async (p, api) => ({ quantity: Number(await api.variables.get(p.resource)) || p.none.x })";
  const world = await World.running(
    [{ routine: "disk.js", source }, resource(0, { routine: "disk", every: "5m" }), network("N", [job("A", 2.5)])],
    "12m",
  );
  expect([world.order, (await world.log({ code: "JNT7004" })).length]).toEqual([[], 1]);
  await world.call("setJobVariable", { name: "R", value: "2.509" });
  await world.pass("10m");
  expect([world.timeline, await usage(world)]).toMatchObject([["A 12:15"], { quantity: 2.5, problem: null }]);
});

test("a job that borrows one resource keeps its place in the queue of another", async () => {
  const world = await World.with(
    { kind: "resource", name: "LOCK", quantity: 1 },
    { kind: "resource", name: "B", quantity: 2 },
    network("N", [{ name: "C", network: "S" }], { resources: { LOCK: 1 } }),
    network("S", [{ name: "BIG", script: "x", resources: { LOCK: 1, B: 2 } }]),
    network("O", [{ name: "O", script: "sleep 10m", resources: { B: 1 } }]),
  );
  await world.activate("O");
  await world.activate("N");
  await world.pass("6m");
  await world.activate("O");
  await world.pass("1h");
  expect(world.timeline).toEqual(["O 12:00", "BIG 12:10", "O 12:10"]);
});

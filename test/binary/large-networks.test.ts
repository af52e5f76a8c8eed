import { describe, expect, test } from "bun:test";
import { activateNetwork } from "../../src/monitor/activation/activate-network.ts";
import { ADMINISTRATOR } from "../../src/monitor/rights/actor.ts";
import { requireNetwork } from "../../src/operations/base/find.ts";
import { Subject } from "../faults/support.ts";
import { eventually, folder, network, yaml } from "../support/files.ts";
import { World } from "../support/world.ts";

const COUNT = 2500;
const jobsOf = (more = {}) =>
  Array.from({ length: COUNT }, (_, n) => ({
    name: `J${n}`,
    dummy: true,
    description: "d".repeat(900),
    ...(n > 0 ? { after: `J${n - 1}` } : more),
  }));

test("a large network is applied, shown, warned of, exported and cancelled as a small one is", async () => {
  const daemon = await new Subject().serve({ kind: "settings", timezone: "UTC" });
  const large = network("N", jobsOf({ inputs: "+GO", estimate: "100h" }), { deadline: { at: "06:00", days: 2 } });
  const faulty = { ...large, jobs: [...large.jobs, { name: "LAST", dummy: true, after: "NONE" }] };
  const text = yaml(faulty);
  const line = text.split("\n").findIndex((one) => one.includes("NONE")) + 1;
  expect((await daemon.cli("apply", folder({ "n.yaml": text }))).err).toMatch(new RegExp(`n.yaml:${line}:.*NONE`));
  await daemon.apply(large);
  expect((await daemon.activate()).jobs).toHaveLength(COUNT);
  await eventually(async () => (await daemon.api("/runs/DEFAULT/N/1")).willBeLate);
  expect((await daemon.api("/log?search=cannot be met")).entries).toHaveLength(1);
  expect((await daemon.api("/export?kind=network")).definitions[0].jobs).toHaveLength(COUNT);

  const stranger = { headers: { Authorization: `Bearer ${await daemon.addUser("GUEST", { owner: "HR" })}` } };
  expect((await daemon.request("/runs/DEFAULT/N/1", stranger)).status).toBe(403);
  expect((await daemon.cli("cancel", "N/1")).out).toContain(`and ${COUNT - 20} more`);
  const { state, jobs } = await daemon.api("/runs/DEFAULT/N/1");
  expect([state, new Set(jobs.map(({ message }) => message))]).toEqual([
    "not-ok",
    new Set(["Ended not ok: cancelled by admin"]),
  ]);
  expect(daemon.rows("SELECT count(*) FROM log WHERE code = 'JNT4015'")).toEqual([[COUNT]]);
});

test("no job starts before its run has all, and a stop of the monitor in between loses none", async () => {
  const world = await World.with(
    { kind: "settings", timezone: "UTC" },
    network("N", jobsOf({ dummy: false, script: "x" }), { schedule: { at: "13:00" } }),
  );
  const stored = () => world.store.prepared("SELECT count(*) FROM jobs").values()[0][0];
  world.clock.jumpTo(Date.parse("2027-03-01T13:00:00Z"));
  world.monitor.cycle();
  world.stop();
  expect([stored(), world.order]).toEqual([2000, []]);
  world.start();
  await world.pass("1m");
  expect([stored(), world.order, (await world.show("N/1")).state]).toEqual([COUNT, ["J0"], "ok"]);
});

test("no job starts after a cancel that is still under way", async () => {
  const jobs = Array.from({ length: COUNT }, (_, n) => ({ name: `J${n}`, script: "x", earliestStart: "12:30" }));
  const world = await World.running(network("N", jobs, { timezone: "UTC" }));
  world.monitor.pause();
  await world.steer("N/1", "cancel");
  world.clock.jumpTo(Date.parse("2027-03-01T13:00:00Z"));
  world.monitor.cycle();
  expect(world.store.prepared("SELECT 1 FROM jobs WHERE state = 'waiting'").values()).toHaveLength(0);
  await world.restart();
  expect([world.order, (await world.show("N/1")).state]).toEqual([[], "not-ok"]);
});

describe("while a run is getting its jobs", () => {
  /** Leaves the run N/1 with two of its six jobs. */
  async function midway(more = {}, ...others) {
    const world = new World();
    const jobs = Array.from({ length: 6 }, (_, n) => ({ name: `J${n}`, script: "x", ...(n === 5 && more) }));
    await world.apply({ kind: "settings", retention: { conditions: "1h" } }, network("N", jobs), ...others);
    const begin = () => {
      world.monitor.pause();
      world.monitor.jobsPerBatch = 2;
      world.monitor.transact("admin", (work) =>
        activateNetwork(work, requireNetwork(work, ADMINISTRATOR, { owner: "DEFAULT", network: "N" }), {
          origin: "manual",
        }),
      );
    };
    const batches = () => world.store.prepared("SELECT 1 FROM batches").values().length;
    return { world, begin, batches };
  }

  test("a cancel of another run does not wait for it", async () => {
    const { world, begin, batches } = await midway({}, network("M", [{ name: "A", script: "sleep 1h" }]));
    await world.activate("M");
    begin();
    await world.steer("M/1", "cancel");
    expect(batches()).toBe(2);
    await world.restart();
    expect((await world.show("M/1")).state).toBe("not-ok");
  });

  test("its own cancel writes none of them, and comes to all", async () => {
    const { world, begin, batches } = await midway();
    begin();
    await world.steer("N/1", "cancel");
    expect(batches()).toBe(3);
    await world.restart();
    expect([world.order, Object.values(await world.states("N/1"))]).toEqual([[], Array(7).fill("not-ok")]);
  });

  test("clean-up leaves the conditions that they may need", async () => {
    const { world, begin } = await midway({ inputs: [{ condition: "+GO", ref: "ABS" }] });
    await world.call("setConditions", { name: "+GO", absolute: true });
    await world.pass("2h");
    begin();
    world.store.database.run("UPDATE monitor SET cleanUpAt = 0, cleanUpStage = 3");
    world.monitor.cycle();
    await world.restart();
    await world.pass("1m");
    expect(world.order).toContain("J5");
  });
});

test("a cancel that is still under way does not come to the caller's retry", async () => {
  const world = new World();
  world.monitor.jobsPerBatch = 1;
  const gate = { inputs: [{ condition: "+GO", ref: "ABS" }] };
  const rest = Array.from({ length: 20 }, (_, n) => ({ name: `J${n}`, dummy: true, after: "B" }));
  await world.apply(
    network("N", [{ name: "T", network: "MID", timeout: "1h", retry: { limit: 1, wait: "0s" } }]),
    network("MID", [
      { name: "C", network: "BIG" },
      { name: "W", dummy: true, ...gate },
    ]),
    network("BIG", [{ name: "A", script: "x" }, { name: "B", dummy: true, after: "A", ...gate }, ...rest]),
  );
  world.failing({ A: [1] });
  await world.activate("N");
  await world.pass("1m");
  await world.steer("BIG/1/A", "resubmit");
  await world.pass("70m");
  await world.call("setConditions", { name: "+GO", absolute: true });
  await world.pass("1m");
  expect((await world.show("N/1")).state).toBe("ok");
});

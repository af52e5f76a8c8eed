import { expect, test } from "bun:test";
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

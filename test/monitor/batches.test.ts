import { describe, expect, test } from "bun:test";
import { ADMINISTRATOR } from "../../src/monitor/rights/actor.ts";
import { localClient } from "../../src/operations/index.ts";
import { network, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const runOf = (name) => ({ owner: "DEFAULT", network: name, run: 1 });
const many = (count, more) => Array.from({ length: count }, (_, n) => ({ name: `J${n}`, script: "x", ...more }));
const oneCycle = () => new Promise(setImmediate);

/** Two jobs make a batch. `ask` does not let the monitor come to rest, as `world.call` does. */
async function batched(...documents) {
  const world = await World.with(...documents);
  world.jobsPerBatch = 2;
  world.monitor.jobsPerBatch = 2;
  return { world, ask: localClient({ monitor: world.monitor, actor: ADMINISTRATOR }) };
}

describe("a person's cancel of a large sub-network outlasts its caller's retry", () => {
  const caller = network("N", [{ name: "CALL", network: "SUB", timeout: "10m", retry: { limit: 1, wait: "1h" } }]);

  test("when the caller's timeout comes first", async () => {
    const jobs = [{ name: "SLOW", script: "sleep 5h" }, ...many(10, { earliestStart: "13:00" })];
    const { world, ask } = await batched(caller, network("SUB", jobs));
    await world.activate("N");
    await world.pass("9m59s");
    world.clock.jumpTo(world.clock.now() + 1000);
    world.monitor.post(() => {});
    await oneCycle();
    await ask("steerRun", { ...runOf("SUB"), action: "cancel" });
    await world.pass("3h");
    expect(world.order).toEqual(["SLOW"]);
  });

  test("when it comes after a restart", async () => {
    const { world, ask } = await batched(caller, network("SUB", many(10, { earliestStart: "12:05" })));
    await world.activate("N");
    await ask("steerRun", { ...runOf("SUB"), action: "cancel" });
    await world.restart("15m");
    await world.pass("3h");
    expect(world.order).toEqual([]);
  });
});

test.each(["hold", "cancel", "deactivate"])(
  "a %s of a job comes in time while its run is activated",
  async (action) => {
    const { world, ask } = await batched(network("N", many(20)));
    const activated = ask("activate", { owner: "DEFAULT", network: "N" });
    await oneCycle();
    await ask("steerJob", { ...runOf("N"), job: "J0", action });
    await activated;
    await world.pass("1m");
    expect(world.order).toHaveLength(19);
    expect(world.order).not.toContain("J0");
  },
);

test("a run that an error has left without some jobs is never reopened, and its caller begins another", async () => {
  const { world } = await batched(network("N", [{ name: "CALL", network: "SUB" }]), network("SUB", many(10)));
  const { database } = world.store;
  database.run("CREATE TEMP TRIGGER t BEFORE INSERT ON jobs WHEN NEW.name = 'J5' BEGIN SELECT raise(ABORT, 'x'); END");
  await world.activate("N");
  database.run("DROP TRIGGER t");
  expect((await world.show("SUB/1")).state).toBe("not-ok");
  await expect(world.steer("SUB/1", "resubmit")).rejects.toThrow("did not take place");
  await world.steer("N/1", "resubmit");
  await world.pass("1m");
  expect(world.order).toHaveLength(10);
});

test("clean-up keeps a failed run that a job of a later batch waits for", async () => {
  const last = { name: "LAST", script: "x", inputs: [{ condition: "DONE", network: "P", ref: "2027-03-01" }] };
  const { world, ask } = await batched(
    { kind: "settings", retention: { runs: "1d", failedRuns: "2d" } },
    network("P", [{ name: "A", script: "exit §C", outputs: ["DONE"] }]),
    network("N", [...many(60), last]),
  );
  await world.pass("1h");
  await world.activate("P", { symbols: { C: "1" } });
  await world.activate("P", { symbols: { C: "0" }, date: "2027-03-02" });
  await world.pass("2d1h");
  const activated = ask("activate", { owner: "DEFAULT", network: "N" });
  await oneCycle();
  await ask("startCleanUp", {});
  for (let cycle = 0; cycle < 4; cycle++) {
    await oneCycle();
    world.clock.jumpTo(world.clock.now() + 25);
  }
  await activated;
  await world.pass("1m");
  expect((await world.show("P/1")).state).toBe("not-ok");
});

describe("while one network is activated and the start of another comes due", () => {
  async function shortlyBefore() {
    const scheduled = network("B", many(40), { timezone: "UTC", schedule: { at: "12:01" } });
    const { world, ask } = await batched(network("A", many(20)), scheduled);
    const [start] = (await ask("listActivations", {})).activations;
    await world.pass("59s");
    const activated = ask("activate", { owner: "DEFAULT", network: "A" });
    await oneCycle();
    const finish = async (asked) => {
      await Promise.all([activated, asked]);
      await world.pass("1m");
      return world.started.filter((one) => one.network === "B").map(({ job }) => job);
    };
    return { ask, start, finish, reachStart: () => world.clock.jumpTo(world.clock.now() + 1000) };
  }

  test("a hold is not outrun when another command finishes the batches", async () => {
    const { ask, finish, reachStart } = await shortlyBefore();
    const other = ask("saveUser", { user: "BOB" });
    await oneCycle();
    reachStart();
    await oneCycle();
    await oneCycle();
    await ask("steerJob", { ...runOf("B"), job: "J0", action: "hold" });
    const started = await finish(other);
    expect([started.length, started.includes("J0")]).toEqual([39, false]);
  });

  test.each(["cancelActivation", "pauseSchedule"])("%s stops that start", async (operation) => {
    const { ask, start, finish, reachStart } = await shortlyBefore();
    const asked = ask(operation, operation === "pauseSchedule" ? { owner: "DEFAULT", network: "B" } : { id: start.id });
    await oneCycle();
    reachStart();
    expect(await finish(asked)).toEqual([]);
  });
});

test("a cancel comes after the rerun that was asked for first, and waits for another run's batches", async () => {
  const jobs = [
    { name: "PAY", script: "x" },
    { name: "LONG", script: "sleep 1h" },
  ];
  const { world, ask } = await batched(network("A", many(40)), network("B", jobs));
  await world.activate("B");
  await world.pass("1m");
  const activation = ask("activate", { owner: "DEFAULT", network: "A" });
  await oneCycle();
  const rerun = ask("steerJob", { ...runOf("B"), job: "PAY", action: "rerun" });
  await oneCycle();
  await Promise.all([activation, rerun, ask("steerRun", { ...runOf("B"), action: "cancel" })]);
  await world.pass("1m");
  expect(await world.states("B/1")).toEqual({ run: "not-ok", PAY: "not-ok", LONG: "not-ok" });
  expect(world.order.filter((name) => name === "PAY")).toHaveLength(1);
});

test('"last" means the run that was the last when the action was asked for', async () => {
  const head = { timezone: "UTC", schedule: { at: "12:01" } };
  const { world, ask } = await batched(network("A", many(40, { earliestStart: "12:05" }), head));
  await world.pass("59s");
  const activation = ask("activate", { owner: "DEFAULT", network: "A" });
  await oneCycle();
  const hold = ask("steerJob", { ...runOf("A"), run: "last", job: "J0", action: "hold" });
  await oneCycle();
  world.clock.jumpTo(world.clock.now() + 1000);
  await Promise.all([activation, hold]);
  await world.pass("10m");
  expect([(await world.job("A/1/J0")).state, (await world.job("A/2/J0")).state]).toEqual(["held", "ok"]);
});

test.each([
  ["wait for a resource", many(20, { resources: { R: 1 } })],
  ["are copies", [{ name: "F", script: "x", forEach: "V", inputs: ["+GO"] }]],
])("jobs that %s are cancelled in batches too", async (_, jobs) => {
  const { world, ask } = await batched(
    { kind: "resource", name: "R", quantity: 0 },
    table({ V: [..."abcdefghijklmnopqrst"] }),
    network("N", jobs, { symbolTable: "T" }),
  );
  const waiting = () => world.store.database.query("SELECT 1 FROM jobs WHERE state = 'waiting'").all().length;
  await world.activate("N");
  await ask("steerRun", { ...runOf("N"), action: "cancel" });
  expect(waiting()).toBeGreaterThan(15);
  world.store.database.run("UPDATE resources SET quantity = 100");
  await world.pass("1m");
  expect([waiting(), world.order, world.store.database.query("SELECT * FROM resourceWaits").all()]).toEqual([
    0,
    [],
    [],
  ]);
});

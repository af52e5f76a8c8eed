import { expect, test } from "bun:test";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const after = (name) => ({ name: "NEXT", script: "x", after: name });

test("a dummy takes no slot, and lasts as long as its estimate", async () => {
  const jobs = [
    { name: "BUSY", script: "sleep 5m" },
    { name: "NOW", dummy: true },
    { name: "PAUSE", dummy: true, after: "NOW", estimate: "10m" },
    after("PAUSE"),
  ];
  const world = await World.running([{ kind: "settings", maxRunningJobs: 1 }, network("N", jobs)]);
  expect(await world.job("N/1/PAUSE")).toMatchObject({ state: "running", expectedEnd: "2027-03-01T12:10:00.000Z" });
  await world.restart("1m");
  await world.pass("1h");
  expect(world.timeline).toEqual(["BUSY 12:00", "NEXT 12:10"]);
});

test("a routine job's rc is its exit code, and what it logs is its sysout", async () => {
  const source = "export default (p) => { console.log('rows: 3'); return { rc: 4, text: p.callPlace }; }";
  const job = {
    name: "A",
    routine: "r",
    endOfJob: { maxExitCode: 4, ok: [{ variable: "ROWS", fromSysout: "rows: (\\d+)" }] },
  };
  const world = await World.running([{ routine: "r.js", source }, network("N", [job])]);
  expect([await world.job("N/1/A"), (await world.on("N/1/A", "readSysout")).content]).toMatchObject([
    { state: "ok", exitCode: 4 },
    "rows: 3\njob\n",
  ]);
  expect((await world.call("listVariables")).variables).toMatchObject([{ value: "3" }]);
});

test("a routine job that the daemon's end cut short is lost, not called again", async () => {
  const world = await World.with(
    { routine: "r.js", source: "export default () => {}" },
    network("N", [{ name: "A", routine: "r" }]),
  );
  world.monitor.sandbox.call = () => Promise.resolve(world.stop()).then(() => ({ value: undefined, output: [] }));
  await world.activate("N");
  await world.restart();
  expect(await world.job("N/1/A")).toMatchObject({
    state: "not-ok",
    attempt: 1,
    message: expect.stringContaining("lost"),
  });
});

const INNER = network("INNER", [
  { name: "I1", script: "sleep 1m\necho §WHO" },
  { name: "I2", script: "sleep 1m", after: "I1" },
]);
const MIDDLE = network("MIDDLE", [{ name: "CALL", network: "INNER" }]);
const OUTER = network("N", [{ name: "SUB", network: { name: "MIDDLE", set: { WHO: "outer" } } }, after("SUB")]);

test("nested sub-networks have their own runs, the caller's date and symbols, and outlast a restart", async () => {
  const world = await World.with(INNER, MIDDLE, OUTER);
  await world.activate("N", { date: "2027-01-31" });
  await world.restart("30s");
  await world.pass("1h");
  expect(world.timeline).toEqual(["I1 12:00", "I2 12:01", "NEXT 12:02"]);
  expect(world.started[0]).toMatchObject({
    date: "2027-01-31",
    launch: { script: expect.stringContaining("echo outer") },
  });
  expect(await world.job("N/1/SUB")).toMatchObject({ state: "ok", subRun: "DEFAULT/MIDDLE/1" });
});

test.each([["INNER/1/I2"], ["N/1/SUB"]])(
  "a failure in a sub-network is mended from %s, and nothing that was ok runs again",
  async (address) => {
    const world = await World.running([INNER, MIDDLE, OUTER], "1h", { I2: [1] });
    expect(await world.show("N/1")).toMatchObject({
      state: "not-ok",
      jobs: [{ message: expect.stringContaining("DEFAULT/MIDDLE/1 is not-ok (CALL)") }, {}],
    });
    await world.steer(address, "resubmit");
    await world.pass("1h");
    expect([world.order, (await world.show("N/1")).state]).toEqual([["I1", "I2", "I2", "NEXT"], "ok"]);
  },
);

test("a sub-network that fails again at once ends its job again", async () => {
  const world = await World.running([INNER, network("N", [{ name: "SUB", network: "INNER", retry: 2 }])], "1m");
  expect(await world.job("N/1/SUB")).toMatchObject({ state: "not-ok", attempt: 3 });
});

test("holding and cancelling a run reach into its sub-networks", async () => {
  const world = await World.running([INNER, MIDDLE, OUTER]);
  await world.steer("N/1", "hold");
  await world.pass("1h");
  expect(await world.why("INNER/1/I2")).toEqual(["the release of DEFAULT/N/1, which is held"]);
  await world.steer("N/1", "cancel");
  expect([await world.states("INNER/1"), await world.states("N/1")]).toEqual([
    { run: "not-ok", I1: "ok", I2: "not-ok" },
    { run: "not-ok", SUB: "not-ok", NEXT: "not-ok" },
  ]);
});

test("a change that would make stored networks call each other is refused", async () => {
  const world = await World.with(INNER, MIDDLE, OUTER);
  const { faults } = await world.apply(network("INNER", [{ name: "BACK", network: "N" }])).catch((error) => error);
  expect(faults).toMatchObject([{ text: "a network cannot call itself: INNER -> N -> MIDDLE -> INNER" }]);
});

test("a cyclic job repeats until its time or count, and its successor follows the last cycle", async () => {
  const jobs = [
    { name: "POLL", script: "sleep 1m", cyclic: { every: "20m", until: "12:45" } },
    { name: "SLOW", script: "sleep 7m", cyclic: { every: "5m", count: 2 } },
    after("POLL"),
  ];
  const world = await World.running(network("N", jobs, { timezone: "UTC" }), "1d");
  expect(world.timeline).toEqual(["POLL 12:00", "SLOW 12:00", "SLOW 12:07", "POLL 12:20", "POLL 12:40", "NEXT 12:41"]);
});

test("a service goes on after its job, through a restart and clean-up, until another network stops it", async () => {
  const up = network("N", [
    { name: "UP", script: "sleep 99d", startService: { name: "WEB", readyAfter: "1m" } },
    after("UP"),
  ]);
  const world = await World.running(
    [{ kind: "settings", retention: { runs: "1h" } }, up, network("DOWN", [{ name: "STOP", stopService: "web" }])],
    "1h",
  );
  await world.activate("N");
  await world.restart("3d");
  await world.pass("1m");
  expect([world.timeline, (await world.job("N/2/UP")).message]).toEqual([
    ["UP 12:00", "NEXT 12:01", "NEXT 13:00"],
    "Ended ok: service WEB was up already",
  ]);
  expect((await world.call("listServices")).services).toMatchObject([{ name: "WEB", job: "DEFAULT/N/1/UP" }]);
  await world.activate("DOWN");
  expect([(await world.show("DOWN/1")).state, (await world.call("listServices")).services]).toEqual(["ok", []]);
});

test("a service that ends before it is up fails its job", async () => {
  const world = await World.running(network("N", [{ name: "UP", script: "sleep 100ms", startService: "WEB" }]), "1m");
  expect((await world.job("N/1/UP")).message).toBe("Ended not ok: the service ended before it was up: Exit code 0");
});

test("a job is multiplied over a symbol's values, and its successor waits for all copies", async () => {
  const table = { kind: "symbols", name: "T", symbols: { MINUTES: ["1m", "9m", "2.5m"] } };
  const jobs = [
    { name: "LOAD", forEach: "MINUTES", script: "sleep §MINUTES", outputs: ["ALL"] },
    { name: "NEXT", script: "x", inputs: ["ALL"] },
  ];
  const world = await World.running([table, network("N", jobs, { symbolTable: "T" })], "1h", { "LOAD-1m": [1] });
  expect(await world.states("N/1")).toEqual({
    run: "not-ok",
    LOAD: "waiting",
    "LOAD-1m": "not-ok",
    "LOAD-9m": "ok",
    "LOAD-3": "ok",
    NEXT: "waiting",
  });
  await world.steer("N/1/LOAD", "resubmit");
  await world.pass("1h");
  expect(world.timeline.slice(3)).toEqual(["LOAD-1m 13:00", "NEXT 13:01"]);
  expect((await world.call("renderJcl", { owner: "DEFAULT", network: "N", job: "LOAD" })).jcl).toBe(
    "sleep 1m\nsleep 9m\nsleep 2.5m",
  );
});

test.each([
  [{ forEach: "X", script: "echo §X" }],
  [{ command: ["sh", "-c", "echo §X"] }],
  [{ command: ["§X"] }],
  [{ scriptFile: "/jobs/§X" }],
])("a run-time value does not become code through %j", async (job) => {
  const world = await World.with(network("N", [{ name: "A", ...job }]));
  await world.activate("N", { symbols: { X: "../a; touch pwned" } });
  expect([world.order, JSON.stringify(await world.show("N/1"))]).toEqual([
    [],
    expect.stringContaining("was given at run time"),
  ]);
});

test("a script file that is empty is a JCL error, not a job that ends ok", async () => {
  const world = await World.with(network("N", [{ name: "A", scriptFile: "/empty.sh" }]));
  world.node.files.set("/empty.sh", { text: " \r\n" });
  await world.activate("N");
  expect([(await world.job("N/1/A")).message, world.order]).toEqual([expect.stringContaining("is empty"), []]);
});

test("a service counts as up already only when its node has said so", async () => {
  const world = await World.running(
    network("N", [{ name: "UP", script: "sleep 1h", startService: { name: "DB" } }]),
    "1m",
  );
  world.node.hasStarted = () => false;
  await world.activate("N");
  expect(await world.why("N/2/UP")).toEqual([expect.stringContaining("has yet to say whether it is up")]);
  delete world.node.hasStarted;
  await world.pass("2s");
  expect([(await world.job("N/2/UP")).state, world.order]).toEqual(["ok", ["UP"]]);
});

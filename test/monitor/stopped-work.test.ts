import { describe, expect, test } from "bun:test";
import { ADMINISTRATOR } from "../../src/monitor/rights/actor.ts";
import { localClient } from "../../src/operations/index.ts";
import { eventually, network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const FIX = network("FIX", [{ name: "F", script: "sleep 5m" }]);
const fix = { recover: { network: "FIX" } };
const one = (job, head) => network("N", [{ name: "A", script: "x", ...job }], head);
const starts = ({ started }) => started.map(({ network, run, job }) => `${network}/${run}/${job}`);

describe("a cancelled recovery network does not start again", () => {
  const byM = [{ recover: { network: "M", limit: 3 } }, { retry: { limit: 3, wait: "30m" } }];
  test.each([
    [
      "for another action",
      [one({ endOfJob: { checks: [{ exitCode: 1, actions: [fix] }], notOk: [fix] } })],
      { A: [1] },
    ],
    [
      "in a later cycle",
      [one({ cyclic: { every: "10m", count: 3 }, endOfJob: { notOk: [fix, { retry: 1 }] } })],
      { A: [1, 0, 1] },
    ],
    [
      "within another recovery network",
      [one({ endOfJob: { notOk: byM } }), network("M", [{ name: "B", script: "x", endOfJob: { notOk: [fix] } }])],
      { A: [1, 1], B: [1, 1] },
    ],
  ])("%s", async (_, networks, codes) => {
    const world = await World.running([FIX, ...networks], "1m", codes);
    await world.steer("FIX/1", "cancel");
    await world.pass("2h");
    expect(starts(world).filter((start) => start.startsWith("FIX"))).toEqual(["FIX/1/F"]);
  });
});

test.each(["M/1", "N/1"])("a cancel of %s ends the cycles of a caller that had failed before", async (run) => {
  const cyclic = { name: "CY", network: "S", cyclic: { every: "10m", count: 3 } };
  const networks = [
    network("N", [{ name: "C", network: "M" }]),
    network("M", [cyclic, { name: "K", script: "sleep 1h" }]),
    network("S", [{ name: "X", script: "x" }]),
  ];
  const world = await World.running(networks, "1m", { X: [1] });
  await world.steer(run, "cancel");
  await world.pass("1m");
  await world.steer("S/1/X", "force-ok");
  await world.pass("1h");
  expect(starts(world)).toEqual(["M/1/K", "S/1/X"]);
});

describe("a rerun", () => {
  test("does not ask twice for the lock that its reopened recovery has kept", async () => {
    const lock = { kind: "resource", name: "LOCK", quantity: 1 };
    const locked = one({ endOfJob: { notOk: [fix] } }, { resources: { LOCK: 1 } });
    const world = await World.running([lock, FIX, locked], "1h", { A: [1], F: [1] });
    await world.steer("FIX/1", "resubmit");
    await world.steer("N/1", "rerun");
    await world.pass("1h");
    expect((await world.show("N/1")).state).toBe("ok");
  });

  test("of a copy that never started waits for its inputs", async () => {
    const jobs = [
      { name: "P", script: "sleep 5m" },
      { name: "A", after: "P", script: "x", forEach: "P" },
    ];
    const world = await World.running([table({ P: ["a", "b"] }), network("N", jobs, { symbolTable: "T" })], "1m");
    await world.steer("N/1/A-b", "cancel");
    await world.pass("1h");
    await world.steer("N/1/P", "rerun", { only: true });
    await world.steer("N/1/A-b", "rerun");
    expect(await world.states("N/1")).toMatchObject({ P: "running", "A-b": "waiting" });
  });

  test("puts a held recovery job back to standby", async () => {
    const jobs = [
      { name: "A", script: "x", endOfJob: { notOk: [{ recover: { job: "R" } }] } },
      { name: "P", script: "x", outputs: ["GO"] },
      { name: "R", script: "x", recoveryOnly: true, inputs: ["GO"] },
    ];
    const world = await World.running([network("N", jobs)], "1m", { A: [1], P: [1] });
    await world.steer("N/1/R", "hold");
    await world.steer("N/1/A", "cancel");
    await world.steer("N/1", "rerun");
    await world.pass("1m");
    expect(await world.states("N/1")).toEqual({ A: "ok", P: "ok", R: "standby", run: "ok" });
  });
});

test("the skip of a recovery job ends when it stands down", async () => {
  const endOfJob = { notOk: [{ recover: { job: "R" } }] };
  const jobs = [
    { name: "A", script: "x", endOfJob },
    { name: "B", script: "sleep 30m", endOfJob },
    { name: "R", recoveryOnly: true, script: "x", retry: { limit: 1, wait: "10m" } },
  ];
  const world = await World.running([network("N", jobs)], "1m", { A: [1], R: [1], B: [1] });
  await world.steer("N/1", "hold");
  await world.steer("N/1/R", "skip");
  await world.steer("N/1/A", "cancel");
  await world.steer("N/1", "release");
  await world.pass("2h");
  expect(world.timeline).toContain("R 12:30");
});

describe("no copy starts again", () => {
  const V = table({ V: ["a", "b"] });
  const multiplied = (name, job, others = []) =>
    network(name, [...others, { name: "F", script: "x", forEach: "V", ...job }], { symbolTable: "T" });

  test.each(["hold", "deactivate"])(
    "when its predecessor is rerun after a %s of the multiplied job",
    async (action) => {
      const jobs = multiplied("N", { after: "P", retry: { limit: 1, wait: "1h" } }, [{ name: "P", script: "x" }]);
      const world = await World.running([V, jobs], "1m", { "F-b": [1] });
      await world.steer("N/1/F", action);
      await world.steer("N/1/P", "rerun");
      await world.pass("1m");
      expect(world.order).toEqual(["P", "F-a", "F-b", "P"]);
    },
  );

  test("for its caller's retry, until the multiplied job is released", async () => {
    const caller = network("N", [{ name: "C", network: "S", retry: { limit: 1, wait: "10m" } }]);
    const world = await World.running([V, caller, multiplied("S")], "1m", { "F-b": [1] });
    await world.steer("S/1/F", "hold");
    await world.pass("1h");
    expect(world.order).toEqual(["F-a", "F-b"]);
    await world.steer("S/1/F", "release");
    expect(world.order).toEqual(["F-a", "F-b", "F-b"]);
  });
});

test("a network is not deleted while a caller's retry will go on with a run that needs it", async () => {
  const first = { name: "X", script: "x" };
  const networks = [
    network("N", [{ name: "C", network: "S", retry: { limit: 1, wait: "10m" } }]),
    network("S", [first, { name: "Y", after: "X", network: "FIX" }]),
  ];
  const world = await World.running([...networks, FIX], "1m", { X: [1] });
  await world.apply(network("S", [first]));
  await expect(world.call("deleteDefinition", { kind: "network", owner: "DEFAULT", name: "FIX" })).rejects.toThrow(
    "whose caller has not ended",
  );
});

describe("clean-up keeps", () => {
  test("the run before one that a lead has activated, as that may be withdrawn", async () => {
    const schedule = { weekdays: ["mon"], at: "14:00", lead: "3d" };
    const world = await World.with(
      { kind: "settings", extractAhead: "4d", retention: { runs: "2d", conditions: "2d" } },
      one({ inputs: [{ condition: "DONE", ref: "RUN-1" }], outputs: ["DONE"] }, { timezone: "UTC", schedule }),
    );
    await world.call("setConditions", { owner: "DEFAULT", network: "N", name: "DONE" });
    await world.pass("6d");
    await world.call("cancelActivation", { id: (await world.call("listActivations")).activations[0].id });
    await world.pass("10d");
    expect(world.started.map(({ date }) => date)).toEqual(["2027-03-01", "2027-03-15"]);
  });

  test("the sub-network that a deactivated caller would go on with", async () => {
    const jobs = [
      { name: "X", script: "x" },
      { name: "Y", after: "X", script: "x" },
    ];
    const world = await World.running([network("N", [{ name: "C", network: "S" }]), network("S", jobs)], "1m", {
      Y: [1],
    });
    await world.activate("S");
    await world.pass("85d");
    await world.steer("N/1", "deactivate");
    await world.pass("7d");
    await world.steer("N/1", "resubmit");
    expect(starts(world).slice(4)).toEqual(["S/1/Y"]);
  });
});

test("a cancelled multiplied job ends ok when all its copies are mended", async () => {
  const jobs = [
    { name: "F", forEach: "L", network: "FIX" },
    { name: "Z", after: "F", script: "x" },
  ];
  const world = await World.running([FIX, table({ L: ["a", "b"] }), network("N", jobs, { symbolTable: "T" })], "1m");
  await world.steer("N/1/F", "cancel");
  await world.pass("1m");
  await world.steer("FIX/1", "resubmit");
  await world.pass("1h");
  expect(await world.states("N/1")).toMatchObject({ "F-a": "ok", F: "not-ok", Z: "waiting" });
  await world.steer("N/1/F-b", "force-ok");
  await world.pass("1m");
  expect(await world.states("N/1")).toMatchObject({ run: "ok", F: "ok", Z: "ok" });
});

test("a cancel stops the sub-network of a recovery job that is held", async () => {
  const repairer = { name: "R", recoveryOnly: true, network: "FIX", retry: { limit: 1, wait: "30m" } };
  const failing = { name: "A", script: "x", endOfJob: { notOk: [{ recover: { job: "R" } }] } };
  const world = await World.running([FIX, network("N", [failing, repairer])], "6m", { A: [1], F: [1] });
  await world.steer("N/1/R", "hold");
  await world.steer("FIX/1/F", "resubmit");
  await world.steer("N/1/A", "cancel");
  await world.pass("1h");
  expect(await world.states("FIX/1")).toEqual({ run: "not-ok", F: "not-ok" });
});

test("a resubmitted job waits for its recovery job, which a person has started too", async () => {
  const jobs = [
    { name: "A", script: "x", endOfJob: { notOk: [{ recover: { job: "R" } }] } },
    { name: "R", script: "sleep 10m", recoveryOnly: true },
  ];
  const world = await World.running(network("N", jobs), "20m", { A: [1], R: [1] });
  await world.steer("N/1/R", "resubmit");
  await world.steer("N/1/A", "resubmit");
  await world.pass("20m");
  expect(world.timeline).toEqual(["A 12:00", "R 12:00", "R 12:20", "A 12:30"]);
});

describe("a job that is skipped before its run's start", () => {
  const skipped = async () => {
    const world = await World.with(
      one({ outputs: ["+G"] }, { timezone: "UTC", schedule: { at: "14:00", lead: "3h" } }),
      network("M", [{ name: "W", script: "x", inputs: ["+G"] }]),
    );
    await world.activate("M");
    await world.steer("N/1/A", "skip");
    return world;
  };

  test("sets its outputs at that start", async () => {
    const world = await skipped();
    await world.pass("10h");
    expect(world.timeline).toEqual(["W 14:00"]);
  });

  test.each([
    ["cancelActivation", { id: 1 }],
    ["pauseSchedule", { owner: "DEFAULT", network: "N" }],
  ])("sets nothing after %s", async (operation, input) => {
    const world = await skipped();
    await world.call(operation, input);
    await world.pass("10h");
    expect(world.timeline).toEqual([]);
  });
});

const job = (name, more = {}) => ({ name, script: "x", ...more });
const retry = (wait) => ({ retry: { limit: 1, wait } });
const recover = (by) => ({ endOfJob: { notOk: [{ recover: by }] } });

test("a recovery job's sub-network that a person cancelled is not started anew after the recovery job stood down", async () => {
  const world = await World.running(
    [
      network("N", [
        job("A", recover({ job: "R" })),
        job("B", { script: "sleep 20m", ...recover({ job: "R" }) }),
        { name: "R", recoveryOnly: true, network: "FIX", ...retry("10m") },
      ]),
      network("FIX", [job("F"), job("G", { after: "F" })]),
    ],
    "1m",
    { A: [1], B: [1], F: [1] },
  );
  await world.steer("FIX/1", "cancel");
  await world.steer("N/1/A", "cancel");
  await world.pass("1h");
  expect(world.order).toEqual(["A", "B", "F"]);
});

test("a job resubmitted after its run was deactivated has its recovery job", async () => {
  const world = await World.running(
    [
      network("N", [job("A", recover({ job: "R" })), job("R", { recoveryOnly: true, earliestStart: "12:30" })], {
        timezone: "UTC",
      }),
    ],
    "1m",
    { A: [1, 1] },
  );
  await world.steer("N/1", "deactivate");
  await world.steer("N/1/A", "resubmit");
  await world.pass("1h");
  expect(world.order).toEqual(["A", "A", "R", "A"]);
});

test("a cancel stops the routine of an end-of-job check", async () => {
  const source = `await api.variables.set("BEGUN", "1");
    while (!(await api.variables.get("GO")));
    await api.runs.activate({ network: "FIX" });`;
  const world = await World.with(FIX, routine("slow", source), one({ endOfJob: { checks: [{ routine: "slow" }] } }));
  const ask = localClient({ monitor: world.monitor, actor: ADMINISTRATOR });
  await world.activate("N");
  const passing = world.pass("1m");
  await eventually(async () => (await ask("listVariables", {})).variables.length > 0);
  await ask("steerJob", { owner: "DEFAULT", network: "N", run: 1, job: "A", action: "cancel" });
  await ask("setJobVariable", { name: "GO", value: "1" });
  await passing;
  expect([world.order, (await world.states("N/1")).A]).toEqual([["A"], "not-ok"]);
});

test("a run that cannot be read keeps neither the monitor from starting nor its resource", async () => {
  const locking = { script: "sleep 5m", resources: { LOCK: 1 } };
  const world = await World.running(
    [{ kind: "resource", name: "LOCK", quantity: 1 }, one(locking), network("O", [job("O", locking)])],
    "1m",
  );
  world.store.database.run("UPDATE runs SET definition = '{'");
  await world.restart();
  await world.activate("O");
  await world.pass("1m");
  expect(world.order).toEqual(["A", "O"]);
});

test("a cancel of a failed sub-network keeps its caller's retry from it", async () => {
  const world = await World.running([FIX, network("N", [{ name: "C", network: "FIX", ...retry("10m") }])], "6m", {
    F: [1],
  });
  await world.steer("FIX/1", "cancel");
  await world.pass("1h");
  expect([world.order, (await world.show("N/1")).state]).toEqual([["F"], "not-ok"]);
});

test.each([
  ["14:00", "12:30", "A 12:00,A 12:20"],
  ["11:00", "12:30", "A 12:01,A 12:21"],
])("cycles that end with the latest start %s follow its change to %s", async (latestStart, changed, timeline) => {
  const world = await World.running(one({ latestStart, cyclic: { every: "20m" } }, { timezone: "UTC" }), "1m");
  await world.on("N/1/A", "setJobTimeFrame", { latestStart: changed });
  await world.pass("3h");
  expect(world.timeline.join()).toBe(timeline);
});

test("a failed innermost run can be cancelled while the outermost caller waits for its retry", async () => {
  const world = await World.running(
    [
      network("N", [{ name: "C", network: "M", retry: { limit: 1, wait: "30m" } }]),
      network("M", [{ name: "D", network: "S" }]),
      network("S", [{ name: "X", script: "x" }]),
    ],
    "1m",
    { X: [1] },
  );
  await world.steer("S/1", "cancel");
  await world.pass("1h");
  expect(world.order).toEqual(["X"]);
});

test.each([
  [0, "ok"],
  [1, "not-ok"],
])("a job that exits %d before its caller's timeout has reached it keeps its result", async (code, state) => {
  const world = await World.with(
    network("N", [{ name: "C", network: "S", timeout: "5m" }]),
    network("S", [{ name: "PAY", script: `sleep 10m\nexit ${code}`, retry: 1 }]),
  );
  const follow = world.node.follow.bind(world.node);
  world.node.stop = () => {};
  world.node.follow = (launch, listener) =>
    follow(launch, { ...listener, ended: (end) => listener.ended({ ...end, isUndisturbed: true }) });
  await world.activate("N");
  await world.pass("1h");
  expect([(await world.job("S/1/PAY")).state, world.order]).toEqual([state, ["PAY"]]);
});

test("whoever resubmits one job of a deactivated run is told that it can end ok without the others", async () => {
  const world = await World.running(
    network(
      "N",
      ["A", "B"].map((name) => ({ name, script: "exit 1" })),
    ),
    "1m",
  );
  await world.steer("N/1", "deactivate");
  expect((await world.steer("N/1/A", "resubmit")).text).toContain("without its deactivated jobs");
});

test.each([
  ["S/1", "resubmit"],
  ["S/1/A", "rerun"],
  ["N/1/C", "resubmit"],
])("a skip outlasts a caller's timeout and %s's %s", async (address, action) => {
  const jobs = [
    { name: "A", script: "sleep 10m" },
    { name: "X", script: "x", after: "A" },
  ];
  const world = await World.running(
    [network("N", [{ name: "C", network: "S", timeout: "5m" }]), network("S", jobs)],
    "1m",
  );
  await world.steer("S/1/X", "skip");
  await world.pass("10m");
  world.behave = () => ({ durationMs: 1000 });
  await world.steer(address, action);
  await world.pass("1h");
  expect([world.order, (await world.states("N/1")).run]).toEqual([["A", "A"], "ok"]);
});

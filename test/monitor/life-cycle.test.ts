import { describe, expect, test } from "bun:test";
import { hasEnded } from "../../src/monitor/core/job.ts";
import { reread } from "../../src/monitor/core/job-rows.ts";
import { repeatWithCaller } from "../../src/monitor/life-cycle/job-life.ts";
import { holdJob, resubmitJob } from "../../src/monitor/life-cycle/job-steering.ts";
import { waitersOf } from "../../src/monitor/resources/resource-queue.ts";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const one = (job, head) => network("N", [{ name: "A", script: "x", ...job }], head);

describe("a transition", () => {
  const attempted = async (world, body) => {
    let error;
    world.monitor.post((work) => {
      error = work.attempt(() => body(work, reread(work, { id: 1 })));
    });
    await world.pass("0s");
    return error;
  };

  test("is refused to the monitor if it is a person's, or the job was stopped by one", async () => {
    const world = await World.running(one({ earliestStart: "20:00" }));
    await world.steer("N/1/A", "cancel");
    expect(await attempted(world, (work, job) => resubmitJob(work, job, ""))).toBe(
      "the transition resubmit is not for a monitor",
    );
    expect(await attempted(world, (work, job) => repeatWithCaller(work, job, "X"))).toContain(
      "cannot restart what was halted",
    );
    expect(hasEnded(await world.job("N/1/A"))).toBe(true);
  });

  test("is refused for an outdated copy of a job", async () => {
    const world = await World.running(one({ earliestStart: "20:00" }));
    const twice = (work) => [reread(work, { id: 1 }), reread(work, { id: 1 })].map((job) => holdJob(work, job));
    expect(() => world.monitor.transact("admin", twice)).toThrow("job 1 is no longer waiting");
  });
});

describe("time frames", () => {
  const cyclic = {
    script: "echo rows 7",
    cyclic: { every: "20m", until: "13:00" },
    endOfJob: { ok: [{ variable: "V", fromSysout: "rows (\\d)" }] },
  };

  test("after downtime no cycle starts past its until, and the job ends as after its last", async () => {
    const world = await World.running(one(cyclic), "5m");
    await world.restart("2h");
    expect([world.timeline, (await world.job("N/1/A")).state]).toEqual([["A 12:00"], "ok"]);
    expect((await world.call("listVariables")).variables).toMatchObject([{ value: "7" }]);
  });

  test("nor does the first, unless time frames are ignored", async () => {
    const world = await World.with(one(cyclic));
    await world.pass("2h");
    await world.activate("N");
    await world.activate("N", { ignoreTimeFrames: true });
    expect([world.started.map(({ run }) => run), (await world.job("N/1/A")).state]).toEqual([[2], "not-ok"]);
  });

  test("nor does the first after a later latest start", async () => {
    const jobs = [
      { name: "P", script: "sleep 3h" },
      { name: "A", after: "P", ...cyclic },
      { name: "B", after: "P", script: "x" },
    ];
    const world = await World.running(network("N", jobs, { latestStart: "14:00" }));
    await world.on("N/1", "setRunTimeFrame", { latestStart: "18:00" });
    await world.pass("9h");
    expect(world.order).toEqual(["P", "B"]);
  });

  test("a dummy that was through in downtime does not time out", async () => {
    const world = await World.running(one({ script: undefined, dummy: true, estimate: "5m", timeout: "10m" }));
    await world.restart("1h");
    expect((await world.show("N/1")).state).toBe("ok");
  });

  test("a start that was decided in time, and reaches its node too late, does not begin", async () => {
    const world = await World.with(one({ latestStart: "12:30", retry: 2 }));
    const { follow } = world.node;
    world.node.follow = () => {};
    await world.activate("N");
    world.node.follow = follow;
    await world.restart("1h");
    expect([world.order, (await world.job("N/1/A")).message]).toEqual([[], expect.stringContaining("latest start")]);
  });
});

describe("queues", () => {
  const BIG = { owner: "DEFAULT", network: "N", run: 1 };
  test.each([
    ["its run is held", {}, (world) => world.steer("N/1", "hold")],
    [
      "its condition is reset",
      { inputs: [{ condition: "+GO", ref: "ABS" }] },
      (world) => world.call("deleteConditions", { name: "+GO" }),
    ],
    [
      "its variable changes",
      { inputs: [{ variable: "V", value: "1" }] },
      (world) => world.call("setJobVariable", { name: "V", value: "0" }),
    ],
    ["its file goes", { inputs: [{ file: "/flag" }] }, (world) => world.node.files.clear()],
    ["its start is put off", {}, (world) => world.call("setRunTimeFrame", { ...BIG, earliestStart: "20:00" })],
  ])("a job loses its place when %s", async (_, more, spoil) => {
    const credit = { kind: "resource", name: "CREDIT", type: "consumable", quantity: 3 };
    const world = await World.with(
      credit,
      one({ resources: { CREDIT: 5 }, ...more }),
      network("SMALL", [{ name: "B", script: "x", resources: { CREDIT: 1 } }]),
    );
    world.node.files.set("/flag", { sizeBytes: 1, modifiedAtMs: 0 });
    await world.call("setConditions", { name: "+GO", absolute: true });
    await world.call("setJobVariable", { name: "V", value: "1" });
    await world.activate("N");
    await world.activate("SMALL");
    expect(await world.why("SMALL/1/B")).toEqual([expect.stringContaining("DEFAULT/N/1/A asked first")]);
    await spoil(world);
    await world.pass("3s");
    expect(world.order).toEqual(["B"]);
  });

  test("a copy that waits for a slot loses its place when its run is held", async () => {
    const resources = { LOCK: 1 };
    const world = await World.with(
      { kind: "settings", maxRunningJobs: 1 },
      { kind: "resource", name: "LOCK", quantity: 1 },
      table({ P: ["a", "b"] }),
      network("FIRST", [{ name: "B", script: "sleep 5m", resources }]),
      one({ forEach: "P", script: "sleep 5m" }, { symbolTable: "T", resources }),
    );
    await world.activate("FIRST");
    await world.activate("N");
    await world.pass("6m");
    await world.steer("N/1", "hold");
    expect(world.order).toEqual(["B", "A-a"]);
    expect([...waitersOf(world.monitor.view(), "LOCK")]).toEqual([]);
  });

  test("a job loses its place when a recovery that was given up runs again", async () => {
    const resources = { LOCK: 1 };
    const world = await World.with(
      { kind: "resource", name: "LOCK", quantity: 1 },
      one({ script: "exit 1", resources, endOfJob: { notOk: [{ recover: { network: "FIX" } }] } }),
      network("FIX", [{ name: "F", script: "sleep 5m\nexit 1" }]),
      network("HOG", [{ name: "B", script: "sleep 1h", resources }]),
    );
    await world.activate("N");
    await world.pass("10m");
    await world.activate("HOG");
    await world.steer("FIX/1", "hold");
    await world.steer("FIX/1/F", "resubmit");
    await world.steer("N/1/A", "resubmit");
    const waiters = () => [...waitersOf(world.monitor.view(), "LOCK")].map(({ job }) => job);
    expect(waiters()).toEqual(["A"]);
    await world.steer("FIX/1", "release");
    expect(waiters()).toEqual([]);
  });

  test("a held job does not keep a shared recovery job from another", async () => {
    const jobs = ["A", "B"].map((name) => ({ name, script: "x", endOfJob: { notOk: [{ recover: { job: "FIX" } }] } }));
    const world = await World.running(
      network("N", [...jobs, { name: "FIX", script: "sleep 5m", recoveryOnly: true }]),
      "1m",
      { A: [1], B: [1] },
    );
    await world.steer("N/1/A", "hold");
    await world.pass("1h");
    await world.steer("N/1/A", "release");
    expect(world.order).toEqual(["A", "B", "FIX", "FIX", "B", "A"]);
  });
});

describe("stopping", () => {
  test.each([
    ["job", { job: "FIX" }, "N/1/FIX"],
    ["network", { network: "REPAIR" }, "REPAIR/1/FIX"],
  ])("a cancel stops the recovery %s", async (_, recover, address) => {
    const fix = { name: "FIX", script: "sleep 1h" };
    const jobs = [
      { name: "A", script: "exit 1", endOfJob: { notOk: [{ recover }] } },
      { ...fix, recoveryOnly: true },
    ];
    const world = await World.running([network("REPAIR", [fix]), network("N", jobs)], "1m");
    await world.steer("N/1/A", "cancel");
    expect(await world.job(address)).toMatchObject({ state: "not-ok", signal: "SIGTERM" });
  });

  test("a cancelled routine does nothing more", async () => {
    const slow = routine(
      "slow",
      'while ((await api.variables.get("GO")) === null); await api.conditions.set({ name: "+APPROVED" });',
    );
    const world = await World.with(slow, network("N", [{ name: "A", routine: "slow" }]));
    world.settle = () => new Promise(setImmediate);
    await world.activate("N");
    await world.steer("N/1/A", "cancel");
    await world.monitor.idle();
    await world.call("setJobVariable", { name: "GO", value: "1" });
    expect([(await world.job("N/1/A")).message, (await world.call("listConditions")).conditions]).toEqual([
      "Ended not ok: cancelled by admin",
      [],
    ]);
  });

  test("a service that is being stopped is started anew once it is down", async () => {
    const world = await World.running(
      [one({ script: "sleep 9h", startService: "DB" }), network("STOP", [{ name: "S", stopService: "DB" }])],
      "1m",
    );
    const stop = world.node.stop.bind(world.node);
    world.node.stop = (launch) => world.clock.at(world.clock.now() + 60_000, () => stop(launch));
    await world.activate("STOP");
    await world.activate("N");
    expect(await world.why("N/2/A")).toEqual(["service DB, which is being stopped"]);
    await world.pass("1h");
    expect((await world.call("listServices")).services).toMatchObject([{ job: "DEFAULT/N/2/A", stopping: false }]);
    expect((await world.show("STOP/1")).state).toBe("ok");
  });
});

describe("reruns and force-ok", () => {
  test("a rerun of a run begins with no condition, no symbol of an action, and its resources", async () => {
    const jobs = [
      {
        name: "A",
        script: "x",
        env: { V: "§V" },
        inputs: [{ condition: "LATE", absent: true }],
        endOfJob: { ok: [{ symbol: "V", value: "new" }, { release: "LOCK" }] },
      },
      { name: "B", script: "x", after: "A", endOfJob: { notOk: [{ recover: { job: "FIX" } }] } },
      { name: "FIX", script: "x", recoveryOnly: true, outputs: ["LATE"] },
    ];
    const documents = [
      table({ V: "old" }),
      { kind: "resource", name: "LOCK", quantity: 1 },
      network("N", jobs, { symbolTable: "T", resources: { LOCK: 1 } }),
    ];
    const world = await World.running(documents, "1h", { B: [1] });
    await world.steer("N/1", "rerun");
    expect(await world.states("N/1")).toEqual({ run: "running", A: "running", B: "waiting", FIX: "standby" });
    expect([world.started.at(-1).launch.env.V, (await world.call("listResources")).resources[0].used]).toEqual([
      "old",
      1,
    ]);
  });

  test("force-ok takes a value from the sysout", async () => {
    const load = {
      name: "LOAD",
      script: "echo batch 42\nexit 1",
      endOfJob: { ok: [{ symbol: "BATCH", fromSysout: "^batch (\\d+)" }] },
    };
    const post = { name: "POST", after: "LOAD", script: "x", env: { B: "§BATCH" } };
    const world = await World.running([table({ BATCH: "1" }), network("N", [load, post], { symbolTable: "T" })], "1m");
    await world.steer("N/1/LOAD", "force-ok");
    expect(world.started.at(-1).launch.env.B).toBe("42");
  });

  test("a job that has used up its condition can be skipped while it waits for its retry", async () => {
    const jobs = [
      { name: "P", dummy: true, outputs: ["GO"] },
      {
        name: "A",
        script: "exit 1",
        inputs: [{ condition: "GO", destructive: true }],
        retry: { limit: 1, wait: "50m" },
      },
    ];
    const world = await World.running(network("N", jobs), "1m");
    await world.steer("N/1/A", "skip");
    expect((await world.show("N/1")).state).toBe("ok");
  });
});

describe("copies", () => {
  const each = (job, ...others) => [
    table({ R: ["n", "s"] }),
    { kind: "settings", maxRunningJobs: 1 },
    network("N", [...others, { name: "A", forEach: "R", script: "x", ...job }], { symbolTable: "T" }),
  ];

  test("use up a condition once, and again in a rerun", async () => {
    const world = await World.running(
      each({ inputs: [{ condition: "HERE", destructive: true }] }, { name: "P", dummy: true, outputs: ["HERE"] }),
      "1m",
    );
    await world.steer("N/1/P", "rerun");
    await world.pass("1m");
    expect([world.order, (await world.call("listConditions", { name: "HERE" })).conditions]).toEqual([
      ["A-n", "A-s", "A-n", "A-s"],
      [],
    ]);
  });

  test("wait for their inputs again in a rerun, of the run or of their job", async () => {
    for (const address of ["N/1", "N/1/A"]) {
      const world = await World.with(...each({ inputs: [{ condition: "+GO", ref: "ABS" }] }));
      await world.call("setConditions", { name: "+GO", absolute: true });
      await world.activate("N");
      await world.pass("1m");
      await world.call("deleteConditions", { name: "+GO" });
      await world.steer(address, "rerun");
      await world.pass("1m");
      expect(world.order, address).toEqual(["A-n", "A-s"]);
    }
  });

  test("keep an exclusive condition from the first one's start to the last one's end", async () => {
    const inputs = [{ condition: "+DB", ref: "ABS", exclusive: true }];
    const world = await World.with(
      ...each({ inputs, script: "sleep 10m" }),
      network("OTHER", [{ name: "USE", script: "x", inputs }]),
    );
    await world.call("setConditions", { name: "+DB", absolute: true });
    await world.activate("N");
    await world.call("setJobTimeFrame", { owner: "DEFAULT", network: "N", run: 1, job: "A-s", earliestStart: "12:30" });
    await world.activate("OTHER");
    await world.pass("1h");
    expect(world.timeline).toEqual(["A-n 12:00", "A-s 12:30", "USE 12:40"]);
  });

  test("that had failed when their job was cancelled are not retried by a caller", async () => {
    const caller = network("TOP", [{ name: "CALL", network: "N", retry: 2 }]);
    const world = await World.with(...each({ script: "sleep 10m" }), caller);
    world.failing({ "A-n": [1] });
    await world.activate("TOP");
    await world.pass("15m");
    await world.steer("N/1/A", "cancel");
    await world.pass("2h");
    expect(world.order).toEqual(["A-n", "A-s"]);
  });

  test("share one request, and each has the file of its own value", async () => {
    const world = await World.running(each({ inputs: [{ mailbox: "DESK" }, { file: "/in/§R" }] }));
    const { messages } = await world.call("listMail");
    expect(messages).toMatchObject([{ text: "May DEFAULT/N/1/A start?" }]);
    world.node.files.set("/in/s", { sizeBytes: 1, modifiedAtMs: 0 });
    await world.call("confirmMail", { id: messages[0].id });
    await world.pass("1m");
    expect([world.order, await world.why("N/1/A-n")]).toEqual([["A-s"], ["the file /in/n"]]);
  });

  test("withdraw their request when the last that waits for it is stopped", async () => {
    const world = await World.running(each({ inputs: [{ mailbox: "DESK" }] }));
    const requests = async () => (await world.call("listMail")).messages.length;
    await world.steer("N/1", "cancel");
    for (const copy of ["A-n", "A-s"]) await world.steer(`N/1/${copy}`, "resubmit");
    await world.steer("N/1/A-n", "cancel");
    expect(await requests()).toBe(1);
    await world.steer("N/1/A-s", "cancel");
    expect(await requests()).toBe(0);
  });

  test("set the condition of an ok action when the last has ended", async () => {
    const world = await World.running(each({ endOfJob: { ok: [{ condition: "+DONE" }] } }), "1m", { "A-s": [1] });
    const conditions = async () => (await world.call("listConditions", { name: "+DONE" })).conditions.length;
    expect(await conditions()).toBe(0);
    await world.steer("N/1/A", "force-ok");
    expect(await conditions()).toBe(1);
  });
});

test("a chain that doubles at each step ends, and a new start begins a new one", async () => {
  const jobs = ["A", "B"].map((name) => ({ name, dummy: true, endOfJob: { ok: [{ activate: "N" }] } }));
  const world = await World.running(network("N", jobs));
  expect(await world.show("N/last")).toMatchObject({
    run: 1001,
    jobs: [{ message: expect.stringContaining("one event has set off 1000 runs") }, {}],
  });
  await world.activate("N");
  expect((await world.show("N/last")).run).toBe(2002);
});

test("a routine that resubmits its own failure comes to an end", async () => {
  const again = routine("again", 'await api.jobs.steer({ network: "N", run: p.run, job: "A", action: "resubmit" });');
  const world = await World.with(again, one({ script: "exit 1", endOfJob: { notOk: [{ routine: "again" }] } }));
  await world.activate("N");
  await world.pass("0s");
  world.store.database.run("INSERT INTO chains (id, runs, repeats) VALUES (7, 0, 997); UPDATE runs SET chainId = 7");
  await world.pass("1m");
  expect(world.order).toHaveLength(4);
});

test("a recovery job that is rerun for a held job does not run a third time", async () => {
  const jobs = [
    { name: "A", script: "x", endOfJob: { notOk: [{ recover: { job: "FIX" } }] } },
    { name: "FIX", recoveryOnly: true, script: "sleep 10m" },
  ];
  const world = await World.running(network("N", jobs), "1m", { A: [1], FIX: [1] });
  for (const [job, action] of [
    ["A", "hold"],
    ["FIX", "rerun"],
    ["A", "release"],
  ]) {
    await world.steer(`N/1/${job}`, action);
    await world.pass("20m");
  }
  expect(world.order).toEqual(["A", "FIX", "FIX", "A"]);
});

describe("an error", () => {
  const inject = (world, when) =>
    world.store.database.run(`CREATE TEMP TRIGGER fault BEFORE ${when} BEGIN SELECT raise(ABORT, 'injected'); END`);
  const two = network(
    "N",
    ["A", "B"].map((name) => ({ name, script: "x", retry: 3 })),
  );

  test.each([
    ["its start", (world) => inject(world, "INSERT ON attempts WHEN NEW.jobId = 1")],
    ["the report of its end", (world) => inject(world, "UPDATE ON attempts WHEN NEW.jobId = 1")],
    ["reading it", (world) => world.store.database.run("UPDATE jobs SET definition = '{' WHERE id = 1")],
  ])("in %s fails that job alone", async (_, spoil) => {
    const world = await World.with(two);
    await world.activate("N", { hold: true });
    spoil(world);
    await world.steer("N/1", "release");
    await world.pass("1m");
    expect(await world.states("N/1")).toEqual({ run: "not-ok", A: "not-ok", B: "ok" });
    expect(await world.log({ code: "EOR2030" })).toMatchObject([{ job: "A" }]);
  });

  test.each([
    ["a second later", (world) => world.pass("1s")],
    ["at a restart", (world) => world.restart()],
  ])("in settling a run is logged once, and made good %s", async (_, goOn) => {
    const world = await World.running(two);
    inject(world, "UPDATE OF state ON runs");
    await world.pass("1m");
    world.store.database.run("DROP TRIGGER fault");
    await goOn(world);
    expect([(await world.show("N/1")).state, await world.log({ code: "EOR2030" })]).toMatchObject([
      "ok",
      [{ network: "N", run: 1 }],
    ]);
  });

  test("at the end of a service does not leave it up", async () => {
    const world = await World.running(one({ script: "sleep 2m", startService: "DB" }), "1m");
    inject(world, "UPDATE ON attempts");
    await world.pass("2m");
    world.store.database.run("DROP TRIGGER fault");
    await world.pass("1s");
    expect((await world.call("listServices")).services).toEqual([]);
  });

  test("in a phase is logged once and shown, and the other phases go on", async () => {
    const world = await World.with(two);
    await world.call("startCleanUp");
    inject(world, "UPDATE OF cleanUpStage ON monitor");
    await world.activate("N");
    await world.pass("5s");
    expect([(await world.show("N/1")).state, world.monitor.hindrance.text]).toEqual([
      "ok",
      "Internal error: cleaning up: injected",
    ]);
    world.store.database.run("DROP TRIGGER fault");
    await world.pass("1s");
    expect([(await world.log({ code: "EOR2030" })).length, world.monitor.hindrance]).toEqual([1, undefined]);
  });
});

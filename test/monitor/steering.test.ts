import { expect, test } from "bun:test";
import { network, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const chain = (b = {}) =>
  network("N", [
    { name: "A", script: "sleep 1m" },
    { name: "B", script: "sleep 1m", after: "A", outputs: ["B-DONE"], ...b },
    { name: "C", script: "sleep 1m", inputs: ["B-DONE"] },
    { name: "APART", script: "x" },
  ]);

test("a held job, run or monitor starts nothing until it is released, restart or not", async () => {
  for (const [hold, release, state] of [
    [(world) => world.steer("N/1/B", "hold"), (world) => world.steer("N/1/B", "release"), "waiting"],
    [(world) => world.steer("N/1", "hold"), (world) => world.steer("N/1", "release"), "held"],
    [(world) => world.call("holdMonitor"), (world) => world.call("releaseMonitor"), "waiting"],
  ]) {
    const world = await World.running(chain());
    await hold(world);
    await world.restart("1h");
    expect([world.order, (await world.show("N/1")).state, await world.why("N/1/B")]).toEqual([
      ["A", "APART"],
      state,
      [expect.stringContaining("held")],
    ]);
    await release(world);
    await world.pass("1h");
    expect((await world.show("N/1")).state).toBe("ok");
  }
});

test("a run that is activated in hold gets its symbols before its JCL", async () => {
  const world = await World.with(network("N", [{ name: "A", script: "echo §LATER" }]));
  expect((await world.activate("N", { hold: true })).state).toBe("held");
  await world.on("N/1", "setActiveSymbols", { symbols: { LATER: "set" } });
  await world.steer("N/1", "release");
  expect(world.started[0].launch.script).toBe("echo set");
});

test("force ok sets the outputs; skip does so in the job's turn; deactivate does not", async () => {
  const forced = await World.running(chain(), "5m", { B: [1] });
  await forced.steer("N/1/B", "force-ok");
  expect(forced.timeline.at(-1)).toBe("C 12:05");

  const skipped = await World.running(chain({ inputs: [{ file: "/never" }] }));
  await skipped.steer("N/1/B", "skip");
  await skipped.pass("1h");
  expect([skipped.timeline.at(-1), skipped.order.includes("B"), (await skipped.show("N/1")).state]).toEqual([
    "C 12:01",
    false,
    "ok",
  ]);

  const removed = await World.running(chain());
  await removed.steer("N/1/B", "deactivate");
  await removed.pass("1h");
  expect(await removed.states("N/1")).toMatchObject({ run: "waiting", B: "deactivated", C: "waiting" });
  await removed.steer("N/1", "deactivate");
  expect(await removed.show("N/1")).toMatchObject({ state: "deactivated", endedAt: expect.any(String) });
});

test("a skip holds once: a rerun runs the job", async () => {
  const world = await World.running(chain());
  await world.steer("N/1/B", "skip");
  await world.pass("1h");
  await world.steer("N/1/B", "rerun", { only: true });
  expect(world.timeline.at(-1)).toBe("B 13:00");
});

test("rerun starts a job and all after it again, in their order", async () => {
  const world = await World.running(chain(), "1h");
  await world.steer("N/1/A", "rerun");
  expect((await world.show("N/1")).state).toBe("running");
  await world.pass("1h");
  await world.steer("N/1/B", "rerun", { only: true });
  await world.pass("1h");
  expect(world.timeline.slice(4)).toEqual(["A 13:00", "B 13:01", "C 13:02", "B 14:00"]);
});

test("in a rerun a job waits again for a condition of the run that it had used up", async () => {
  const jobs = [
    { name: "A", script: "sleep 1m", outputs: ["T"] },
    { name: "B", script: "x", inputs: [{ condition: "T", destructive: true }] },
  ];
  const world = await World.running(network("N", jobs), "1h");
  await world.steer("N/1/A", "rerun");
  await world.pass("1h");
  expect(world.timeline.slice(2)).toEqual(["A 13:00", "B 13:01"]);
});

test("a cancelled run is taken up again where it stood", async () => {
  const world = await World.running(chain(), "90s");
  await world.steer("N/1", "cancel");
  expect(await world.states("N/1")).toEqual({ run: "not-ok", A: "ok", B: "not-ok", C: "not-ok", APART: "ok" });
  await world.steer("N/1", "resubmit");
  await world.pass("1h");
  expect(world.order).toEqual(["A", "APART", "B", "B", "C"]);
});

test("a single job is activated without its predecessors", async () => {
  const world = await World.with(chain());
  await world.activate("N", { job: "b" });
  await world.pass("1h");
  expect(await world.states("N/1")).toEqual({ run: "ok", B: "ok" });
});

test("what does not fit a job's state is refused with the reason, and changes nothing", async () => {
  const world = await World.running(chain(), "90s");
  const dump = () =>
    JSON.stringify(
      ["jobs", "runs", "conditions", "log"].map((table) => world.store.database.query(`SELECT * FROM ${table}`).all()),
    );
  const before = dump();
  for (const [address, actions, reason] of [
    ["N/1/A", ["hold", "release", "cancel", "resubmit", "force-ok", "skip", "deactivate"], "it is ok"],
    ["N/1/A", ["rerun"], "B: is running"],
    ["N/1/B", ["hold", "release", "resubmit", "rerun", "force-ok", "skip", "deactivate"], "it is running"],
    ["N/1/C", ["release", "resubmit", "rerun", "force-ok"], "it is waiting"],
    ["N/1", ["release"], "it is not held"],
    ["N/1", ["resubmit", "deactivate"], "is running"],
  ]) {
    for (const action of actions) {
      await expect(world.steer(address, action)).rejects.toMatchObject({
        code: "EOR0105",
        kind: "conflict",
        message: expect.stringContaining(reason),
      });
    }
  }
  await expect(world.on("N/1/B", "editJcl", { jcl: "x" })).rejects.toThrow("it is running");
  expect(dump()).toBe(before);
});

test("JCL is edited with its difference logged, each attempt keeps its own, and it can be regenerated", async () => {
  const world = await World.running(network("N", [{ name: "A", script: "one\nexit 1\nthree\n" }]), "1m");
  await expect(world.on("N/1/A", "editJcl", { jcl: "x", replaces: "something else" })).rejects.toThrow(
    "changed meanwhile",
  );
  await world.on("N/1/A", "editJcl", { jcl: "one\r\nexit 2\r\nthree\r\n" });
  expect(await world.log({ code: "EOR1318" })).toMatchObject([
    { user: "admin", text: "Active JCL edited:\n@@ line 1\n one\n-exit 1\n+exit 2\n three" },
  ]);
  await world.steer("N/1/A", "resubmit");
  await world.pass("1m");
  await world.apply(network("N", [{ name: "A", macro: "exit §{1 - 1}" }]));
  await world.on("N/1/A", "regenerateJcl");
  await world.steer("N/1/A", "resubmit");
  await world.pass("1m");
  const ran = await Promise.all(
    [1, 2, 3].map(async (attempt) => /exit \d/.exec((await world.on("N/1/A", "showJcl", { attempt })).jcl)[0]),
  );
  expect([ran, (await world.show("N/1")).state]).toEqual([["exit 1", "exit 2", "exit 0"], "ok"]);
});

const job = (name, more = {}) => ({ name, script: "x", ...more });

test("a skip reaches or names a copy that is being recovered", async () => {
  const jobs = [
    job("A", { forEach: "L", endOfJob: { notOk: [{ recover: { job: "R" } }] } }),
    job("R", { recoveryOnly: true, script: "sleep 10m" }),
  ];
  const world = await World.running([table({ L: ["a", "b", "c"] }), network("N", jobs, { symbolTable: "T" })], "1m", {
    "A-a": [1],
  });
  expect(JSON.stringify(await world.steer("N/1/A", "skip"))).toContain("A-a");
});

test.each(["skip", "deactivate"])("%s of the first job leaves the run's request for a symbol", async (action) => {
  const head = { timezone: "UTC", symbolTable: "T", schedule: { at: "12:01" } };
  const world = await World.with(table({ X: { prompt: "if-empty" } }), network("N", [job("A"), job("B")], head));
  await world.pass("2m");
  await world.steer("N/1/A", action);
  expect((await world.call("listMail")).messages.map(({ open }) => open)).toEqual([true]);
});

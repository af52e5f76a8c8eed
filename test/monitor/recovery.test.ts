import { expect, test } from "bun:test";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const REPAIR = { name: "REPAIR", script: "sleep 1m", recoveryOnly: true };
const NEXT = { name: "NEXT", script: "x", after: "LOAD" };
const load = (notOk, more) => ({ name: "LOAD", script: "sleep 1m", endOfJob: { notOk }, ...more });
const tell = (message) => ({ message, to: "OPS" });
const told = async (world) => (await world.call("listMail")).messages.map(({ text }) => text.split("\n")[0]).reverse();

test("a recovery job that is not needed does not keep its run open", async () => {
  const world = await World.running(
    network("N", [load([{ recover: { job: "REPAIR" } }]), { ...REPAIR, script: "§UNDEFINED" }]),
    "1h",
  );
  expect(await world.states("N/1")).toEqual({ run: "ok", LOAD: "ok", REPAIR: "standby" });
});

test("recover runs its job, waits, and starts the failed job again", async () => {
  const world = await World.running(
    network("N", [load([{ recover: { job: "REPAIR", limit: 2, wait: "10m" } }]), REPAIR, NEXT]),
    "90s",
    { LOAD: [1, 1] },
  );
  expect(await world.why("N/1/LOAD")).toEqual(["its recovery by job REPAIR (Ended not ok: exit code 1)"]);
  await world.restart();
  await world.pass("1h");
  expect(world.timeline).toEqual([
    "LOAD 12:00",
    "REPAIR 12:01",
    "LOAD 12:12",
    "REPAIR 12:13",
    "LOAD 12:24",
    "NEXT 12:25",
  ]);
  expect([(await world.show("N/1")).state, world.started[1].launch.env.JOBNET_FAILED_JOB]).toEqual(["ok", "LOAD"]);
  expect((await world.on("N/1/LOAD", "listAttempts")).attempts.map(({ end }) => end)).toEqual([
    "Exit code 1",
    "Exit code 1",
    "Exit code 0",
  ]);
});

test("actions before a recovery are taken at each failure, those after it when it gives up", async () => {
  const notOk = [tell("each"), { recover: { job: "REPAIR", limit: 2 } }, tell("last")];
  const world = await World.running(network("N", [load(notOk), REPAIR, NEXT]), "1h", { LOAD: [1, 1, 1] });
  expect([world.order.length, await told(world)]).toEqual([5, ["each", "each", "each", "last"]]);
  expect(await world.states("N/1")).toEqual({ run: "not-ok", LOAD: "not-ok", REPAIR: "ok", NEXT: "waiting" });
});

test("when the recovery fails the job is not started again", async () => {
  const world = await World.running(
    network("N", [load([{ recover: { job: "REPAIR", limit: 5 } }, tell("last")]), REPAIR]),
    "1h",
    { LOAD: [7], REPAIR: [1] },
  );
  expect([world.order, await told(world)]).toEqual([["LOAD", "REPAIR"], ["last"]]);
  expect(await world.job("N/1/LOAD")).toMatchObject({
    state: "not-ok",
    exitCode: 7,
    message: expect.stringContaining("its recovery by job REPAIR failed too"),
  });
  await world.steer("N/1", "resubmit");
  await world.pass("1h");
  expect([world.order, (await world.show("N/1")).state]).toEqual([["LOAD", "REPAIR", "LOAD"], "ok"]);
});

test("one recovery job serves two failed jobs in turn", async () => {
  const notOk = [{ recover: { job: "REPAIR" } }];
  const world = await World.running(network("N", [load(notOk), load(notOk, { name: "TWO" }), REPAIR]), "1h", {
    LOAD: [1],
    TWO: [1],
  });
  expect(world.timeline.toSorted()).toEqual([
    "LOAD 12:00",
    "LOAD 12:02",
    "REPAIR 12:01",
    "REPAIR 12:02",
    "TWO 12:00",
    "TWO 12:03",
  ]);
});

test("a recovery network runs to its end first", async () => {
  const fix = network(
    "FIX",
    [
      { name: "F1", script: "sleep 1m" },
      { name: "F2", script: "sleep 1m", after: "F1" },
    ],
    { earliestStart: "23:00" },
  );
  const world = await World.running([fix, network("N", [load([{ recover: { network: "FIX" } }])])], "1h", {
    LOAD: [1],
  });
  expect([world.timeline, (await world.show("FIX/1")).origin]).toEqual([
    ["LOAD 12:00", "F1 12:01", "F2 12:02", "LOAD 12:03"],
    "recovery",
  ]);
});

test("retry backs off, up to its longest wait and its limit", async () => {
  const retry = { limit: 4, wait: "1m", backoff: 3, maxWait: "10m" };
  const world = await World.running(network("N", [load([], { retry, script: "sleep 1m\nexit 1" })]), "1d");
  expect(world.timeline.map((start) => start.slice(8))).toEqual(["00", "02", "06", "16", "27"]);
  expect(await world.job("N/1/LOAD")).toMatchObject({ state: "not-ok", attempt: 5 });
});

test("a timeout is retried; a cancel and a JCL error are not", async () => {
  const jobs = [
    { name: "SLOW", script: "sleep 1h", timeout: "5m", retry: 1 },
    { name: "STOPPED", script: "sleep 1h", retry: 1, endOfJob: { notOk: [tell("stopped")] } },
    { name: "BROKEN", script: "§NONE", retry: 1 },
  ];
  const world = await World.running(network("N", jobs), "1m");
  await world.steer("N/1/STOPPED", "cancel");
  await world.pass("1d");
  expect([world.timeline, await told(world)]).toEqual([["SLOW 12:00", "STOPPED 12:00", "SLOW 12:05"], ["stopped"]]);
  expect((await world.show("N/1")).jobs.map(({ message }) => message)).toEqual([
    "Ended not ok: stopped at its timeout of 5m",
    "Ended not ok: cancelled by admin",
    expect.stringContaining("JCL error"),
  ]);
});

test("a job that finished while the daemon was down is not timed out afterwards", async () => {
  const world = await World.running(network("N", [{ name: "A", script: "sleep 4m", timeout: "5m", retry: 1 }]));
  await world.restart("1h");
  expect(await world.job("N/1/A")).toMatchObject({ state: "ok", attempt: 1 });
});

test("a retry does not wait again for the condition that the first attempt used up", async () => {
  const world = await World.running(
    network("N", [load([], { retry: 1, inputs: [{ condition: "+GO", destructive: true }] })]),
    "0s",
    { LOAD: [1] },
  );
  await world.call("setConditions", { name: "+GO" });
  await world.pass("1h");
  expect(world.order).toEqual(["LOAD", "LOAD"]);
});

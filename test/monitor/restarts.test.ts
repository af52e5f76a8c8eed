/* What a stop leaves behind, and what comes back with a resubmit, a rerun or a caller's retry. */
import { describe, expect, test } from "bun:test";
import { network, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const UTC = { kind: "settings", timezone: "UTC" };
const LOCK = { kind: "resource", name: "LOCK", quantity: 1 };
const top = (more) => network("TOP", [{ name: "CALL", network: "N", ...more }]);

describe("a copy that has never started waits for its inputs again", () => {
  const load = {
    name: "LOAD",
    forEach: "P",
    script: "sleep 5m",
    resources: { LOCK: 1 },
    inputs: { condition: "+STOP", ref: "ABS", absent: true },
  };
  const documents = [LOCK, table({ P: ["a", "b"] }), network("N", [load], { symbolTable: "T" })];

  test.each(["a resubmit", "its caller's retry"])("after %s", async (way) => {
    const world = await World.with(...documents, top({ timeout: "3m", retry: { limit: 1, wait: "1h" } }));
    await world.activate(way === "a resubmit" ? "N" : "TOP");
    await world.call("setConditions", { name: "+STOP", absolute: true });
    if (way === "a resubmit") {
      await world.steer("N/1/LOAD", "cancel");
      await world.steer("N/1/LOAD", "resubmit");
    }
    await world.pass("64m");
    expect([world.order, await world.why("N/1/LOAD-b")]).toEqual([
      ["LOAD-a"],
      [expect.stringContaining("to be absent")],
    ]);
  });
});

test.each([
  ["calls a sub-network", { network: "SUB" }],
  ["has a check", { script: "sleep 5m", endOfJob: { checks: [{ sysout: "BAD" }] } }],
])(
  "a cyclic job that %s makes each cycle once, though its caller's timeout passes while the monitor is down",
  async (_, more) => {
    for (const downAfter of ["1m", "13m"]) {
      const world = await World.with(
        top({ timeout: "30m", retry: { limit: 1, wait: "1m" } }),
        network("N", [{ name: "M", cyclic: { every: "6m", count: 3 }, ...more }]),
        network("SUB", [{ name: "X", script: "sleep 5m" }]),
      );
      await world.activate("TOP");
      await world.pass(downAfter);
      await world.restart("40m");
      await world.pass("2h");
      expect([world.order.length, (await world.show("TOP/1")).state]).toEqual([3, "ok"]);
    }
  },
);

test("after a rerun of the run, a recovery job asks again", async () => {
  const jobs = [
    { name: "A", script: "x", endOfJob: { notOk: [{ recover: { job: "FIX" } }] } },
    { name: "FIX", recoveryOnly: true, script: "x", inputs: { mailbox: "OPS" } },
  ];
  const world = await World.running(network("N", jobs), "1m", { A: [1, 0, 1] });
  await world.call("confirmMail", { id: (await world.call("listMail")).messages[0].id });
  await world.pass("1m");
  await world.steer("N/1", "rerun");
  await world.pass("1m");
  expect(world.order).toEqual(["A", "FIX", "A", "A"]);
});

test("after a rerun of the run, a recovery job that had stood down needs anew what it has used up", async () => {
  const inputs = { condition: "+TOKEN", ref: "ABS", destructive: true };
  const world = await World.with(
    network("N", [
      { name: "A", script: "exit 1", endOfJob: { notOk: [{ recover: { job: "FIX" } }] } },
      { name: "FIX", recoveryOnly: true, script: "exit 1", inputs, retry: { limit: 1, wait: "1h" } },
    ]),
  );
  await world.call("setConditions", { name: "+TOKEN", absolute: true });
  await world.activate("N");
  await world.pass("1m");
  await world.steer("N/1/A", "cancel");
  await world.steer("N/1", "rerun");
  await world.pass("1m");
  expect(world.order).toEqual(["A", "FIX", "A"]);
});

test("a rerun takes again what an earlier job held for the run, and a later one has released", async () => {
  const jobs = [
    { name: "A", script: "x", resources: { LOCK: { quantity: 1, hold: "run" } } },
    { name: "B", after: "A", script: "x", endOfJob: { ok: [{ release: "LOCK" }] } },
  ];
  const rival = network("RIVAL", [{ name: "R", script: "sleep 1h", resources: { LOCK: 1 } }]);
  const world = await World.running([LOCK, network("N", jobs), rival], "1m");
  await world.activate("RIVAL");
  await world.steer("N/1/B", "rerun");
  await world.pass("2h");
  expect(world.timeline).toEqual(["A 12:00", "B 12:00", "R 12:01", "B 13:01"]);
});

describe.each([
  ["a recovery network", { network: "FIX" }, []],
  ["the sub-network of a recovery job", { job: "R" }, [{ name: "R", recoveryOnly: true, network: "FIX" }]],
])("a cancel within %s", (_, recover, more) => {
  const failing = (...notOk) => network("N", [{ name: "A", script: "exit 1", endOfJob: { notOk } }, ...more]);
  const FIX = network("FIX", [{ name: "RESTORE", script: "sleep 10m" }]);

  test("fails each later recovery, until a person resubmits the job", async () => {
    const world = await World.running([failing({ recover: { ...recover, limit: 2 } }, { retry: 1 }), FIX], "1m");
    await world.steer("FIX/1", "cancel");
    await world.pass("1h");
    expect(world.order).toEqual(["A", "RESTORE", "A"]);
    await world.steer("N/1/A", "resubmit");
    await world.pass("1m");
    expect(world.order.slice(3)).toEqual(["A", "RESTORE"]);
  });
});

test("a cancel of a failed job stops its recovery network, which a person has reopened", async () => {
  const job = { name: "A", script: "exit 1", endOfJob: { notOk: [{ recover: { network: "FIX" } }] } };
  const world = await World.running(
    [network("N", [job]), network("FIX", [{ name: "R", script: "sleep 10m" }])],
    "20m",
    { A: [1], R: [1] },
  );
  await world.steer("FIX/1", "resubmit");
  await world.steer("N/1/A", "cancel");
  expect((await world.show("FIX/1")).state).toBe("not-ok");
});

describe("a start that is cancelled after a lead has activated it", () => {
  const early = (job) =>
    network(
      "N",
      [
        { name: "A", script: "x", ...job },
        { name: "B", script: "x" },
      ],
      { schedule: { at: ["13:00", "14:00", "15:00"], lead: "4h" } },
    );
  const cancelStart = async (world, run) =>
    world.call("cancelActivation", {
      id: (await world.call("listActivations")).activations.find((one) => one.run === run).id,
    });

  test("does not count for a later run that is cancelled at that time", async () => {
    const world = await World.with(UTC, early({ inputs: { condition: "NEVER", ref: "RUN-1" } }));
    await world.steer("N/3", "cancel");
    await cancelStart(world, 2);
    await world.steer("N/3", "resubmit");
    expect((await world.why("N/3/A"))[0]).toContain("of run 1");
  });

  test("takes back the outputs of a job that was forced ok", async () => {
    const world = await World.with(UTC, early({ outputs: "DONE" }));
    await world.steer("N/1/A", "cancel");
    await world.steer("N/1/A", "force-ok");
    await cancelStart(world, 1);
    expect((await world.call("listConditions")).conditions).toEqual([]);
  });
});

test("early warning watches a job that is rerun in a run that is still open", async () => {
  const jobs = [
    { name: "A", script: "sleep 40m", estimate: "40m", deadline: "13:00" },
    { name: "LONG", script: "sleep 5h" },
  ];
  const world = await World.running(network("N", jobs), "45m");
  await world.steer("N/1/A", "rerun");
  await world.pass("14m");
  expect(await world.log({ code: "JNT3014" })).toHaveLength(1);
});

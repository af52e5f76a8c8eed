import { describe, expect, test } from "bun:test";
import { network, routine } from "../support/files.ts";
import { World } from "../support/world.ts";

const LOCK = { kind: "resource", name: "LOCK", quantity: 1 };
/** N calls MID, which calls SUB. */
const nested = (jobs, call = {}, head = {}) => [
  network("SUB", jobs),
  network("MID", [{ name: "INNER", network: "SUB" }]),
  network(
    "N",
    [
      { name: "CALL", network: "MID", ...call },
      { name: "NEXT", script: "x", after: "CALL" },
    ],
    head,
  ),
];
const RETRY = { retry: { limit: 3, wait: "1m" } };

describe("a caller's retry", () => {
  test("starts a failed job again, which keeps the count of its own retries", async () => {
    const world = await World.running(nested([{ name: "PAY", script: "exit 1", retry: 1 }], { retry: 1 }), "1h");
    expect(world.order).toEqual(["PAY", "PAY", "PAY"]);
  });

  test.each(["SUB/1/PAY", "SUB/1", "MID/1/INNER", "MID/1"])(
    "does not undo a cancel of %s, and a resubmission does",
    async (address) => {
      const world = await World.running(nested([{ name: "PAY", script: "sleep 5m" }], RETRY), "1m");
      await world.steer(address, "cancel");
      await world.restart("1h");
      expect([world.order, (await world.job("N/1/CALL")).attempt]).toEqual([["PAY"], 1]);
      await world.steer("N/1/CALL", "resubmit");
      await world.pass("1h");
      expect(world.order).toEqual(["PAY", "PAY", "NEXT"]);
    },
  );

  test("does not go on with a job that had failed before its run was cancelled", async () => {
    const world = await World.running(
      nested(
        [
          { name: "A", script: "exit 1" },
          { name: "B", script: "sleep 5m" },
        ],
        RETRY,
      ),
      "1m",
    );
    await world.steer("SUB/1", "cancel");
    await world.pass("1h");
    expect(world.order).toEqual(["A", "B"]);
  });

  test("does not start a job past its latest start", async () => {
    const world = await World.running(
      nested([{ name: "PAY", script: "x", earliestStart: "12:30", latestStart: "12:40" }], {
        timeout: "10m",
        retry: { limit: 3, wait: "1h" },
      }),
      "9h",
    );
    expect([world.order, (await world.job("SUB/1/PAY")).message]).toEqual([
      [],
      expect.stringContaining("latest start"),
    ]);
  });

  test.each(["activation", "submission"])("does not overrule the %s exit", async (exit) => {
    const freeze = routine("freeze", 'return { rc: p.network === "SUB" ? 8 : 0 };');
    const world = await World.running(
      [freeze, { kind: "settings", exits: { [exit]: "freeze" } }, ...nested([{ name: "PAY", script: "x" }], RETRY)],
      "1h",
    );
    expect([world.order, (await world.job("N/1/CALL")).attempt]).toEqual([[], 1]);
  });
});

test("deactivating says what follows for the caller, which is not retried", async () => {
  const jobs = [
    { name: "A", script: "x", earliestStart: "20:00" },
    { name: "B", script: "x", earliestStart: "20:00" },
  ];
  const world = await World.running(nested(jobs, RETRY));
  expect((await world.steer("SUB/1/A", "deactivate")).text).toContain(
    "DEFAULT/MID/1/INNER, goes on only when the rest of this run has ended ok",
  );
  expect((await world.steer("SUB/1", "deactivate")).text).toContain(
    "DEFAULT/MID/1/INNER, ends not ok, and is not retried",
  );
  await world.pass("9h");
  expect([world.order, await world.states("N/1")]).toEqual([[], { run: "not-ok", CALL: "not-ok", NEXT: "waiting" }]);
  await world.steer("N/1/CALL", "resubmit");
  await world.pass("1h");
  expect(world.started.map(({ run, job }) => `${run}/${job}`)).toEqual(["2/A", "2/B", "1/NEXT"]);
});

test.each([
  ["a recovery that failed", { endOfJob: { notOk: [{ recover: { network: "BAD" } }] } }],
  ["a retry that is yet to come", { retry: { limit: 1, wait: "50m" } }],
])("a mended sub-network mends its callers after %s", async (_, call) => {
  const documents = [network("BAD", [{ name: "FIX", script: "x" }]), ...nested([{ name: "LOAD", script: "x" }], call)];
  const world = await World.running(documents, "5m", { LOAD: [1], FIX: [1] });
  await world.steer("SUB/1", "resubmit");
  await world.pass("1m");
  expect((await world.show("N/1")).state).toBe("ok");
});

describe("resources", () => {
  const backup = network("BACKUP", [{ name: "DUMP", script: "sleep 30m", resources: { LOCK: 1 } }]);
  const HOLDERS = [
    ["its run", {}, { resources: { LOCK: 1 } }],
    ["the calling job", { resources: { LOCK: 1 } }, {}],
  ];

  test.each(HOLDERS)("a reopened sub-network waits for what %s declares, and gives it back", async (_, call, head) => {
    const world = await World.running(
      [LOCK, backup, ...nested([{ name: "LOAD", script: "sleep 10m" }], call, head)],
      "20m",
      { LOAD: [1] },
    );
    await world.activate("BACKUP");
    await world.steer("SUB/1/LOAD", "resubmit");
    await world.pass("35m");
    await world.activate("BACKUP");
    await world.pass("2h");
    expect(world.timeline.filter((start) => !start.startsWith("NEXT"))).toEqual([
      "LOAD 12:00",
      "DUMP 12:20",
      "LOAD 12:50",
      "DUMP 13:00",
    ]);
    expect((await world.call("listResources")).resources[0].used).toBe(0);
  });

  test.each(HOLDERS)(
    "the unit that %s holds is lent to one job at a time, ahead of the queue",
    async (_, call, head) => {
      const jobs = ["A", "B"].map((name) => ({
        name,
        script: "sleep 10m",
        resources: { LOCK: 1 },
        earliestStart: "12:10",
      }));
      const world = await World.running([LOCK, backup, ...nested(jobs, call, head)]);
      await world.activate("BACKUP");
      await world.pass("15m");
      expect((await world.call("listResources")).resources).toMatchObject([
        { used: 1, holders: [{ borrowed: 0 }, { borrowed: 1 }] },
      ]);
      await world.pass("1h");
      expect(world.timeline.filter((start) => !start.startsWith("NEXT"))).toEqual(["A 12:10", "B 12:20", "DUMP 12:30"]);
    },
  );

  test("a borrowed unit counts once its lender is gone, also after clean-up", async () => {
    const resources = { LOCK: { quantity: 1, hold: "until-released" } };
    const world = await World.running([LOCK, ...nested([{ name: "A", script: "x", resources }], { resources })], "1m");
    await world.apply(...nested([{ name: "A", dummy: true }]));
    await world.activate("N");
    await world.pass("16d");
    expect((await world.show("N/1")).state).toBe("ok");
    await world.call("releaseResource", { name: "LOCK", owner: "DEFAULT", network: "N" });
    expect((await world.call("listResources")).resources).toMatchObject([{ used: 1, holders: [{ borrowed: 0 }] }]);
  });

  test("a reopened sub-network waits for its caller's exclusive condition", async () => {
    const inputs = [{ condition: "+DB", ref: "ABS", exclusive: true }];
    const world = await World.with(
      network("OTHER", [{ name: "USE", script: "sleep 30m", inputs }]),
      ...nested([{ name: "LOAD", script: "x" }], { inputs }),
    );
    world.failing({ LOAD: [1] });
    await world.call("setConditions", { name: "+DB", absolute: true });
    await world.activate("N");
    await world.pass("1m");
    await world.activate("OTHER");
    await world.steer("SUB/1", "resubmit");
    await world.pass("1h");
    expect(world.timeline).toEqual(["LOAD 12:00", "USE 12:01", "LOAD 12:31", "NEXT 12:31"]);
  });
});

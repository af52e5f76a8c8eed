import { describe, expect, test } from "bun:test";
import { network, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const UTC = { timezone: "UTC" };
const job = (name, more = {}) => ({ name, script: "x", ...more });
const next = async (world) => (await world.call("listActivations")).activations[0];
const LIST = table({ L: ["a", "b", "c"] });

describe("a job that met a calendar gap", () => {
  const calendar = (...years) => ({ kind: "calendar", name: "C", years });
  const deadline = { at: "06:00", workdays: 1 };
  const other = network("O", [job("X", { outputs: ["GO"] })], UTC);
  const inputs = [{ condition: "GO", network: "O" }];
  const define = async (keys, head = {}, now = "2027-12-31T12:00:00Z") => {
    const world = new World(now);
    await world.apply(
      calendar(2027),
      other,
      network("N", [job("A", keys), job("B")], { ...UTC, calendar: "C", ...head }),
    );
    return world;
  };
  const mend = async (world, action = "resubmit") => {
    await world.apply(calendar(2027, 2028));
    await world.steer("N/1", action);
  };
  const startsOfA = (world) => world.timeline.filter((one) => one.startsWith("A"));

  test("starts no cycle after its until", async () => {
    const world = await define({ deadline, cyclic: { every: "1h", until: "15:00" } });
    await world.activate("N");
    await mend(world);
    await world.pass("2d");
    expect(startsOfA(world).length).toBe(4);
  });

  test("fails again while the gap is there", async () => {
    const world = await define({ deadline });
    await world.activate("N");
    await world.steer("N/1", "resubmit");
    await world.pass("1m");
    expect(await world.states("N/1")).toMatchObject({ A: "not-ok", B: "ok" });
  });

  test("keeps its earliest start", async () => {
    const world = await define({ deadline, earliestStart: "22:00" });
    await world.activate("N");
    await mend(world);
    await world.pass("1h");
    expect(startsOfA(world)).toEqual([]);
  });

  test("waits for the scheduled start of its early run", async () => {
    const world = await define({ deadline }, { schedule: { at: "22:00", lead: "12h" } });
    await mend(world);
    await world.pass("1h");
    expect(startsOfA(world)).toEqual([]);
  });

  test("does not run on a day on which it is not due", async () => {
    const world = await define({ onlyOn: { workdays: [-1] } }, {}, "2028-01-03T12:00:00Z");
    await world.activate("N");
    await world.pass("1m");
    await mend(world, "rerun");
    await world.pass("1h");
    expect(startsOfA(world)).toEqual([]);
  });

  test("does not break activate, if it has another network's condition", async () => {
    const world = await define({ deadline, inputs });
    await world.activate("N");
    await world.pass("1m");
    expect(await world.states("N/1")).toMatchObject({ A: "not-ok", B: "ok" });
  });

  test("runs when resubmitted, if it has another network's condition", async () => {
    const world = await define({ deadline, inputs }, { schedule: { at: "13:00" } });
    await world.activate("O");
    await world.pass("2h");
    await mend(world);
    await world.pass("1m");
    expect(await world.states("N/1")).toMatchObject({ run: "ok" });
  });
});

test("a later latest start of the run does not fail a job that is not due", async () => {
  const jobs = [
    job("A", { script: "sleep 2h", inputs: ["+GO"] }),
    job("B", { after: "A", onlyOn: { weekdays: ["sun"] }, endOfJob: { notOk: [{ activate: "ALARM" }] } }),
  ];
  const outcome = async (extend) => {
    const world = await World.running([
      network("N", jobs, { ...UTC, latestStart: "12:30" }),
      network("ALARM", [job("X")]),
    ]);
    if (extend) await world.on("N/1", "setRunTimeFrame", { latestStart: "13:00" });
    await world.call("setConditions", { name: "+GO" });
    await world.pass("3h");
    return { ...(await world.states("N/1")), order: world.order };
  };
  expect(await outcome(true)).toEqual(await outcome(false));
});

describe("a run's time-frame and its recovery job", () => {
  const A = job("A", { endOfJob: { notOk: [{ recover: { job: "R" } }] } });
  const waitingRepairer = (...more) => [
    { kind: "resource", name: "X", quantity: 0 },
    network("N", [A, job("R", { recoveryOnly: true, resources: { X: 1 } }), ...more], { ...UTC, latestStart: "12:15" }),
  ];

  test("does not start a recovery job that nobody waits for", async () => {
    const world = await World.running(waitingRepairer(job("B", { after: "A" })), "1m", { A: [1] });
    await world.on("N/1", "setRunTimeFrame", { latestStart: "12:30" });
    await world.pass("1h");
    await world.steer("N/1/A", "force-ok").catch(() => world.steer("N/1/A", "cancel"));
    await world.call("setResource", { name: "X", quantity: 1 });
    await world.on("N/1", "setRunTimeFrame", { latestStart: "20:00" });
    await world.pass("1h");
    expect(world.order).not.toContain("R");
  });

  test("leaves it no latest start for a rerun", async () => {
    const world = await World.running(waitingRepairer(), "1m", { A: [1, 1] });
    await world.on("N/1", "setRunTimeFrame", { latestStart: "12:30" });
    await world.steer("N/1/A", "cancel");
    await world.call("setResource", { name: "X", quantity: 1 });
    await world.pass("1h");
    await world.steer("N/1", "rerun");
    await world.pass("1h");
    expect(world.order).toEqual(["A", "A", "R", "A"]);
  });

  test("brings it forward with the run", async () => {
    const jobs = [A, job("R", { recoveryOnly: true })];
    const world = await World.running(network("N", jobs, { ...UTC, earliestStart: "22:00" }), "0s", { A: [1] });
    await world.on("N/1", "setRunTimeFrame", { earliestStart: "12:00" });
    await world.pass("1h");
    expect(world.order).toEqual(["A", "R", "A"]);
  });
});

test("copies keep the earliest start that a person gave their job, when the start is moved", async () => {
  const head = { ...UTC, symbolTable: "T", hold: "x", schedule: { at: "14:00", lead: "5h" } };
  const world = await World.with(LIST, network("N", [job("A", { forEach: "L" }), job("P")], head));
  for (const name of ["A", "P"]) await world.on(`N/1/${name}`, "setJobTimeFrame", { earliestStart: "18:00" });
  await world.steer("N/1", "release");
  await world.call("moveActivation", { id: (await next(world)).id, to: "15:00" });
  await world.pass("7h");
  expect(world.timeline.toSorted()).toEqual(["A-a 18:00", "A-b 18:00", "A-c 18:00", "P 18:00"]);
});

test("the cancel of an early run lasts when its log entry has expired", async () => {
  const at = (time) => network("N", [job("A")], { ...UTC, schedule: { at: time, days: [6], lead: "6d" } });
  const world = await World.with({ kind: "settings", retention: { log: "1d" } }, at("14:00"));
  await world.steer("N/1", "cancel");
  await world.pass("3d");
  await world.apply(at("15:00"));
  await world.pass("3d");
  expect(world.order).toEqual([]);
});

test("a latest start for a job that is repeated is answered with a caveat", async () => {
  const world = await World.running(network("N", [job("A", { retry: { limit: 1, wait: "1h" } })], UTC), "1m", {
    A: [1],
  });
  expect((await world.on("N/1/A", "setJobTimeFrame", { latestStart: "12:30" })).text).toContain(
    "no latest start binds",
  );
});

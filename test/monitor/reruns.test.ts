import { describe, expect, test } from "bun:test";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const job = (name, more = {}) => ({ name, script: "x", ...more });
const SETTER = job("I", { outputs: ["X"] });
const RESET = { outputs: [{ condition: "X", reset: true }] };
const USE_UP = { inputs: [{ condition: "X", destructive: true }] };
const AWAITS_ABSENCE = job("S", { after: "I", inputs: [{ condition: "X", absent: true }] });

describe("a rerun takes back the resets of its jobs", () => {
  test("so a job that waits for the absence keeps its place, also across a restart", async () => {
    const resetter = job("P", { after: "I", script: "sleep 10m", ...RESET });
    const world = await World.running(network("N", [SETTER, resetter, AWAITS_ABSENCE]), "20m");
    await world.steer("N/1/P", "rerun");
    await world.restart();
    expect(await world.why("N/1/S")).toEqual(["job P to reset condition X again"]);
    await world.pass("1h");
    await world.steer("N/1/P", "rerun");
    await world.pass("1h");
    expect(world.timeline.join()).toBe("I 12:00,P 12:00,S 12:10,P 12:20,S 12:30,P 13:20,S 13:30");
  });

  test("so the run is not ok if the job that is to reset it fails", async () => {
    const jobs = [SETTER, job("P", { after: "I", ...RESET }), AWAITS_ABSENCE];
    const world = await World.running(network("N", jobs), "1m", { P: [0, 1] });
    await world.steer("N/1/P", "rerun");
    await world.pass("1m");
    expect(await world.states("N/1")).toMatchObject({ run: "not-ok", S: "waiting" });
    await world.steer("N/1/P", "force-ok");
    await world.pass("1m");
    expect((await world.show("N/1")).state).toBe("ok");
  });

  test.each([
    ["an output", { inputs: ["X"], ...RESET }],
    ["a destructive input", USE_UP],
    ["the copies' destructive input", { ...USE_UP, forEach: "V" }],
  ])("so a job has again what it has reset by %s, and no other job gets it", async (_, more) => {
    const other = job("OTHER", { inputs: ["X"], earliestStart: "12:30" });
    const jobs = [SETTER, job("A"), job("P", { after: "A", ...more }), other];
    const world = await World.running(
      [table({ V: ["a"] }), network("N", jobs, { timezone: "UTC", symbolTable: "T" })],
      "1h",
    );
    await world.steer("N/1/A", "rerun");
    await world.pass("1h");
    expect(world.order.map((name) => name[0]).join("")).toBe("IAPAP");
    expect(await world.states("N/1")).toMatchObject({ P: "ok", OTHER: "waiting" });
  });

  test.each(["N/1", "N/1/I"])("but waits for the condition if %s sets it again", async (address) => {
    const jobs = [{ ...SETTER, script: "sleep 10m" }, job("P", USE_UP)];
    const world = await World.running(network("N", jobs), "20m");
    await world.steer("N/1/P", "rerun");
    await world.pass("1m");
    await world.steer(address, "rerun");
    await world.pass("1h");
    expect(world.timeline.join()).toBe("I 12:00,P 12:10,P 12:20,I 12:21,P 12:31");
  });
});

test("a sub-network that is rerun after clean-up still needs its caller's lock", async () => {
  const world = await World.running(
    [
      { kind: "resource", name: "L", quantity: 1 },
      network("N", [{ name: "C", network: "S" }, job("O")], { resources: { L: 1 } }),
      network("S", [job("X")]),
      network("M", [job("H", { script: "sleep 1h", resources: { L: 1 } })]),
    ],
    "1h",
  );
  await world.activate("N", { job: "O" });
  await world.pass("16d");
  await world.activate("M");
  await world.steer("S/1", "rerun");
  await world.pass("2h");
  expect(world.timeline.slice(-2)).toEqual(["H 13:00", "X 14:00"]);

  await world.activate("S");
  await world.pass("16d");
  const { runs } = await world.call("listRuns");
  expect(runs.map(({ network, run }) => `${network}/${run}`).sort()).toEqual(["M/1", "N/2", "S/2"]);
});

test("a rerun of a run forgets a symbol that its own routine job had set", async () => {
  const world = await World.running(
    [
      routine("go", `await api.symbols.set({ symbols: { GO: "yes" } });`),
      table({ GO: "no" }),
      network(
        "N",
        [
          job("P", { script: "sleep 10m" }),
          { name: "R", after: "P", routine: "go" },
          job("Z", { inputs: [{ symbol: "GO", value: "yes" }] }),
        ],
        { symbolTable: "T" },
      ),
    ],
    "20m",
  );
  expect(world.timeline).toEqual(["P 12:00", "Z 12:10"]);
  await world.steer("N/1", "rerun");
  await world.pass("20m");
  expect(world.timeline).toEqual(["P 12:00", "Z 12:10", "P 12:20", "Z 12:30"]);
});

test("a rerun forgets a symbol that its sub-network's routine job had set in it", async () => {
  const jobs = [job("A", { env: { V: "§X" } }), { name: "B", after: "A", network: "S" }];
  const documents = [
    routine("set", `await api.symbols.set({ network: "N", run: 1, symbols: { X: "dirty" } })`),
    table({ X: "clean" }),
    network("N", jobs, { symbolTable: "T" }),
    network("S", [{ name: "Y", routine: "set" }]),
  ];
  const world = await World.running(documents, "10m");
  await world.steer("N/1", "rerun");
  await world.pass("10m");
  expect(world.started.map(({ launch }) => launch.env.V)).toEqual(["clean", "clean"]);
});

test.each([
  ["plain job", {}, "A"],
  ["copy", { forEach: "P" }, "A-a"],
])("rerun --only of a %s that then fails keeps a waiting successor back", async (_, more, name) => {
  const jobs = [
    { name: "A", script: "sleep 5m", ...more },
    { name: "Z", after: "A", script: "x", earliestStart: "14:00" },
  ];
  const world = await World.running(
    [table({ P: ["a", "b"] }), network("N", jobs, { symbolTable: "T", timezone: "UTC" })],
    "30m",
    { [name]: [0, 1] },
  );
  await world.steer(`N/1/${name}`, "rerun", { only: true });
  await world.pass("3h");
  expect([(await world.job(`N/1/${name}`)).state, world.order.includes("Z")]).toEqual(["not-ok", false]);
});

const flagOn4 = (condition) => ({
  endOfJob: { maxExitCode: 4, checks: [{ exitCode: 4, means: "nothing", actions: [{ condition }] }] },
});

test("the rerun of one copy keeps the veto that another copy has set", async () => {
  const world = await World.running(
    [
      table({ V: ["a", "b"] }),
      network(
        "N",
        [
          job("F", { forEach: "V", ...flagOn4("REJECTS") }),
          job("PUBLISH", { after: ["F"], inputs: [{ condition: "REJECTS", absent: true }] }),
        ],
        { symbolTable: "T" },
      ),
    ],
    "1m",
    { "F-a": [4], "F-b": [8] },
  );
  await world.steer("N/1/F-b", "rerun");
  await world.pass("1h");
  expect(world.order).not.toContain("PUBLISH");
});

test("the rerun of a job keeps the veto that another job has set", async () => {
  const world = await World.running(
    network("N", [
      job("A", flagOn4("REJECTS")),
      job("B", flagOn4("REJECTS")),
      job("PUBLISH", { after: ["A", "B"], inputs: [{ condition: "REJECTS", absent: true }] }),
    ]),
    "1m",
    { A: [4] },
  );
  await world.steer("N/1/B", "rerun", { only: true });
  await world.pass("1h");
  expect(world.order).toEqual(["A", "B", "B"]);
});

test("the rerun of a job keeps the go-ahead that another job has set", async () => {
  const world = await World.running(
    network("N", [
      job("A", flagOn4("NEW-DATA")),
      job("B", flagOn4("NEW-DATA")),
      job("LOAD", { after: ["A", "B"], inputs: ["NEW-DATA"] }),
    ]),
    "1m",
    { A: [4], B: [8] },
  );
  await world.steer("N/1/B", "rerun");
  await world.pass("1h");
  expect(world.order).toContain("LOAD");
});

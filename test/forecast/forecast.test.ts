import { describe, expect, test } from "bun:test";
import { fields } from "../../src/definitions/base/values.ts";
import { forecastDifference } from "../../src/forecast/difference.ts";
import { simulate } from "../../src/forecast/simulate.ts";
import { ADMINISTRATOR } from "../../src/monitor/rights/actor.ts";
import { beginsAfresh, forecastFields } from "../../src/operations/reports/forecast-request.ts";
import { copyForSimulation } from "../../src/store/home/scratch-copy.ts";
import { network, routine, seededRandom, table, yaml } from "../support/files.ts";
import { World } from "../support/world.ts";

const SEED = Number(process.env.SEED ?? 1);
const UTC = { kind: "settings", timezone: "UTC" };
const nightly = (name, jobs, at = "22:00", more = {}) => network(name, jobs, { schedule: { at }, ...more });
const job = (name, estimate, more = {}) => ({ name, estimate, script: `sleep ${estimate}`, ...more });
const DAY = { from: "2027-03-01", to: "2027-03-01" };

/** In this process; the operation starts another for it. */
function forecast(world, input = DAY, actor = ADMINISTRATOR) {
  const request = fields(forecastFields).parse(input);
  const isAfresh = beginsAfresh(request, world.now.slice(0, 10));
  const state = copyForSimulation(world.store.database.filename, !isAfresh);
  return simulate({ state, request, actor, nowMs: world.clock.now(), isAfresh }, request, () => {});
}

const timesOf = ({ runs }) =>
  Object.fromEntries(
    runs.flatMap((run) =>
      run.jobs.map((one) => [one.name, `${one.startedAt?.slice(11, 16)}-${one.endedAt?.slice(11, 16)}`]),
    ),
  );
const pathOf = ({ criticalPath }) =>
  criticalPath.map(
    ({ job, waitedFor }) => `${job}${waitedFor?.kind && waitedFor.kind !== "job" ? ` (${waitedFor.kind})` : ""}`,
  );

function randomBatch(random) {
  const pick = (...choices) => choices[Math.floor(random() * choices.length)];
  const sometimes = (value, share = 0.25) => (random() < share ? value : undefined);
  const jobs = (index, count) =>
    Array.from({ length: count }, (_, n) => {
      const estimate = `${1 + Math.floor(random() * 5400)}s`;
      const type = pick(
        {},
        {},
        {},
        {},
        { script: undefined, dummy: true },
        index < 4 ? { script: undefined, estimate: undefined, network: "SUB" } : {},
      );
      const inputs =
        index > 0 &&
        index < 4 &&
        sometimes({
          condition: "DONE",
          network: `N${index - 1}`,
          ref: pick("DAT", "DAT", "DAT-1", "ANY"),
          exclusive: sometimes(true),
        });
      return job(`J${n}`, estimate, {
        ...type,
        after: Array.from({ length: n }, (_, before) => `J${before}`).filter(() => random() < 0.3),
        inputs: inputs || undefined,
        outputs: n === count - 1 ? ["DONE"] : undefined,
        resources: type.network ? undefined : sometimes({ [pick("DB", "TAPE")]: pick(1, 1, 2) }, 0.4),
        node: pick(undefined, undefined, "db1", "pool"),
        earliestStart: sometimes(pick("03:00", "15:30", { at: "01:00", days: 1 }), 0.1),
        exceptOn: sometimes({ weekdays: ["tue"] }, 0.1),
        cyclic: Object.keys(type).length === 0 ? sometimes({ every: "40m", count: 3 }, 0.1) : undefined,
      });
    });
  return [
    { ...UTC, maxRunningJobs: pick(1, 2, 4) },
    { kind: "resource", name: "DB", quantity: 2 },
    { kind: "resource", name: "TAPE", quantity: 3 },
    { kind: "node", name: "db1", type: "ssh", host: "db1.example.com", maxJobs: pick(1, 2) },
    {
      kind: "node",
      name: "pool",
      type: "group",
      members: ["db1", "local"],
      choose: pick("least-busy", "first-available"),
    },
    { kind: "calendar", name: "BANK", workdays: ["mon", "tue", "wed", "thu", "fri"], holidays: ["2027-03-03"] },
    network("SUB", jobs(4, 3)),
    ...[0, 1, 2, 3].map((index) =>
      nightly(`N${index}`, jobs(index, 8), pick("00:30", "13:00", "18:00", "23:45"), {
        calendar: sometimes("BANK"),
        timezone: pick("UTC", "Asia/Tokyo", "America/New_York"),
      }),
    ),
  ];
}

test.each(Array.from({ length: 12 }, (_, n) => SEED * 100 + n))(
  "the forecast is what the monitor then does, job for job (seed %d)",
  async (seed) => {
    const random = seededRandom(seed);
    const world = await World.with(...randomBatch(random));
    await world.pass(`${Math.floor(random() * 40 * 60)}m`);
    const { runs } = await forecast(world, { from: "2027-03-01", to: "2027-03-05" });
    await world.pass("2027-03-09T00:00:00Z");
    const plain = ({ network, run, date, jobs }) => [
      network,
      run,
      date,
      jobs.map(({ name, state, startedAt, endedAt, node }) => [name, state, startedAt, endedAt, node]),
    ];
    const ended = runs.filter(({ endedAt }) => endedAt !== null);
    const real = await Promise.all(ended.map(({ network, run }) => world.show(`${network}/${run}`)));
    expect(ended.length).toBeGreaterThan(2);
    expect(ended.map(plain)).toEqual(real.map(plain));
  },
);

test("a job lasts the median of its recent runs, else its estimate, else the default", async () => {
  const world = await World.with(
    UTC,
    nightly("N", [job("A", "1h"), job("B", "20m", { after: "A" }), { name: "C", after: "B", script: "x" }]),
  );
  for (const minutes of [10, 500, 30]) {
    world.behave = () => ({ durationMs: minutes * 60_000 });
    await world.activate("N", { job: "A" });
    await world.pass(`${minutes}m`);
  }
  const result = await forecast(world, { ...DAY, defaultDuration: "5m" });
  expect(timesOf(result)).toEqual({ A: "22:00-22:30", B: "22:30-22:50", C: "22:50-22:55" });
  expect(result.assumptions).toMatchObject([{ kind: "duration", job: "C", text: expect.stringContaining("5m") }]);
});

test("it lists what it assumes, runs no code, sends nothing and changes nothing", async () => {
  const inputs = [{ file: "/in/bank.csv" }, { routine: "never" }, { mailbox: "OPS" }, { variable: "V", value: "1" }];
  const ok = [{ message: "done", to: "a@example.com" }, { routine: "never" }, { symbol: "ROWS", fromSysout: "(\\d+)" }];
  const world = await World.with(
    { ...UTC, exits: { submission: "never" } },
    routine("never", "return { rc: 8 };"),
    table({ ASKED: { prompt: "always" }, PW: { secret: true, value: "hunter2" } }),
    nightly(
      "N",
      [
        job("A", "1h", { inputs, endOfJob: { ok }, env: { PW: "§PW" } }),
        { name: "B", after: "A", routine: "never", estimate: "2m" },
      ],
      "22:00",
      { symbolTable: "T" },
    ),
  );
  const before = world.store.database.serialize();
  const result = await forecast(world);
  expect([result.runs[0].state, timesOf(result)]).toEqual(["ok", { A: "22:00-23:00", B: "23:00-23:02" }]);
  expect(result.assumptions.map(({ kind }) => kind)).toEqual([
    "file",
    "routine",
    "routine",
    "routine",
    "mailbox",
    "mailbox",
    "value",
    "value",
  ]);
  expect([world.started, world.sent, world.store.database.serialize().equals(before)]).toEqual([[], [], true]);
});

test("it goes on from what runs now, and follows a run past the range to its end", async () => {
  const world = await World.running(
    [UTC, network("N", [job("A", "1h"), job("B", "3d", { after: "A" }), job("C", "1m", { after: "B" })])],
    "20m",
  );
  const { runs } = await forecast(world);
  expect(runs.map(({ jobs }) => jobs.map(({ endedAt }) => endedAt.slice(5, 16)))).toEqual([
    ["03-01T13:00", "03-04T13:00", "03-04T13:01"],
  ]);
  expect(runs[0].jobs[0].startedAt).toBe("2027-03-01T12:00:00.000Z");
});

describe("findings", () => {
  test("the critical path leads across networks, through a sub-network, and through waits for a resource and a slot", async () => {
    const world = await World.with(
      UTC,
      { kind: "resource", name: "DB", quantity: 1 },
      { kind: "node", name: "db1", type: "ssh", host: "db1", maxJobs: 1 },
      nightly(
        "EARLY",
        [job("HOG", "1h", { node: "db1" }), job("HOLD", "1h", { node: "db1", resources: { DB: 1 } })],
        "13:00",
      ),
      network("SUB", [job("INNER", "30m", { resources: { DB: 1 } }), job("ASIDE", "1m")]),
      nightly("FEED", [{ name: "CALL", network: "SUB", outputs: ["FED"] }], "14:30"),
      nightly(
        "LATE",
        [job("IDLE", "1m"), job("LAST", "10m", { inputs: { condition: "FED", network: "FEED" } })],
        "13:00",
        { deadline: "15:00" },
      ),
    );
    const { deadlines, resources } = await forecast(world);
    expect(deadlines).toMatchObject([
      { network: "LATE", job: null, missed: true, lateByMs: 40 * 60_000, resources: ["DB"] },
    ]);
    expect(pathOf(deadlines[0])).toEqual(["HOG", "HOLD (slot)", "INNER (resource)", "LAST (outside-condition)"]);
    expect(resources).toEqual([
      { name: "DB", quantity: 1, peak: 1, peakAt: "2027-03-01T14:00:00.000Z", waits: 1, waitedMs: 30 * 60_000 },
    ]);
  });

  const weekdays = [
    UTC,
    network("DAILY", [job("CLOSE", "1h", { outputs: ["CLOSED"] })], { schedule: { cron: "0 22 * * mon-fri" } }),
    nightly(
      "REPORT",
      [
        job("A", "1m", { inputs: { condition: "CLOSED", network: "DAILY", ref: "DAT-1" } }),
        job("B", "1m", { after: "A" }),
      ],
      "06:00",
    ),
  ];

  test("a job that never starts comes with the condition that nobody sets that day", async () => {
    const { stuck, assumptions } = await forecast(await World.with(...weekdays), {
      from: "2027-06-05",
      to: "2027-06-08",
      afresh: true,
    });
    expect(stuck.map(({ date, job, isRoot }) => `${date} ${job} ${isRoot}`)).toEqual([
      "2027-06-06 A true",
      "2027-06-06 B false",
      "2027-06-07 A true",
      "2027-06-07 B false",
    ]);
    expect(stuck[0].reason).toBe(
      "Waits for condition DEFAULT/DAILY/CLOSED of 2027-06-05, set by DAILY/CLOSE, whose network has no run of 2027-06-05, and none is scheduled",
    );
    expect(assumptions.map(({ text }) => text)).toEqual([
      "condition DEFAULT/DAILY/CLOSED of 2027-06-04 was set before the forecast begins",
    ]);
  });

  test("the day before a forecast is not taken on trust if its setter had no run then", async () => {
    const { stuck } = await forecast(await World.with(...weekdays), { from: "2027-06-07", to: "2027-06-07" });
    expect(stuck).toHaveLength(2);
  });

  test("a job that misses its latest start never starts", async () => {
    const world = await World.with(
      UTC,
      nightly("N", [job("A", "1h"), job("B", "1m", { after: "A", latestStart: "22:30" })]),
    );
    expect((await forecast(world)).stuck).toMatchObject([
      { job: "B", reason: expect.stringContaining("latest start") },
    ]);
  });

  test("a user sees only what they reach, though others' jobs take their resources", async () => {
    const uses = { resources: { DB: 1 } };
    const world = await World.with(
      UTC,
      { kind: "resource", name: "DB", quantity: 1 },
      nightly("SECRET", [job("HIDDEN", "1h", { ...uses, inputs: { file: "/hidden" }, outputs: ["X"] })], "21:30", {
        owner: "OTHER",
      }),
      nightly("N", [
        job("A", "1m", { ...uses, deadline: "22:10" }),
        job("B", "1m", { inputs: { condition: "Y", owner: "OTHER", network: "SECRET" } }),
      ]),
    );
    const actor = { ...ADMINISTRATOR, type: "general" };
    const result = await forecast(world, DAY, actor);
    expect([timesOf(result).A, JSON.stringify(result).match(/hidden/i)]).toEqual(["22:30-22:31", null]);
    await expect(forecast(world, { ...DAY, fail: ["HIDDEN"] }, actor)).rejects.toThrow("no network has the job HIDDEN");
  });
});

describe("what if", () => {
  const jobs = [
    job("GET", "10m", { inputs: { file: "/in/x" }, node: "db1" }),
    job("LOAD", "20m", { after: "GET", retry: 1, resources: { DB: 1 }, deadline: "23:00" }),
    job("OTHER", "15m", { resources: { DB: 1 } }),
  ];
  const batch = [
    UTC,
    { kind: "resource", name: "DB", quantity: 1 },
    { kind: "node", name: "db1", type: "ssh", host: "db1" },
    nightly("N", jobs),
  ];
  const changed = [
    { path: "n.yaml", text: yaml(nightly("N", [jobs[0], { ...jobs[1], estimate: "1h" }, job("NEW", "1m")])) },
  ];

  test.each([
    [{ delay: { "N/GET": "2h" } }, ["GET ok 120", "LOAD ok 115"], 90],
    [{ fail: ["load"] }, ["LOAD not-ok 20"], null],
    [{ resources: { DB: 2 } }, ["LOAD ok -5"], -30],
    [{ nodesDown: ["db1"] }, ["GET waiting null", "LOAD waiting null"], null],
    [{ files: changed }, ["LOAD ok 35", "NEW ok null", "OTHER undefined null"], 10],
  ])("%j shows as a difference", async (whatIf, moved, lateBy) => {
    const world = await World.with(...batch);
    const difference = forecastDifference(await forecast(world), await forecast(world, { ...DAY, ...whatIf }));
    expect(
      difference.jobs.map(({ job, after, shiftMs }) => `${job} ${after?.state} ${shiftMs && shiftMs / 60_000}`),
    ).toEqual(moved);
    expect(difference.deadlines).toMatchObject([
      { before: { lateByMs: -25 * 60_000 }, after: { lateByMs: lateBy && lateBy * 60_000 } },
    ]);
  });

  test("a delay makes a job that is running end later", async () => {
    const world = await World.running([UTC, network("N", [job("A", "1h")])], "20m");
    expect(timesOf(await forecast(world, { ...DAY, delay: { A: "2h" } }))).toEqual({ A: "12:00-15:00" });
  });

  test.each([
    [{ fail: ["LAOD"] }, 'no network has the job LAOD; did you mean "LOAD"?'],
    [{ resources: { BD: 1 } }, "there is no resource BD"],
    [{ nodesDown: ["db2"] }, 'there is no node db2; did you mean "db1"?'],
    [{ nodesDown: ["local"] }, "daemon's own machine"],
    [{ files: [{ path: "n.yaml", text: "kind: network\n" }] }, "nothing was done"],
  ])("%j is refused", async (whatIf, reason) => {
    await expect(forecast(await World.with(...batch), { ...DAY, ...whatIf })).rejects.toThrow(reason);
  });
});

test.each([
  [{ from: "2027-03-01", to: "2028-03-01" }, "has 367 days, and a forecast covers at most 366"],
  [{ from: "2027-03-02", to: "2027-03-01" }, "before it begins"],
  [{ from: "2027-01-01", to: "2027-01-02" }, "is past"],
  [{ from: "2027-03-01", to: "2027-03-31" }, "more than the 500000 jobs"],
])("the range %j is refused", async (range, reason) => {
  const world = await World.with(network("N", [{ name: "A", dummy: true }], { schedule: { cron: "* * * * * *" } }));
  await expect(world.call("startForecast", range)).rejects.toThrow(reason);
});

test("a day's starts after midnight belong to it", async () => {
  const world = await World.with(
    UTC,
    network("N", [job("A", "1m")], { schedule: { at: "22:30", count: 4, every: "2h" } }),
  );
  expect((await forecast(world)).runs).toHaveLength(4);
});

test("a run is followed until a setter of a later day has run", async () => {
  const thursdays = network("LATER", [job("SET", "1h", { outputs: ["X"] })], { schedule: { cron: "0 10 * * thu" } });
  const world = await World.with(
    UTC,
    thursdays,
    nightly("N", [job("A", "1m", { inputs: { condition: "X", network: "LATER", ref: "WEK" } })]),
  );
  expect((await forecast(world)).runs.map(({ endedAt }) => endedAt)).toEqual(["2027-03-04T11:01:00.000Z"]);
});

test("a node that is down holds up those that need its files", async () => {
  const far = { node: "far", file: "/x" };
  const jobs = [
    { name: "COPY", transfer: { from: far, to: { file: "/y" } } },
    job("READ", "1m", { inputs: far }),
    job("FREE", "1m"),
  ];
  const world = await World.with(UTC, { kind: "node", name: "far", type: "ssh", host: "far" }, nightly("N", jobs));
  expect((await forecast(world, { ...DAY, nodesDown: ["far"] })).stuck.map(({ job }) => job)).toEqual(["COPY", "READ"]);
});

test("a later cycle's wait is on the critical path, and what is held now counts in the peak", async () => {
  const uses = { resources: { DB: 1 } };
  const jobs = [
    job("A", "5m", { ...uses, cyclic: { every: "10m", count: 2 }, deadline: "13:00" }),
    job("B", "3h", uses),
  ];
  const world = await World.running([UTC, { kind: "resource", name: "DB", quantity: 1 }, network("N", jobs)]);
  const { deadlines, resources } = await forecast(world);
  expect([pathOf(deadlines[0]).slice(-2), resources[0].peakAt]).toEqual([
    ["B (resource)", "A (resource)"],
    "2027-03-01T12:00:00.000Z",
  ]);
  const withoutRight = { ...ADMINISTRATOR, rights: { ...ADMINISTRATOR.rights, activePrerequisites: "none" } };
  expect((await forecast(world, DAY, withoutRight)).resources).toEqual([]);
});

test("a sub-network that is rerun after its caller has ended waits for the caller's lock", async () => {
  const lock = { resources: { LOCK: 1 } };
  const world = await World.running(
    [
      UTC,
      { kind: "resource", name: "LOCK", quantity: 1 },
      network("N", [{ name: "CALL", network: "SUB" }], lock),
      network("SUB", [job("INNER", "5m")]),
      network("RIVAL", [job("HOLDER", "1h", lock)]),
    ],
    "10m",
  );
  await world.activate("RIVAL");
  await world.steer("SUB/1", "rerun");
  expect(timesOf(await forecast(world))).toMatchObject({ HOLDER: "12:10-13:10", INNER: "13:10-13:15" });
});

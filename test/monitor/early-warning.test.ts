import { describe, expect, test } from "bun:test";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const UTC = { kind: "settings", timezone: "UTC" };
const job = (name, estimate, more = {}) => ({ name, estimate, script: `sleep ${estimate}`, ...more });
const PAGED = { lateMessage: { to: "OPS" } };
const mail = async (world) =>
  (await world.call("listMail")).messages.map(({ at, text }) => `${at.slice(11, 16)} ${text}`);

describe("early warning", () => {
  test("goes out when a running job makes a deadline unreachable, once, and names it", async () => {
    const jobs = [
      job("LOAD", "1h", { script: "sleep 5h" }),
      job("SORT", "30m", { after: "LOAD" }),
      job("PRINT", "30m", { after: "SORT", deadline: "15:00", ...PAGED }),
    ];
    const world = await World.running([UTC, network("N", jobs)], "2h");
    expect(await mail(world)).toEqual([]);
    await world.pass("10s");
    await world.restart();
    expect((await world.job("N/1/PRINT")).willBeLate).toBe(true);
    await world.pass("8h");
    expect(await mail(world)).toEqual([
      expect.stringMatching(
        /^14:00 Late: its deadline 2027-03-01 15:00:00 UTC cannot be met, as DEFAULT\/N\/1\/LOAD has been running since 2027-03-01 12:00:00 UTC, and usually takes 1h;/,
      ),
    ]);
    expect((await world.job("N/1/PRINT")).late).toBe(true);
  });

  test("follows a condition to another network's job that waits for a file", async () => {
    const world = await World.with(
      { ...UTC, pollInterval: "10m" },
      network("DAILY", [job("CLOSE", "1h", { inputs: { file: "/in/bank.csv" }, outputs: ["CLOSED"] })]),
      network("N", [job("A", "1h", { inputs: { condition: "CLOSED", network: "DAILY" } })], {
        deadline: "16:00",
        ...PAGED,
      }),
    );
    for (const name of ["DAILY", "N"]) await world.activate(name);
    await world.pass("6h");
    expect(await mail(world)).toEqual([
      expect.stringMatching(/^14:00 .* as DEFAULT\/DAILY\/1\/CLOSE waits for the file \/in\/bank.csv;/),
    ]);
  });

  test("sees through a resource's holder and a sub-network", async () => {
    const uses = { resources: { DB: 1 } };
    const world = await World.with(
      UTC,
      { kind: "resource", name: "DB", quantity: 1 },
      network("HOG", [job("HOLD", "3h", uses)]),
      network("SUB", [job("INNER", "1h", uses)]),
      network("N", [{ name: "CALL", network: "SUB" }], { deadline: "15:00", ...PAGED }),
    );
    for (const name of ["HOG", "N"]) await world.activate(name);
    await world.pass("2m");
    expect(await mail(world)).toEqual([expect.stringMatching(/HOG\/1\/HOLD has been running.* 1h late/)]);
  });

  test("notices that a sub-network which has yet to be called has become slower", async () => {
    const world = await World.with(
      UTC,
      network("SUB", [job("INNER", "1m")]),
      network("N", [{ name: "CALL", network: "SUB" }], { deadline: "15:00", ...PAGED }),
    );
    await world.activate("N", { hold: true });
    await world.pass("5m");
    await world.apply(network("SUB", [job("INNER", "5h")]));
    await world.pass("20m");
    expect(await mail(world)).toHaveLength(1);
  });

  test("stays silent for a run that just makes it, and speaks again of a deadline that was moved", async () => {
    const world = await World.running(
      [UTC, network("N", [job("A", "1h"), job("B", "1h", { after: "A" })], { deadline: "14:00", ...PAGED })],
      "3h",
    );
    expect(await mail(world)).toEqual([]);
    await world.activate("N", { date: "2027-03-02" });
    for (const deadline of ["2027-03-01 16:00", "2027-03-01 16:30"])
      await world.on("N/2", "setRunTimeFrame", { deadline });
    expect(await mail(world)).toHaveLength(2);
  });
});

test("a job is flagged at twice the median of its recent runs, and its run shows the expected end", async () => {
  const world = await World.with(UTC, network("N", [{ name: "A", script: "x" }, job("B", "5m", { after: "A" })]));
  for (const minutes of [10, 12, 8, 100]) {
    world.behave = ({ env }) => ({ durationMs: (env.JOBNET_JOB === "A" ? minutes : 5) * 60_000 });
    await world.activate("N");
    if (minutes < 100) await world.pass("1h");
  }
  expect(await world.show("N/4")).toMatchObject({
    expectedEnd: "2027-03-01T15:15:00.000Z",
    jobs: [{ expectedEnd: "2027-03-01T15:10:00.000Z", overdue: false }, {}],
  });
  await world.pass("30m");
  expect(await world.show("N/4")).toMatchObject({
    expectedEnd: "2027-03-01T15:35:00.000Z",
    jobs: [{ overdue: true }, { overdue: false }],
  });
  expect((await world.log({ code: "JNT3015" })).map(({ run, text }) => [run, text])).toEqual([
    [4, "Far over its usual time: running for 20m, where 10m is usual"],
  ]);
});

describe("why", () => {
  const DAILY = network(
    "DAILY",
    [{ name: "CLOSE", script: "x", inputs: { file: "/in/bank.csv" }, outputs: ["DAY-CLOSED", "+CLOSED"] }],
    { schedule: { at: "22:00" } },
  );
  const waiter = (input) =>
    network("N", [
      { name: "A", script: "x", inputs: input },
      { name: "B", script: "x", after: "A" },
    ]);

  test("follows the chain to its root across networks", async () => {
    const world = await World.running([
      { ...UTC, pollInterval: "1h" },
      DAILY,
      waiter({ condition: "DAY-CLOSED", network: "DAILY" }),
    ]);
    const condition = "condition DEFAULT/DAILY/DAY-CLOSED of 2027-03-01, set by DAILY/CLOSE";
    expect(await world.why("N/1/A")).toEqual([`${condition}, whose network starts at 2027-03-01 22:00:00 UTC`]);
    await world.pass("11h");
    expect((await world.on("N/1/B", "why")).waits).toMatchObject([
      {
        text: `job A to end ok; it waits for ${condition}, which waits for the file /in/bank.csv`,
        chain: ["DEFAULT/N/1/A", "DEFAULT/DAILY/1/CLOSE"],
      },
    ]);
  });

  test("finds the setter of a global condition, and keeps it from those who may not see it", async () => {
    const world = await World.running(
      [{ ...UTC, pollInterval: "1h" }, { ...DAILY, owner: "BANK" }, waiter("+CLOSED")],
      "11h",
    );
    expect(await world.why("N/1/A")).toEqual([
      "condition +CLOSED of 2027-03-01, set by BANK/DAILY/CLOSE, which waits for the file /in/bank.csv",
    ]);
    const { waits } = await (await world.user("CLERK"))("why", { owner: "DEFAULT", network: "N", run: 1, job: "A" });
    expect(waits).toMatchObject([
      { text: "condition +CLOSED of 2027-03-01, set by a job of another owner", chain: [] },
    ]);
  });

  test("shortens a long chain, looks into a sub-network, and names a circle", async () => {
    const chain = Array.from({ length: 3000 }, (_, n) =>
      n === 0 ? { name: "J0", network: "SUB" } : { name: `J${n}`, dummy: true, after: `J${n - 1}` },
    );
    const circle = (name, other) =>
      network(name, [{ name: "A", dummy: true, inputs: { condition: "X", network: other }, outputs: ["X"] }]);
    const world = await World.running(
      [
        UTC,
        network("N", chain),
        network("SUB", [{ name: "BAD", script: "exit 1" }]),
        circle("P", "Q"),
        circle("Q", "P"),
      ],
      "1m",
    );
    expect((await world.why("N/1/J2999"))[0]).toMatch(
      /^job J2998 to end ok; it waits for job J2997, .* through 2993 more.* job J0, which has in its sub-network SUB\/BAD, which is not ok/,
    );
    for (const name of ["P", "Q"]) await world.activate(name);
    expect((await world.why("P/1/A"))[0]).toEndWith("set by P/A, which waits in turn for this: it is a circle");
  });
});

describe("the expected end is the real one where jobs take their estimates", () => {
  const DB = { kind: "resource", name: "DB", quantity: 1 };
  const setter = (name, jobs, more) =>
    network(name, [...jobs, job("SET", "5m", { after: jobs.map((one) => one.name), outputs: ["+GO"] })], more);
  const waiter = job("A", "1m", { inputs: ["+GO"] });
  test.each([
    [
      "behind a cyclic holder",
      [DB, network("FIRST", [job("C", "10m", { resources: { DB: 1 }, cyclic: { every: "30m", count: 10 } })])],
      [job("A", "1m", { resources: { DB: 1 } })],
    ],
    [
      "of cycles with a count and a time",
      [],
      [job("A", "1m", { cyclic: { every: "10m", count: 100, until: "13:00" } })],
    ],
    ["of cycles until a time", [], [job("A", "1m", { cyclic: { every: "10m", until: "14:55" } })]],
    ["of a service", [], [job("A", "8h", { startService: { name: "S", readyAfter: "10m" } })]],
    [
      "of a sub-network to come",
      [network("SUB", [job("X", "2h"), job("Y", "1h", { after: "X" })])],
      [job("A", "1m"), { name: "B", after: "A", network: "SUB" }],
    ],
    [
      "with a slow setter and a planned one",
      [setter("FIRST", [job("SLOW", "5h")]), setter("SOON", [], { schedule: { at: "12:10" } })],
      [waiter],
    ],
    ["behind a planned setter's chain", [setter("LATER", [job("X", "3h")], { schedule: { at: "14:00" } })], [waiter]],
  ])("%s", async (_, others, jobs) => {
    const world = await World.with(UTC, ...others, network("N", jobs));
    if (others.some(({ name }) => name === "FIRST")) await world.activate("FIRST");
    await world.activate("N");
    const { expectedEnd } = await world.show("N/1");
    await world.pass("9h");
    expect(expectedEnd).toBe((await world.show("N/1")).endedAt);
  });
});

test("a warning names no job of another owner, and is withdrawn when the deadline can be met again", async () => {
  const hidden = network("PAY", [job("LAYOFFS", "5h", { script: "sleep 10m", outputs: ["+GO"] })], { owner: "HR" });
  const world = await World.with(
    UTC,
    hidden,
    network("N", [job("A", "1m", { inputs: ["+GO"], script: "sleep 5m\nexit 1" }), job("B", "1h", { after: "A" })], {
      deadline: "15:00",
      ...PAGED,
    }),
  );
  await world.activate("PAY", { owner: "HR" });
  await world.activate("N");
  await world.pass("12m");
  expect([await mail(world), (await world.show("N/1")).willBeLate]).toEqual([
    [expect.stringContaining("as it waits for a job of another owner")],
    false,
  ]);
  await world.pass("4h");
  expect((await mail(world)).slice(0, -1)).toEqual([expect.stringMatching(/^13:59 .*N\/1\/A is not ok/)]);
});

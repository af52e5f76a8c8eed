import { expect, test } from "bun:test";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

test("jobs start when their predecessors and conditions allow, side by side where they can", async () => {
  const world = await World.with(
    network("N", [
      { name: "LAST", script: "x", after: ["short"], inputs: ["long-done"] },
      { name: "FIRST", script: "sleep 1m" },
      { name: "LONG", script: "sleep 1h", after: ["FIRST"], outputs: ["LONG-DONE"] },
      { name: "SHORT", script: "sleep 1m", after: ["FIRST"] },
    ]),
  );
  await world.activate("N");
  await world.pass("2h");
  expect(world.started.map(({ job, at }) => `${job} ${at.slice(11, 16)}`)).toEqual([
    "FIRST 12:00",
    "LONG 12:01",
    "SHORT 12:01",
    "LAST 13:01",
  ]);
  expect(await world.show("N/1")).toMatchObject({
    state: "ok",
    date: "2027-03-01",
    endedAt: "2027-03-01T13:01:01.000Z",
  });
});

test("successors of a failed job wait and say why; the run is not ok once nothing else can move", async () => {
  const world = await World.with(
    network("N", [
      { name: "BAD", script: "exit 5", outputs: ["OUT"], endOfJob: { maxExitCode: 4 } },
      { name: "WARN", script: "sleep 1h\nexit 4", endOfJob: { maxExitCode: 4 } },
      { name: "NEXT", script: "x", after: ["BAD", "WARN"], inputs: ["OUT", { file: "/in/x" }] },
    ]),
  );
  await world.activate("N");
  await world.pass("1m");
  expect(await world.states("N/1")).toEqual({ run: "running", BAD: "not-ok", WARN: "running", NEXT: "waiting" });
  expect(await world.why("N/1/NEXT")).toEqual([
    "job BAD to end ok; it is not ok (Ended not ok: exit code 5 is above 4)",
    "job WARN to end ok; it is running",
    "condition OUT, set by BAD, which is not ok (Ended not ok: exit code 5 is above 4)",
    "the file /in/x",
  ]);
  await world.pass("1h");
  expect(await world.states("N/1")).toEqual({ run: "not-ok", BAD: "not-ok", WARN: "ok", NEXT: "waiting" });
});

test("a run with a failed job stays open while another job waits for a file", async () => {
  const jobs = [
    { name: "BAD", script: "exit 1" },
    { name: "LATE", script: "x", inputs: [{ file: "/in/§DAY.csv" }] },
  ];
  const world = await World.with(network("N", jobs));
  await world.activate("N", { symbols: { DAY: "a b." } });
  await world.pass("1m");
  expect((await world.show("N/1")).state).toBe("waiting");
  world.node.files.set("/in/a b.csv", { sizeBytes: 1, modifiedAtMs: 0 });
  await world.pass("1m");
  expect(await world.states("N/1")).toEqual({ run: "not-ok", BAD: "not-ok", LATE: "ok" });
});

test("a condition of one run does nothing for another", async () => {
  const table = { kind: "symbols", name: "T", symbols: { CODE: 0 } };
  const jobs = [
    { name: "A", script: "exit §CODE" },
    { name: "B", script: "x", after: ["A"] },
  ];
  const world = await World.with(table, network("N", jobs, { symbolTable: "T" }));
  await world.activate("N");
  await world.activate("N", { symbols: { CODE: "1" } });
  await world.pass("1m");
  expect([(await world.job("N/1/B")).state, (await world.job("N/2/B")).state]).toEqual(["ok", "waiting"]);
});

test("editing the master does not touch a run", async () => {
  const definitions = (word) => [
    { kind: "symbols", name: "T", symbols: { WORD: word } },
    network(
      "N",
      [
        { name: "A", script: "sleep 1h" },
        { name: "B", after: "A", script: `${word} §WORD`, env: { W: "§WORD" } },
      ],
      { symbolTable: "T" },
    ),
  ];
  const world = await World.with(...definitions("old"));
  await world.activate("N");
  await world.apply(...definitions("new"));
  await world.pass("2h");
  expect(world.started[1].launch).toMatchObject({ script: "old old", env: { W: "old" } });
});

test("no more jobs run at once than the limit, the oldest run first", async () => {
  const jobs = ["A", "B", "C"].map((name) => ({ name, script: "sleep 1m" }));
  const world = await World.with({ kind: "settings", maxRunningJobs: 2 }, network("N", jobs));
  await world.activate("N");
  await world.activate("N");
  expect(await world.why("N/1/C")).toEqual([expect.stringContaining("limit of 2 running jobs")]);
  await world.pass("1h");
  expect(world.started.map(({ run, job, at }) => `${run}${job}${at[15]}`)).toEqual([
    "1A0",
    "1B0",
    "1C1",
    "2A1",
    "2B2",
    "2C2",
  ]);
});

test("a file that goes away while its job is queued is waited for again", async () => {
  const jobs = [
    { name: "A", script: "sleep 1h" },
    { name: "B", script: "x", inputs: [{ file: "/f" }] },
  ];
  const world = await World.with({ kind: "settings", maxRunningJobs: 1, pollInterval: "1m" }, network("N", jobs));
  world.node.files.set("/f", { sizeBytes: 1, modifiedAtMs: 0 });
  await world.activate("N");
  world.node.files.clear();
  await world.pass("2h");
  expect([world.order, await world.why("N/1/B")]).toEqual([["A"], ["the file /f"]]);
});

test("a missing symbol stops only its own job, before it starts", async () => {
  const world = await World.with(
    network("N", [
      { name: "A", script: "x\n§NOPE" },
      { name: "B", script: "x" },
    ]),
  );
  await world.activate("N");
  await world.pass("1m");
  expect(world.order).toEqual(["B"]);
  expect(await world.log({ job: "A" })).toMatchObject([
    { code: "EOR4513", text: expect.stringContaining("line 2: symbol NOPE") },
  ]);
});

test("an input routine is asked at its interval, and its answer shows in why", async () => {
  const source = `export default async (p, api) =>
    (await api.files.exists("/data/" + p.owner)) ? { rc: 0 } : { rc: 4, text: "none for " + p.callPlace + " " + p.job };`;
  const jobs = [{ name: "A", script: "x", inputs: [{ routine: "READY", every: "10m" }] }];
  const world = await World.with({ routine: "ready.js", source }, network("N", jobs));
  await world.activate("N");
  expect(await world.why("N/1/A")).toEqual(["routine READY (rc 4: none for input A)"]);
  await world.pass("15m");
  world.node.files.set("/data/DEFAULT", { sizeBytes: 0, modifiedAtMs: 0 });
  await world.pass("1h");
  expect(world.started[0].at).toBe("2027-03-01T12:20:00Z");
  expect(await world.log({ code: "JNT4001" })).toHaveLength(1);
});

test.each([
  ["return;", "ok", "Ended ok"],
  ["return { rc: p.sysout.includes('0 rows') ? 8 : 0, text: 'empty' };", "not-ok", "routine check (rc 8: empty)"],
  ["\nthrow new Error('broken');", "not-ok", "routines/check.js:2: broken"],
  ["return false;", "not-ok", "returned false"],
  ["return { RC: 8 };", "not-ok", 'returned {"RC":8}'],
])("a check routine that does %j makes the job %s", async (code, state, text) => {
  const job = { name: "A", script: "echo 0 rows", endOfJob: { checks: [{ routine: "check" }] } };
  const world = await World.with(
    { routine: "check.js", source: `export default (p) => { ${code} }` },
    network("N", [job]),
  );
  await world.activate("N");
  await world.pass("1m");
  expect(await world.job("N/1/A")).toMatchObject({ state, exitCode: 0, message: expect.stringContaining(text) });
});

test("a routine may not look into the home", async () => {
  const source = "export default async (p, api) => { await api.files.exists('../admin.token'); }";
  const world = await World.with(
    { routine: "r.js", source },
    network("N", [{ name: "A", script: "x", inputs: [{ routine: "r" }] }]),
  );
  await world.activate("N");
  expect((await world.job("N/1/A")).message).toContain("may not look into jobnet's home");
});

test("the log has each change of state, with time, user and code", async () => {
  const world = await World.with(network("N", [{ name: "A", script: "x", outputs: ["DONE"] }]));
  await world.activate("N");
  await world.pass("1m");
  expect(
    (await world.log({ network: "N" })).map(({ at, user, code }) => `${at.slice(17, 19)} ${user} ${code}`),
  ).toEqual([
    "00 admin EOR1029",
    "00 admin EOR1042",
    "00 monitor EOR2200",
    "00 monitor JNT3003",
    "01 monitor EOR0321",
    "01 monitor JNT4010",
    "01 monitor JNT4020",
    "01 monitor JNT3001",
  ]);
});

test("apply stores all or nothing, and may rely on what is stored", async () => {
  const world = await World.with({ kind: "symbols", name: "T", symbols: {} });
  const good = network("GOOD", [{ name: "A", script: "x" }], { symbolTable: "t" });
  await expect(world.apply(good, network("BAD", [{ name: "A", macro: "§ if (" }]))).rejects.toThrow("1 fault");
  expect((await world.call("listNetworks")).networks).toEqual([]);
  expect((await world.apply(good)).definitions).toMatchObject([{ result: "added" }]);
  expect((await world.apply(good)).definitions).toMatchObject([{ result: "unchanged" }]);
});

test("while the database cannot be written nothing starts, and afterwards nothing is lost", async () => {
  const world = await World.with(
    network("N", [
      { name: "A", script: "x" },
      { name: "B", script: "x", after: "A" },
    ]),
  );
  await world.activate("N");
  world.store.database.run("PRAGMA query_only = ON");
  await world.pass("1m");
  expect([world.order, world.troubles.splice(0)]).toEqual([["A"], [expect.stringContaining("cannot be written")]]);
  world.store.database.run("PRAGMA query_only = OFF");
  await world.pass("1m");
  expect([world.order, (await world.show("N/1")).state]).toEqual([["A", "B"], "ok"]);
});

test("an internal error with one job ends that job, and the others go on", async () => {
  const world = await World.with(
    network("N", [
      { name: "A", script: "x" },
      { name: "B", script: "x" },
    ]),
  );
  await world.activate("N");
  world.store.database.run("DELETE FROM attempts WHERE jobId = 1");
  await world.pass("1m");
  expect(await world.states("N/1")).toEqual({ run: "not-ok", A: "not-ok", B: "ok" });
});

test("RUN-1 and RUN-2 follow the order of the runs after the numbers have wrapped", async () => {
  const inputs = ["RUN-1", "RUN-2"].map((ref) => ({ condition: "NEVER", ref }));
  const world = await World.with(
    { kind: "settings", maxRunNumber: 99_999 },
    network("N", [{ name: "A", script: "x", inputs }]),
  );
  await world.call("activation", { function: "A", owner: "DEFAULT", network: "N", run: 99_999 });
  for (let count = 0; count < 3; count++) await world.activate("N");
  const meant = async (run) =>
    (await world.why(`N/${run}/A`)).map((text) => Number(/of run (\d+)/.exec(text)?.[1])).sort();
  expect([await meant(2), await meant(3)]).toEqual([
    [1, 99_999],
    [1, 2],
  ]);
});

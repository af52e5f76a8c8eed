import { expect, test } from "bun:test";
import { BANK } from "../support/bank.ts";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const one = (name, job, head) => network(name, [{ name: "A", script: "x", ...job }], { timezone: "UTC", ...head });
const IN_SETTER = { owner: "DEFAULT", network: "SETTER" };
const listed = async (world, name = "*") => (await world.call("listConditions", { name })).conditions;

test("a job of Monday's run that ends on Tuesday at 01:00 satisfies DAT for Monday's runs only", async () => {
  const world = await World.with(
    one("SETTER", { script: "sleep 3h", outputs: ["CLOSED"] }, { schedule: { weekdays: "mon", at: "22:00" } }),
    one(
      "USER",
      { inputs: [{ condition: "CLOSED", network: "SETTER", ref: "DAT" }] },
      { schedule: { weekdays: ["mon", "tue"], at: ["00:30", "23:00"] } },
    ),
  );
  await world.pass("2027-03-03T12:00:00Z");
  expect(world.started.filter(({ network }) => network === "USER")).toMatchObject([
    { date: "2027-03-01", at: "2027-03-02T01:00:00Z" },
  ]);
  expect(await world.why("USER/2/A")).toEqual([
    "condition DEFAULT/SETTER/CLOSED of 2027-03-02, set by SETTER/A, whose network has no run of 2027-03-02, and none is scheduled",
  ]);
  await world.activate("USER", { date: "2027-03-01" });
  expect(world.started.at(-1)).toMatchObject({ network: "USER", run: 4 });
});

// The run that asks is for Tuesday 30 March, the day after Easter Monday.
test.each([
  ["DAT", "2027-03-30", "2027-03-29"],
  ["dat-2", "2027-03-28", "2027-03-29"],
  ["2027-01-05", "2027-01-05", "2027-03-30"],
  ["PWD", "2027-03-25", "2027-03-29"],
  ["WEK", "2027-04-04", "2027-03-28"],
  ["WEK-1", "2027-03-22", "2027-03-29"],
  ["MON", "2027-03-01", "2027-04-01"],
  ["MON-1", "2027-02-28", "2027-03-01"],
  ["ANY", "2020-01-01", "absolute"],
  ["ABS", "absolute", "2027-03-30"],
])("%s is met by %s and not by %s", async (ref, meets, misses) => {
  const input = { condition: "c", owner: "other", network: "setter", ref };
  const world = await World.with(BANK, one("USER", { inputs: [input] }, { calendar: "BANK" }));
  const set = (when) =>
    world.call("setConditions", {
      owner: "OTHER",
      network: "SETTER",
      name: "C",
      ...(when === "absolute" ? { absolute: true } : { date: when }),
    });
  await world.activate("USER", { date: "2027-03-30" });
  await set(misses);
  expect(world.order).toEqual([]);
  await set(meets);
  expect(world.order).toEqual(["A"]);
});

test("HRC-n goes by when the condition was set, and its absence comes with time", async () => {
  const recent = { condition: "+C", ref: "HRC-2" };
  const world = await World.with(
    one("REQUIRED_RIGHTS", { inputs: [recent] }),
    one("SHUNS", { inputs: [{ ...recent, absent: true }] }),
  );
  await world.call("setConditions", { name: "+C", date: "2020-01-01" });
  await world.pass("1h");
  await world.activate("REQUIRED_RIGHTS");
  await world.activate("SHUNS");
  await world.pass("2h");
  await world.activate("REQUIRED_RIGHTS");
  expect(world.started.map(({ network, at }) => `${network} ${at.slice(11, 16)}`)).toEqual([
    "REQUIRED_RIGHTS 13:00",
    "SHUNS 14:00",
  ]);
});

test("RUN-1 chains a network's runs, also where its numbers wrap", async () => {
  const settings = { kind: "settings", maxRunNumber: 3, retention: { runs: "1h", conditions: "1h" } };
  const world = await World.with(
    settings,
    one("N", { script: "sleep 1m", inputs: [{ condition: "A.OK", ref: "RUN-1" }] }),
  );
  for (let run = 1; run <= 3; run++) await world.activate("N");
  expect(await world.why("N/1/A")).toEqual(["condition DEFAULT/N/A.OK of an earlier run, of which there is none"]);
  await world.call("setConditions", { owner: "DEFAULT", network: "N", name: "A.OK" });
  await expect(world.activate("N")).rejects.toThrow("All 3 run numbers of DEFAULT/N are in use");
  await world.pass("2d");
  await world.activate("N");
  expect(world.started.map(({ run, at }) => `${run} ${at.slice(8, 16)}`)).toEqual([
    "1 01T12:00",
    "2 01T12:01",
    "3 01T12:02",
    "1 03T12:00",
  ]);
});

test("a run number is skipped while its run is unfinished", async () => {
  const settings = { kind: "settings", maxRunNumber: 3, retention: { runs: "1h", conditions: "1h" } };
  const world = await World.with(settings, one("N", { inputs: [{ symbol: "GO", value: "yes" }] }));
  const numbers = [];
  for (const GO of ["no", "yes", "yes", "yes", "yes"]) {
    numbers.push((await world.activate("N", { symbols: { GO } })).run);
    await world.pass("2d");
  }
  expect(numbers).toEqual([1, 2, 3, 2, 3]);
  expect((await world.on("N/3", "runProgress")).entries.filter(({ code }) => code === "EOR1042")).toHaveLength(1);
});

test("LNR looks at the other network's last run only", async () => {
  const world = await World.with(
    one("SETTER", { script: "exit §CODE", outputs: ["C"] }),
    one("USER", { inputs: [{ condition: "C", network: "SETTER", ref: "LNR" }] }),
  );
  const runSetter = async (CODE) => {
    await world.activate("SETTER", { symbols: { CODE } });
    await world.pass("1m");
  };
  await runSetter("0");
  await runSetter("1");
  await world.activate("USER");
  expect((await world.show("USER/1")).state).toBe("waiting");
  await runSetter("0");
  expect((await world.show("USER/1")).state).toBe("ok");
});

test("a job waits while a condition that must be absent is set, until another job resets it", async () => {
  const lock = { condition: "+FREEZE", ref: "ABS" };
  const world = await World.with(
    one("ON", { outputs: [lock] }),
    one("OFF", { outputs: [{ ...lock, reset: true }] }),
    one("N", { inputs: [{ ...lock, absent: true }] }),
  );
  for (const name of ["ON", "ON", "N"]) {
    await world.activate(name);
    await world.pass("1d");
  }
  expect(await listed(world, "+*")).toMatchObject([{ owner: "SYSDBA", network: "SYSDBA", name: "+FREEZE", run: -1 }]);
  expect(await world.why("N/1/A")).toEqual(["condition +FREEZE (absolute) to be absent"]);
  await world.activate("OFF");
  await world.pass("1m");
  expect((await world.show("N/1")).state).toBe("ok");
});

test("an exclusive user runs alone, others together, and a condition in use cannot be deleted", async () => {
  const job = (name, exclusive) => ({ name, script: "sleep 1m", inputs: [{ condition: "+DB", exclusive }] });
  const world = await World.with(network("N", [job("X1", true), job("S1", false), job("S2", false), job("X2", true)]));
  await world.call("setConditions", { name: "+DB" });
  await world.activate("N");
  expect(await world.why("N/1/S1")).toEqual(["condition +DB of 2027-03-01, which DEFAULT/N/1/X1 is using"]);
  await expect(world.call("deleteConditions", { name: "+*" })).rejects.toThrow("in use by DEFAULT/N/1/X1");
  await world.pass("1h");
  expect(world.started.map(({ job, at }) => `${job} ${at[15]}`)).toEqual(["X1 0", "S1 1", "S2 1", "X2 2"]);
  expect((await world.call("deleteConditions", { name: "+*" })).conditions).toHaveLength(1);
});

test("each instance of a destructive condition starts one job", async () => {
  const world = await World.with(
    one("USER", { inputs: [{ condition: "TICKET", network: "SETTER", ref: "ANY", destructive: true }] }),
  );
  for (const date of ["2027-01-02", "2027-01-01"])
    await world.call("setConditions", { ...IN_SETTER, name: "TICKET", date });
  for (let run = 0; run < 3; run++) await world.activate("USER");
  await world.pass("1h");
  expect([world.started.map(({ run }) => run), await listed(world, "TICKET")]).toEqual([[1, 2], []]);
});

test("operators set and delete conditions by pattern, and a run that had stopped goes on", async () => {
  const jobs = [
    { name: "BAD", script: "exit 1", outputs: ["OUT_1", "OUTX2"] },
    { name: "B", script: "x", inputs: ["OUT_1", "OUTX2"] },
  ];
  const world = await World.with(network("SETTER", jobs));
  await world.activate("SETTER");
  await world.pass("1m");
  const set = await world.call("setConditions", { ...IN_SETTER, run: "last", name: "*" });
  expect([set.conditions.map(({ name }) => name), (await world.show("SETTER/1")).state]).toEqual([
    ["OUT_1", "OUTX2"],
    "running",
  ]);
  await world.pass("1m");
  await world.call("deleteConditions", { owner: "*", network: "s?tter", name: "out_*" });
  expect((await listed(world)).map(({ name }) => name)).toEqual(["B.OK", "OUTX2"]);
  expect(await world.log({ code: "JNT4021" })).toMatchObject([{ user: "admin", run: 1 }]);
});

test("a run with a failed job is not ended while another waits for a different network", async () => {
  const world = await World.with(
    network("N", [
      { name: "BAD", script: "exit 1" },
      { name: "B", script: "x", inputs: ["+LATER"] },
    ]),
  );
  await world.activate("N");
  await world.pass("1m");
  expect(await world.on("N/1", "runProgress")).toMatchObject({ state: "waiting", atRest: true });
});

test("file inputs: absent, and unchanged for a time", async () => {
  const world = await World.with(
    { kind: "settings", pollInterval: "1m" },
    one("N", {
      inputs: [
        { file: "/lock", absent: true },
        { file: "/in", unchangedFor: "10m" },
      ],
    }),
  );
  const touch = (path) => world.node.files.set(path, { sizeBytes: 1, modifiedAtMs: world.clock.now() });
  touch("/lock");
  touch("/in");
  await world.activate("N");
  expect(await world.why("N/1/A")).toEqual(["the file /lock to be absent", "the file /in to be unchanged for 10m"]);
  await world.pass("5m");
  world.node.files.delete("/lock");
  touch("/in");
  await world.pass("1h");
  expect(world.started[0].at).toBe("2027-03-01T12:15:00Z");
});

test("symbol inputs wake when the run's symbol or the master table changes", async () => {
  const table = (LEVEL) => ({ kind: "symbols", name: "T", symbols: { LEVEL } });
  const inputs = [
    { symbol: "LEVEL", table: "T", op: ">=", value: 10, format: "N" },
    { symbol: "MODE", position: 3, length: 2, value: "GO" },
  ];
  const world = await World.with(table("9"), one("N", { inputs }));
  await world.activate("N");
  expect(await world.why("N/1/A")).toEqual([
    'symbol LEVEL of table T >= 10; it is "9"',
    'symbol MODE at 3 for 2 = "GO"; it has no value',
  ]);
  await world.apply(table("10.0"));
  expect(world.order).toEqual([]);
  await world.on("N/1", "setActiveSymbols", { symbols: { mode: "--GO--" } });
  expect(world.order).toEqual(["A"]);
});

test("a job that is not due is a dummy that keeps its place, and an input applies on its days only", async () => {
  const jobs = [
    { name: "FIRST", script: "sleep 1h" },
    {
      name: "MONTHLY",
      script: "§UNDEFINED",
      after: "FIRST",
      onlyOn: "ULTIMO",
      inputs: [{ file: "/never" }],
      outputs: ["M"],
    },
    { name: "LAST", script: "x", inputs: ["M", { condition: "+WEEKLY", exceptOn: { weekdays: ["mon", "tue"] } }] },
  ];
  const world = await World.with(
    BANK,
    { kind: "schedule", name: "ULTIMO", workdays: -1 },
    network("N", jobs, { calendar: "BANK" }),
  );
  await world.activate("N", { date: "2027-03-30" });
  await world.pass("2h");
  expect(world.started.map(({ job, at }) => `${job} ${at.slice(11, 13)}`)).toEqual(["FIRST 12", "LAST 13"]);
  expect(await world.job("N/1/MONTHLY")).toMatchObject({
    state: "ok",
    message: expect.stringContaining("not due on 2027-03-30"),
  });
  await world.activate("N", { date: "2027-03-31" });
  expect([(await world.job("N/2/MONTHLY")).state, await world.why("N/2/LAST")]).toEqual([
    "not-ok",
    [expect.any(String), "condition +WEEKLY of 2027-03-31, which no job sets"],
  ]);
});

test("a job whose calendar cannot say whether it is due ends not ok", async () => {
  const world = await World.with(
    { ...BANK, years: [2027] },
    one("N", { onlyOn: { workdays: 1 } }, { calendar: "BANK" }),
  );
  await world.activate("N", { date: "2028-01-03" });
  expect(await world.show("N/1")).toMatchObject({
    state: "not-ok",
    jobs: [{ message: expect.stringContaining("does not cover the year 2028") }],
  });
});

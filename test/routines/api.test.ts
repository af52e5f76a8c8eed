import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BANK } from "../support/bank.ts";
import { ROOT } from "../support/binary.ts";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

/** Runs the body as the job R of N, and returns what it logs. */
async function asJob(body, ...documents) {
  const jobs = [
    { name: "R", routine: "r" },
    { name: "LATER", script: "x", inputs: ["GO"] },
  ];
  const world = await World.running([
    routine("r", body),
    table({ A: "a-§B", B: "b", LIST: [1, 2], PW: { secret: true, value: "open-sesame" } }),
    network("N", jobs, { symbolTable: "T" }),
    ...documents,
  ]);
  return { world, said: (await world.on("N/1/R", "readSysout")).content.trimEnd() };
}

test("the API is exactly what its type declarations say", async () => {
  const { said } = await asJob(
    "for (const [group, value] of Object.entries(api)) console.log(typeof value === 'function' ? group : Object.keys(value).map((key) => group + '.' + key).join(' '));",
  );
  const declarations = readFileSync(join(ROOT, "routines/jobnet.d.ts"), "utf8").split("export interface Api")[1];
  const groups = [...declarations.matchAll(/^ {2}(\w+): \{\n([\s\S]*?)^ {2}\}/gm)];
  const declared = groups.flatMap(([, group, body]) =>
    [...body.matchAll(/^ {4}(\w+)\(/gm)].map(([, name]) => `${group}.${name}`),
  );
  expect(said.split(/\s/).sort()).toEqual(["activation", ...declared].sort());
});

test("a routine works on its own run without naming it", async () => {
  const body = `
    console.log(await api.symbols.get("a"), await api.symbols.get("LIST"), await api.symbols.get("P-JOB"), await api.symbols.get("NONE"));
    console.log(await api.symbols.get("PW").catch(String));
    await api.jobs.setTimes({ job: "LATER", earliestStart: "+1h" });
    await api.conditions.set({ name: "GO", run: p.run });
    console.log(await api.conditions.test({ name: "GO" }), (await api.jobs.why({ job: "LATER" })).waits[0].kind, (await api.runs.show()).state);
    console.log(await api.calendars.day({ calendar: "BANK", date: "2027-03-26" }));
    console.log(await api.resources.allocate({ name: "R", quantity: 2 }), await api.resources.allocate({ name: "R", quantity: 2 }));
    await api.symbols.setMaster({ table: "T", symbols: { B: "new" } });
    await api.log.write("hello", 8123);`;
  const { world, said } = await asJob(body, BANK, { kind: "resource", name: "R", quantity: 3 });
  expect(said.split("\n")).toEqual([
    'a-b ["1","2"] R null',
    "Error: api.symbols.get: symbol PW is secret",
    "true time running",
    '{"date":"2027-03-26","workday":false,"previous":"2027-03-25","next":"2027-03-30"}',
    '{"allocated":true} {"allocated":false}',
  ]);
  await world.pass("2h");
  expect([world.timeline, await world.log({ code: "EOR8123" })]).toMatchObject([
    ["LATER 13:00"],
    [{ user: "routine r", job: "R", text: "hello" }],
  ]);
  expect((await world.call("listResources")).resources[0].used).toBe(0);
});

test("a holiday set by a routine replans the schedules", async () => {
  const daily = network("DAILY", [{ name: "D", script: "x" }], {
    calendar: "BANK",
    timezone: "UTC",
    schedule: { at: "06:00" },
  });
  const { world } = await asJob(
    'await api.calendars.setDay({ calendar: "BANK", date: "2027-03-02", workday: false });',
    BANK,
    daily,
  );
  await world.pass("2d");
  expect(world.started.map(({ date }) => date)).toEqual(["2027-03-03"]);
});

test("a routine has its owner's rights and no more", async () => {
  const theirs = 'owner: "HR", network: "PAY"';
  const calls = [
    `runs.activate({ ${theirs} })`,
    `activation({ function: "A", ${theirs} })`,
    `activation({ function: "D", run: -1, ${theirs} })`,
    `runs.show({ ${theirs}, run: 1 })`,
    `runs.list({ owner: "HR" })`,
    `jobs.steer({ ${theirs}, run: 1, job: "J", action: "cancel" })`,
    `conditions.set({ ${theirs}, name: "X" })`,
    `conditions.delete({ owner: "HR", network: "*", name: "*" })`,
    `symbols.listMaster({ owner: "HR", table: "T" })`,
    `symbols.setMaster({ owner: "SYSDBA", table: "A", symbols: { X: "1" } })`,
    `calendars.setDay({ calendar: "BANK", date: "2027-03-02", workday: false })`,
    `resources.set({ name: "R", quantity: 9 })`,
    `log.list({ owner: "HR" })`,
    `messages.send({ to: "https://example.com/", text: "x" })`,
  ];
  const body = calls.map((call) => `console.log(await api.${call}.then(() => "ALLOWED", String));`).join("\n");
  const others = [
    network("PAY", [{ name: "J", script: "x" }], { owner: "HR" }),
    { ...BANK, owner: "SYSDBA" },
    { kind: "resource", name: "R", quantity: 1 },
  ];
  const { said } = await asJob(body, ...others);
  expect(said.split("\n")).toEqual(calls.map(() => expect.stringMatching(/may not|is not granted|lacks the right/)));
});

const TARGET = network(
  "M",
  [
    { name: "A", script: "sleep 1m\necho §WHO", latestStart: "21:00", deadline: "22:00" },
    { name: "B", script: "x", after: "A" },
  ],
  {
    timezone: "UTC",
    earliestStart: "20:00",
    symbolTable: "T",
  },
);

async function activationApi() {
  const world = await World.with(
    table({ WHO: "t" }),
    table({ WHO: "u" }, { name: "U" }),
    table({ WHO: { prompt: "always" } }, { name: "ASKS" }),
    TARGET,
  );
  return {
    world,
    nop: (code, more) => world.call("activation", { function: code, owner: "DEFAULT", network: "M", ...more }),
  };
}

test("hold, set symbols, release: from a routine", async () => {
  const body = `const { run } = await api.activation({ function: "H", network: "M" });
    await api.symbols.set({ network: "M", run, symbols: { WHO: "routine" } });
    console.log((await api.activation({ function: "R", network: "M", run })).rc);`;
  const { world, said } = await asJob(body, TARGET);
  expect([said, world.started[0].launch.script, (await world.show("M/1")).origin]).toEqual([
    "0",
    "sleep 1m\necho routine",
    "routine",
  ]);
});

test.each([
  [[["A"]], "A 12:00"],
  [[["A", { startTime: "+1h" }]], "A 13:00"],
  [[["1"]], "A 20:00"],
  [[["H"], ["2", { run: 1 }]], "A 20:00"],
  [[["H"], ["R", { run: 1, startTime: "14:00" }]], "A 14:00"],
  [[["1"], ["C", { run: 1, startTime: "15:00" }]], "A 15:00"],
  [[["1"], ["K", { run: 1, job: "A", startTime: "20:30" }]], "A 20:30"],
  [[["1"], ["J", { run: 1, job: "A", startTime: "23:00" }]], "A 23:00"],
  [[["A", { job: "B" }]], "B 12:00"],
  [
    [
      ["H", { job: "B" }],
      ["A", { job: "A", run: 1 }],
      ["D", { job: "B", run: 1 }],
      ["R", { run: 1 }],
    ],
    "A 12:00",
  ],
  [[["1"], ["D", { run: 1 }]], undefined],
])("%j starts %s", async (calls, first) => {
  const { world, nop } = await activationApi();
  for (const [code, more] of calls) expect(await nop(code, more)).toMatchObject({ rc: 0 });
  await world.pass("1d");
  expect([world.timeline[0], await world.log({ code: "JNT3010" })]).toEqual([first, []]);
});

test("run numbers, a special symbol table, repetition and deletion", async () => {
  const { world, nop } = await activationApi();
  await nop("I", { run: 40 });
  expect([
    (await nop("A", { symbolTable: "U" })).run,
    (await nop("A", { run: 41 })).run,
    (await nop("A", { run: 7 })).run,
  ]).toEqual([41, 42, 7]);
  await world.pass("1h");
  await nop("S", { run: 41, job: "A" });
  await nop("T", { run: 7 });
  await world.pass("1h");
  expect([world.started[0].launch.script.at(-1), world.started.slice(6).map(({ run, job }) => run + job)]).toEqual([
    "u",
    ["41A", "7A", "7B"],
  ]);
  expect([(await nop("D", { run: -1 })).rc, (await nop("X")).rc]).toEqual([0, 1]);
});

test.each([
  [0, "X", { run: 1, job: "A" }],
  [1, "A", { network: "GONE" }],
  [1, "X", { job: "GONE" }],
  [2, "R", { run: 1 }],
  [2, "C", { run: 9 }],
  [3, "X", { run: 9 }],
  [4, "S", { run: 1, job: "A" }],
  [5, "A", { run: 1, job: "A" }],
  [6, "I", { run: 10_000_000 }],
  [101, "Z", {}],
  [102, "A", { network: undefined }],
  [102, "R", {}],
  [111, "A", { symbolTable: "=EOR=X" }],
  [901, "A", { symbolTable: "ASKS" }],
])("return code %d for %s %j", async (rc, code, more) => {
  const { nop } = await activationApi();
  await nop("A");
  expect((await nop(code, more)).rc).toBe(rc);
});

import { expect, test } from "bun:test";
import { faultsOf } from "../support/faults.ts";
import { network } from "../support/files.ts";
import { World } from "../support/world.ts";

const one = (job, head) => network("N", [{ name: "A", script: "x", ...job }], head);
const texts = async (world, code) => (await world.log({ code })).map(({ text }) => text);
const CODES = {
  kind: "settings",
  messageCodes: [
    { code: "NAT9978", severity: 12 },
    { code: "WARN1", severity: 4 },
  ],
};

test.each([
  ["exit 3", { checks: [{ exitCode: 3, means: "ok" }] }, "Ended ok"],
  ["exit 0", { checks: [{ exitCode: 3, means: "ok" }] }, "Ended ok"],
  ["exit 2", { checks: [{ exitCode: 3, means: "ok" }] }, "exit code 2"],
  ["exit 2", { maxExitCode: 4, checks: [{ exitCode: 2, op: "<=" }] }, "a check matches the code 2"],
  ["echo ORA-1 no table", { checks: [{ sysout: "ORA-", means: "not-ok" }] }, 'the sysout has "ORA-1 no table"'],
  ["echo ora-1", { checks: [{ sysout: "ORA-" }] }, "Ended ok"],
  ["echo 0 rows", { checks: [{ sysout: "^[1-9]\\d* rows", pattern: true, missing: true }] }, "the sysout lacks"],
  [
    "echo FINE\necho BAD\nexit 1",
    { checks: [{ sysout: "FINE", means: "ok" }, { sysout: "BAD" }] },
    'the sysout has "BAD"',
  ],
  ["x", { checks: [{ file: "/log/report", contains: "ERROR" }] }, 'the file /log/report has "an ERROR"'],
  ["x", { checks: [{ file: "/none", contains: "DONE", missing: true }] }, 'the file /none lacks "DONE"'],
  ["x", { checks: [{ variable: "COUNT", op: "LT", value: 10, format: "N" }] }, "job variable COUNT < 10"],
  ["x", { checks: [{ variable: "NONE", value: "x" }] }, "job variable NONE does not exist"],
  ["echo NAT9978\necho WARN1", { maxExitCode: 8 }, "message NAT9978 has severity 12"],
  ["echo WARN1", { maxExitCode: 4 }, "Ended ok"],
  ["echo NAT9978", { maxExitCode: 12 }, "Ended ok"],
])("%j with %j: %s", async (script, endOfJob, expected) => {
  const world = await World.with(CODES, one({ script, endOfJob }));
  world.node.files.set("/log/report", { sizeBytes: 1, modifiedAtMs: 0, text: "fine\nan ERROR\n" });
  await world.call("setJobVariable", { name: "count", value: "9" });
  await world.activate("N");
  await world.pass("1m");
  expect(await world.job("N/1/A")).toMatchObject({
    state: expected === "Ended ok" ? "ok" : "not-ok",
    message: expect.stringContaining(expected),
  });
});

test("an event that means nothing takes its actions and leaves the result alone", async () => {
  const set = (condition) => [{ condition }];
  const checks = [
    { sysout: "late rows", means: "nothing", actions: set("LATE") },
    { sysout: "never", actions: set("NEVER") },
  ];
  const world = await World.running(
    one({ script: "echo late rows", endOfJob: { checks, ok: set("OK"), notOk: set("BAD") } }),
    "1m",
  );
  expect((await world.call("listConditions")).conditions.map(({ name }) => name).sort()).toEqual([
    "A.OK",
    "LATE",
    "OK",
  ]);
});

test("a symbol from the sysout reaches later jobs and, as a master value, later runs; it never becomes code", async () => {
  const table = (LAST) => ({ kind: "symbols", name: "T", symbols: { LAST, OTHER: Math.random() } });
  const jobs = [
    {
      name: "A",
      script: "echo id=old\necho id=a;b",
      endOfJob: { ok: [{ symbol: "LAST", fromSysout: "id=(.*)", in: "both" }] },
    },
    { name: "B", script: "x", after: "A", env: { GOT: "§LAST" } },
  ];
  const world = await World.running(
    [
      table("none"),
      network("N", jobs, { symbolTable: "T" }),
      network("M", [{ name: "C", script: "§LAST" }], { symbolTable: "T" }),
    ],
    "1m",
  );
  const render = () => world.call("renderJcl", { owner: "DEFAULT", network: "M", job: "C" });
  expect(world.started[1].launch.env.GOT).toBe("a;b");
  await world.apply(table("none"));
  await expect(render()).rejects.toThrow("was given at run time");
  await world.apply(table("reset"));
  expect((await render()).jcl).toBe("reset");
});

test("an ok action that fails undoes the others and makes the job not ok, without a retry", async () => {
  const ok = [
    { activate: "M" },
    { message: "done", to: "ops@example.com" },
    { variable: "V", fromSysout: "rows (\\d+)" },
  ];
  const job = { outputs: ["DONE"], retry: 3, endOfJob: { ok, notOk: [{ message: "failed", to: "OPS" }] } };
  const world = await World.running([one(job), network("M", [{ name: "B", script: "x" }])], "1h");
  expect((await world.job("N/1/A")).message).toContain(
    "it ran, but its action variable failed: no line of the sysout matches",
  );
  expect([world.order, world.sent, (await world.call("listConditions")).conditions]).toEqual([["A"], [], []]);
  expect((await world.call("listMail")).messages).toMatchObject([{ mailbox: "OPS" }]);
  await expect(world.steer("N/1/A", "force-ok")).rejects.toThrow(
    /no line of the sysout matches.*--skip-failed-actions/,
  );
  expect([world.order, world.sent, (await world.job("N/1/A")).state]).toEqual([["A"], [], "not-ok"]);
  await world.steer("N/1/A", "force-ok", { skipFailedActions: true });
  expect([world.order, world.sent.length]).toEqual([["A", "B"], 1]);
  expect(await world.log({ code: "JNT6001" })).toMatchObject([
    { text: expect.stringMatching(/variable failed.*it is skipped/) },
  ]);
});

test("an action activates a network or one job, for the same business date, or only on its days", async () => {
  const ok = [
    { activate: { network: "M", job: "SECOND", set: { FROM: "§WHO and me" } } },
    { activate: { network: "M", ifScheduled: true } },
  ];
  const other = network(
    "M",
    [
      { name: "FIRST", script: "x" },
      { name: "SECOND", script: "§FROM", after: "FIRST" },
    ],
    { schedule: { dates: "2030-01-01" } },
  );
  const world = await World.with(
    { kind: "symbols", name: "T", symbols: { WHO: "you" } },
    one({ endOfJob: { ok } }, { symbolTable: "T" }),
    other,
  );
  await world.activate("N", { date: "2027-02-02" });
  await world.pass("1m");
  expect(world.started.slice(1)).toMatchObject([
    { network: "M", job: "SECOND", date: "2027-02-02", launch: { script: "you and me" } },
  ]);
  expect(await texts(world, "JNT6008")).toEqual(["Did not activate M: it is not scheduled for 2027-02-02"]);
});

test("networks that activate each other in a circle are stopped", async () => {
  const world = await World.running(network("N", [{ name: "A", dummy: true, endOfJob: { ok: [{ activate: "N" }] } }]));
  expect((await world.show("N/last")).jobs[0].message).toContain("1000 runs have activated one another");
});

test("the log gets the JCL, the sysout or chosen messages, and the sysout can be deleted", async () => {
  const script = "echo IEF1 disk A\necho IEF2 tape\necho other";
  const job = {
    script,
    log: { jcl: true, messages: [{ code: "IEF", containing: "tape" }] },
    endOfJob: { ok: [{ sysout: "log" }, { sysout: "delete" }] },
  };
  const world = await World.running(one(job), "1m");
  expect(await texts(world, "JNT4027")).toEqual([
    ...script.split("\n").map((line) => `JCL: ${line}`),
    "message: IEF2 tape",
    ...script.split("\n").map((line) => `sysout: ${line.slice(5)}`),
  ]);
  await expect(world.on("N/1/A", "readSysout")).rejects.toThrow("an action has deleted it");
  expect(await world.node.readSysout(world.started[0].launch, 0, 100)).toHaveLength(0);
});

test("a routine as an action is called once, and not again if the daemon stops during the call", async () => {
  const source =
    "export default async (p, api) => { await api.variables.set('CALLS', (await api.variables.get('CALLS') ?? '') + p.ok + p.exitCode); }";
  const world = await World.running(
    [{ routine: "r.js", source }, one({ script: "exit 3", endOfJob: { notOk: [{ routine: "r" }] } })],
    "1m",
  );
  const calls = async () => (await world.call("listVariables")).variables;
  expect(await calls()).toMatchObject([{ value: "false3", setBy: "routine r" }]);
  world.monitor.sandbox.call = () => {
    world.stop();
    return Promise.resolve({ value: undefined, output: [] });
  };
  await world.activate("N");
  await world.pass("1m");
  await world.restart();
  expect([(await calls())[0].value, await texts(world, "JNT6001")]).toEqual([
    "false3",
    [expect.stringContaining("not made again")],
  ]);
});

test("a message is tried until it is delivered, through a restart, under one id", async () => {
  const notOk = [{ message: "§WHO is needed", to: ["https://hooks.example/secret-key", "OPS"] }];
  const world = await World.with(one({ script: "exit 1", endOfJob: { notOk } }));
  const ids = [];
  world.deliver = async (notice) => {
    if (ids.push(notice.id) < 5) throw new Error(`no route to ${notice.to}`);
    world.sent.push(notice);
  };
  await world.activate("N", { symbols: { WHO: "Kim" } });
  await world.pass("5s");
  expect((await world.call("listOutbox")).entries).toMatchObject([{ to: "https://hooks.example/…", tries: 2 }]);
  await world.restart();
  await world.pass("1h");
  expect([ids.length, new Set(ids).size, (await world.call("listOutbox")).entries]).toEqual([5, 1, []]);
  expect(world.sent).toMatchObject([
    { job: "A", text: "Kim is needed\n\nDEFAULT/N/1/A for 2027-03-01: Ended not ok: exit code 1" },
  ]);
  expect(JSON.stringify(await world.log())).not.toContain("secret-key");
});

test("a value given at run time can be a mail address, but not a URL to call", async () => {
  const world = await World.with(one({ endOfJob: { ok: [{ message: "hi", to: "§TO" }] } }));
  for (const TO of ["kim@example.com", "http://internal.example/"]) await world.activate("N", { symbols: { TO } });
  await world.pass("1m");
  expect([world.sent.map(({ to }) => to), (await texts(world, "JNT6001")).length]).toEqual([["kim@example.com"], 1]);
});

test("a late message is sent", async () => {
  const world = await World.running(
    one(
      { script: "sleep 2h" },
      { timezone: "UTC", deadline: "13:00", lateMessage: { text: "Hurry", to: "a@example.com" } },
    ),
    "3h",
  );
  expect(world.sent).toMatchObject([
    { at: "2027-03-01T13:00:00.000Z", text: expect.stringMatching(/^Late: .*Hurry$/) },
  ]);
});

test("a request goes into the mailbox when the job's turn has come, and a person confirms it", async () => {
  const jobs = [
    { name: "A", script: "sleep 1h" },
    { name: "B", script: "x", after: "A", retry: 1, inputs: [{ mailbox: "CFO", text: "Pay?" }] },
  ];
  const world = await World.running(network("N", jobs), "0s", { B: [1] });
  const open = async () => (await world.call("listMail", { open: true })).messages;
  expect(await open()).toEqual([]);
  await world.pass("2h");
  await world.restart();
  const [request, ...others] = await open();
  expect([request.text, others, world.order]).toEqual(["Pay?", [], ["A"]]);
  await expect(world.call("deleteMail", { id: request.id })).rejects.toThrow("request");
  await world.call("confirmMail", { id: request.id });
  await expect(world.call("confirmMail", { id: request.id })).rejects.toThrow("admin has done so");
  await world.pass("1m");
  expect(world.order).toEqual(["A", "B", "B"]);
  await world.steer("N/1/B", "rerun");
  expect(await open()).toHaveLength(1);
  await world.steer("N/1/B", "cancel");
  expect(await open()).toEqual([]);
});

test("a job variable is waited for while it differs, and is an error while it is missing", async () => {
  const input = { variable: "STATE", position: 3, length: 2, format: "N", op: "GE", value: 10 };
  const world = await World.running(one({ inputs: [input] }));
  expect((await world.job("N/1/A")).message).toBe(
    "Not run: it needs job variable STATE at 3 for 2 >= 10; it does not exist",
  );
  await world.call("setJobVariable", { name: "state", value: "--09--" });
  await world.steer("N/1/A", "resubmit");
  expect(world.order).toEqual([]);
  await world.call("setJobVariable", { name: "STATE", value: "--10--" });
  expect(world.order).toEqual(["A"]);
});

test("a job inherits from its network, its operating system and the system, in that order", async () => {
  const defaults = {
    maxExitCode: 1,
    escapes: { activation: "%" },
    env: { A: "all", B: "all", C: "all" },
    unix: { maxExitCode: 2, env: { B: "unix", C: "unix" } },
  };
  const world = await World.with(
    { kind: "settings", defaults },
    one({ script: "exit %CODE" }, { node: "local", env: { C: "network" } }),
  );
  for (const CODE of ["2", "3"]) await world.activate("N", { symbols: { CODE } });
  await world.pass("1m");
  expect([(await world.show("N/1")).state, (await world.show("N/2")).state]).toEqual(["ok", "not-ok"]);
  expect(world.started[0].launch.env).toMatchObject({ A: "all", B: "unix", C: "network" });
});

test.each([
  [{ endOfJob: { ok: [{ retry: 1 }] } }, "only a job that is not ok can be retried"],
  [{ endOfJob: { notOk: [{ recover: { job: "FIX" } }] } }, "network N has no job FIX"],
  [{ endOfJob: { notOk: [{ recover: { job: "A" } }] } }, 'give it "recoveryOnly: true"'],
  [{ endOfJob: { notOk: [{ recovr: { job: "A" } }] } }, 'did you mean "recover"?'],
  [{ endOfJob: { checks: [{ sysout: "(", pattern: true }] } }, "Invalid regular expression"],
  [{ endOfJob: { checks: [{ sysout: "x", means: "bad" }] } }, '"bad" is not one of ok, not-ok, nothing'],
  [{ endOfJob: { ok: [{ symbol: "S" }] } }, 'give one of "value" and "fromSysout"'],
  [{ endOfJob: { ok: [{ symbol: "S", value: "1", in: "master" }] } }, 'name the master "table"'],
  [{ endOfJob: { ok: [{ message: "x", to: "ops at example" }] } }, "is not a mailbox name"],
  [{ endOfJob: { ok: [{ activate: "GONE" }] } }, "network DEFAULT/GONE is not defined"],
  [{ script: undefined, dummy: true, endOfJob: { checks: [{ sysout: "x" }] } }, "has no exit code or sysout"],
  [{ script: undefined, dummy: true, cwd: "/" }, "starts no process"],
  [{ script: undefined, network: "N" }, "a network cannot call itself: N -> N"],
  [{ cyclic: { every: "5m" } }, "or the job never ends"],
  [{ resources: { DB: 1 } }, "resource DB is not defined"],
  [{ node: "db1" }, "node db1 is not defined"],
])("%j is refused", (job, text) => {
  expect(faultsOf(one(job))).toEqual([expect.stringContaining(text)]);
});

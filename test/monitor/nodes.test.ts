import { describe, expect, test } from "bun:test";
import { slurmStanding } from "../../src/nodes/shell/slurm-standing.ts";
import { faultsOf } from "../support/faults.ts";
import { network, routine, yaml } from "../support/files.ts";
import { World } from "../support/world.ts";

const ssh = (name, more) => ({ kind: "node", name, type: "ssh", host: `${name}.example.com`, ...more });
const group = (members, more) => ({ kind: "node", name: "pool", type: "group", members, ...more });
const ZOS = { kind: "node", name: "zos", type: "zosmf", url: "https://zos.example.com" };
const sleepers = (count, node) =>
  Array.from({ length: count }, (_, n) => ({ name: `J${n}`, node, script: "sleep 10m" }));
const places = (world) => world.started.map(({ launch }) => launch.node ?? "local");

describe("a node that is down", () => {
  test("makes its jobs wait, is asked ever more rarely, and slows nothing else", async () => {
    const world = await World.with(ssh("db1"), network("N", [...sleepers(1, "db1"), { name: "HERE", script: "x" }]));
    const node = world.otherNodes.named("db1");
    const asked = [];
    node.problem = "Connection refused";
    const { probe } = node;
    node.probe = () => probe.call(node).finally(() => asked.push(world.now.slice(14, 19)));
    await world.activate("N");
    await world.pass("3m");
    expect(await world.states("N/1")).toEqual({ run: "waiting", J0: "waiting", HERE: "ok" });
    expect(await world.why("N/1/J0")).toEqual(["db1: node not active (Connection refused)"]);
    expect(asked).toEqual(["00:00", "00:01", "00:03", "00:07", "00:15", "00:31", "01:03", "02:03"]);
    await world.restart();
    node.problem = undefined;
    await world.pass("1m");
    expect(world.timeline).toEqual(["HERE 12:00", "J0 12:03"]);
    const codes = (await world.log()).map(({ code }) => code);
    expect(codes.filter((code) => ["EOR5999", "EOR3221", "JNT9001"].includes(code))).toEqual([
      "EOR5999",
      "EOR3221",
      "JNT9001",
    ]);
  });

  test("does not save a job from its latest start", async () => {
    const world = await World.with(
      ssh("db1"),
      network("N", [{ name: "A", node: "db1", script: "x", latestStart: "12:30" }], { timezone: "UTC" }),
    );
    world.otherNodes.named("db1").problem = "down";
    await world.activate("N");
    await world.pass("1h");
    expect([(await world.job("N/1/A")).message, world.order]).toEqual([expect.stringContaining("latest start"), []]);
  });

  test("holds up the reading of a script, a file input and a transfer, which then go on", async () => {
    const world = await World.with(
      ssh("lib"),
      network("N", [
        { name: "A", jclNode: "lib", scriptFile: "/a.sh" },
        { name: "B", dummy: true, inputs: { file: "/a.sh", node: "lib" } },
        { name: "C", transfer: { from: { node: "lib", file: "/a.sh" }, to: { file: "/b.sh" } } },
      ]),
    );
    const lib = world.otherNodes.named("lib");
    lib.files.set("/a.sh", { text: "echo from lib" });
    lib.problem = "down";
    await world.activate("N");
    await world.pass("10m");
    for (const job of "ABC") expect((await world.why(`N/1/${job}`)).join()).toContain("lib: node not active (down)");
    lib.problem = undefined;
    await world.pass("3m");
    expect(await world.states("N/1")).toEqual({ run: "ok", A: "ok", B: "ok", C: "ok" });
    expect([world.started[0].launch.script, places(world), world.node.files.has("/b.sh")]).toEqual([
      "echo from lib",
      ["local"],
      true,
    ]);
  });
});

describe("limits and groups", () => {
  test("each node has its own limit, and takes no slot of the daemon's machine", async () => {
    const jobs = [...sleepers(3, 146), { name: "HERE", script: "x" }];
    const world = await World.running(
      [{ kind: "settings", maxRunningJobs: 1 }, ssh("db1", { number: 146, maxJobs: 2 }), network("N", jobs)],
      "1m",
    );
    expect(await world.why("N/1/J2")).toEqual(["a free slot: db1 runs its limit of 2 jobs"]);
    expect((await world.call("listNodes")).nodes).toMatchObject([
      { name: "local", freeSlots: 1 },
      { name: "db1", number: 146, state: "active", freeSlots: 0 },
    ]);
    await world.pass("1h");
    expect(world.timeline).toEqual(["HERE 12:00", "J0 12:00", "J1 12:00", "J2 12:10"]);
  });

  test.each([
    ["first-available", ["b", "b", "local", "local", "local"]],
    ["least-busy", ["b", "local", "b", "local", "local"]],
  ])("a group chooses the %s of its active members", async (choose, expected) => {
    const world = await World.with(
      ssh("a"),
      ssh("b", { maxJobs: 2 }),
      group(["a", "b", "local"], { choose }),
      network("N", sleepers(5, "pool")),
    );
    world.otherNodes.named("a").problem = "down";
    await world.activate("N");
    expect(places(world)).toEqual(expected);
  });

  test("a retry goes to another member when the first has failed, and the job knows where it runs", async () => {
    const job = {
      name: "A",
      node: "pool",
      retry: { limit: 1, wait: "1m" },
      escapes: { submission: "^" },
      script: "echo ^P-EXECUTION-NODE",
    };
    const world = await World.running([ssh("a"), ssh("b"), group(["a", "b"]), network("N", [job])], "10s", { A: [1] });
    world.otherNodes.named("a").problem = "down";
    await world.pass("5m");
    expect(world.started.map(({ launch }) => [launch.node, launch.script])).toEqual([
      ["a", "echo a"],
      ["b", "echo b"],
    ]);
  });

  test("clean-up removes a run's files from each node that it used", async () => {
    const world = await World.running([ssh("a"), network("N", sleepers(1, "a"))], "1h");
    const removed = [];
    world.otherNodes.named("a").removeFolder = async (folder) => void removed.push(folder);
    await world.pass("16d");
    expect(removed).toEqual([world.started[0].launch.folder]);
  });
});

describe("logon and changes", () => {
  test("after a logoff no job starts there until the logon, and running ones go on", async () => {
    const world = await World.running([ssh("db1", { maxJobs: 1 }), network("N", sleepers(2, "db1"))]);
    await world.call("logoffNode", { node: "DB1" });
    await world.pass("1h");
    expect(await world.states("N/1")).toMatchObject({ J0: "ok", J1: "waiting" });
    expect(await world.why("N/1/J1")).toEqual(["db1: node not active (it is logged off)"]);
    await world.call("logonNode", { node: "db1" });
    expect(world.order).toEqual(["J0", "J1"]);
  });

  test("a node with running jobs cannot be moved or deleted, and a moved one forgets its password", async () => {
    const world = await World.running([ssh("db1"), network("N", sleepers(1, "db1"))]);
    await world.call("logonNode", { node: "db1", password: "secret" });
    const moved = ssh("db1", { host: "other.example.com" });
    await expect(world.apply(moved)).rejects.toThrow("Cannot change the host of node db1: DEFAULT/N/1/J0 runs on it");
    await world.apply(network("N", [{ name: "A", dummy: true }]));
    await expect(world.call("deleteDefinition", { kind: "node", owner: "SYSDBA", name: "db1" })).rejects.toThrow(
      "runs on it",
    );
    await world.pass("1h");
    await world.apply(moved);
    expect(world.store.database.query("SELECT password FROM nodes").all()).toEqual([{ password: null }]);
  });

  test("a waiting job whose node is deleted ends not ok", async () => {
    const world = await World.with(ssh("db1"), network("N", sleepers(1, "db1")));
    await world.call("logoffNode", { node: "db1" });
    await world.activate("N");
    await world.apply(network("N", [{ name: "A", dummy: true }]));
    await world.call("deleteDefinition", { kind: "node", owner: "SYSDBA", name: "db1" });
    expect((await world.job("N/1/J0")).message).toBe("Not run: it needs node db1, which is not defined");
  });

  test("a confined owner uses only the nodes that it is granted, and only an administrator says what a node is", async () => {
    const settings = { kind: "settings", grants: [{ owner: "DEFAULT", nodes: ["pool"] }] };
    const world = await World.with(ssh("a"), ssh("b"), group(["a"]), settings);
    const planner = await world.user("PLANNER", { type: "general", owner: "DEFAULT", rights: { nodes: "delete" } });
    const apply = (document) => planner("applyDefinitions", { files: [{ path: "n.yaml", text: yaml(document) }] });
    const faultOf = (job) => apply(network("N", [{ name: "A", ...job }])).catch((error) => error.faults[0].text);
    expect(await faultOf({ node: "b", script: "x" })).toContain("may not use node b");
    expect(await faultOf({ node: "a", script: "x", inputs: { file: "/x", node: "b" } })).toContain(
      "may not use node b",
    );
    expect(
      await faultOf({ node: "a", transfer: { from: { node: "local", file: "/etc/shadow" }, to: { file: "x" } } }),
    ).toContain("may not submit");
    await apply(network("N", sleepers(1, "a")));
    await apply(ssh("a", { maxJobs: 3 }));
    await expect(apply(ssh("a", { host: "mine.example.com" }))).rejects.toThrow("only an administrator");
    await expect(planner("logonNode", { node: "a", user: "root" })).rejects.toThrow("only an administrator");
    await world.activate("N");
    expect(places(world)).toEqual(["a"]);
  });

  test("a routine reaches neither the files nor the console of a node that is not granted", async () => {
    const body = `for (const call of [api.files.exists("A.B", { node: "zos" }), api.operator.command({ node: "zos", command: "D T" })])
      console.log(await call.catch((error) => error.message));`;
    const world = await World.running([ZOS, routine("look", body), network("N", [{ name: "A", routine: "look" }])]);
    expect((await world.on("N/1/A", "readSysout")).content).toBe(
      "api.files.exists: Node zos is not granted to owner DEFAULT\napi.operator.command: The console of node zos is not granted to owner DEFAULT\n",
    );
  });
});

describe("judging", () => {
  const STEPS = [
    { name: "SORT", code: 4 },
    { name: "LOAD.DB2", code: 8 },
    { name: "LOAD.STATS", code: 0 },
    { name: "CLEAN" },
  ];
  async function judged(outcome, endOfJob = undefined) {
    const world = await World.with(ZOS, network("N", [{ name: "A", node: "zos", script: "//A JOB", endOfJob }]));
    world.behave = () => ({ durationMs: 1, outcome });
    await world.activate("N");
    await world.pass("1m");
    return (await world.job("N/1/A")).message.replace("Ended ", "");
  }

  test.each([
    [[], "not ok: exit code 8 of step LOAD.DB2"],
    [[{ step: "load", op: "GT", exitCode: 8 }], "not ok: exit code 4 of step SORT"],
    [
      [
        { step: "LOAD.DB2", op: "GT", exitCode: 8 },
        { step: "SORT", exitCode: 4, means: "ok" },
      ],
      "ok",
    ],
    [[{ step: "SORT", exitCode: 4, means: "ok" }], "not ok: exit code 8 of step LOAD.DB2"],
    [[{ step: "/MAXCC", op: "GT", exitCode: 8 }], "ok"],
    [[{ step: "/MAXCC", op: "LE", exitCode: 8, means: "ok" }], "ok"],
    [
      [
        { step: "/MAXCC", op: "GT", exitCode: 8 },
        { step: "/MAXCC", exitCode: 4 },
      ],
      "ok",
    ],
    [
      [
        { step: "/MAXCC", op: "GT", exitCode: 8 },
        { step: "/ANYSTEP", exitCode: 4 },
      ],
      "not ok: a check matches the code 4 of step SORT",
    ],
    [[{ step: "/ANYSTEP", exitCode: 12 }], "not ok: exit code 8 of step LOAD.DB2"],
    [
      [
        { step: "/ANYSTEP", op: "GT", exitCode: 8 },
        { step: "CLEAN", op: "GE", exitCode: 0 },
      ],
      "ok",
    ],
    [
      [
        { step: "/ANYSTEP", op: "GT", exitCode: 8 },
        { step: "TYPO", exitCode: 0 },
      ],
      "not ok: check 2 cannot be made: the job has no step TYPO",
    ],
  ])("steps checked with %j end %s", async (checks, verdict) => {
    expect(await judged({ kind: "exited", exitCode: 8, cpuMs: 0, steps: STEPS }, { checks })).toBe(verdict);
  });

  test("Slurm's ends each have their own message, whatever the script said as it was ended", async () => {
    const trace = { record: { outcome: { kind: "exited", exitCode: 0, cpuMs: 0 }, complete: true } };
    const verdicts = [];
    for (const state of ["TIMEOUT", "OUT_OF_MEMORY", "NODE_FAIL", "PREEMPTED"])
      verdicts.push(
        await judged(slurmStanding({ id: "7", state, hasEnded: true }, trace, true).outcome, {
          checks: { exitCode: 0, means: "ok" },
        }),
      );
    expect(verdicts).toEqual([
      "not ok: it reached its time limit (Slurm job 7 ended as TIMEOUT)",
      "not ok: it ran out of memory (Slurm job 7 ended as OUT_OF_MEMORY)",
      "not ok: the cluster's machine failed (Slurm job 7 ended as NODE_FAIL)",
      "not ok: preempted by a job of higher priority (Slurm job 7 ended as PREEMPTED)",
    ]);
  });

  test("z/OS has its own defaults, and no quoting for a shell", async () => {
    const defaults = { unix: { escapes: { activation: "%" } }, zos: { escapes: { activation: "@" } } };
    const jobs = [
      { name: "A", script: "//A JOB\n// SET X=@V,Y=%V" },
      { name: "B", script: "//B JOB\n// SET X=@!Q<W>" },
    ];
    const world = await World.with(ZOS, { kind: "settings", defaults }, network("N", jobs, { node: "zos" }));
    await world.activate("N", { symbols: { V: "1", W: "a\n//EVIL EXEC" } });
    expect(world.started.map(({ launch }) => launch.script)).toEqual(["//A JOB\n// SET X=1,Y=%V"]);
    expect((await world.job("N/1/B")).message).toContain("cannot be quoted safely");
  });
});

const SITE = {
  kind: "node",
  name: "vse",
  type: "command",
  programs: { submit: ["s"], status: ["s"], cancel: ["c"], output: ["o"] },
};
const jobOn = (node, job) => network("N", [{ name: "A", node, ...(!job.command && { script: "x" }), ...job }]);

test.each([
  [[{ kind: "node", name: "a", type: "ssh" }], 'needs "host"'],
  [[ssh("a", { url: "https://a" })], 'has no "url"'],
  [[ssh("a", { host: "-oProxyCommand=x" })], "is not a host name"],
  [[ssh("a", { identityFile: '/a"b' })], "is not an absolute path, or holds"],
  [[ssh("local")], "only the node named local"],
  [[ssh("12")], "taken for a number"],
  [[ssh("a", { number: 1 }), ssh("b", { number: 1 })], "has the number 1 too"],
  [[{ ...ZOS, url: "http://zos.example.com" }], "unencrypted"],
  [[ZOS, { kind: "node", name: "s", type: "slurm", spool: "x", via: "zos" }], "not an ssh node"],
  [[group(["pool"])], "is a group"],
  [[ZOS, group(["zos", "local"])], "cannot be in one group"],
  [[ssh("db1"), jobOn("db2", {})], 'node db2 is not defined; did you mean "db1"?'],
  [[ssh("a"), jobOn("a", { submitUser: "x" })], "runs as that node's user"],
  [[ssh("a"), jobOn("a", { slurm: { cpus: 1 } })], "needs a node of type slurm"],
  [[ssh("a"), jobOn("a", { jclNode: "local" })], "this job has none"],
  [[ssh("a"), jobOn("a", { endOfJob: { checks: { step: "S1", exitCode: 4 } } })], "have steps"],
  [[ZOS, jobOn("zos", { command: ["x"] })], "a z/OS node"],
  [[SITE, jobOn("vse", { inputs: { file: "/x" } })], "cannot reach files on vse"],
])("%j is refused", async (documents, fault) => {
  expect(String(await faultsOf(yaml(...documents)))).toContain(fault);
});

test("a job in doubt keeps its resource and is not retried; a person is asked once, and why tells", async () => {
  const world = await World.with(
    { kind: "node", name: "SHY", type: "ssh", host: "shy.example" },
    { kind: "resource", name: "R", quantity: 1 },
    network("N", [
      { name: "A", node: "SHY", script: "sleep 2h", retry: 2, resources: { R: 1 } },
      { name: "B", script: "x", resources: { R: 1 }, inputs: ["+GO"] },
    ]),
  );
  const node = world.otherNodes.named("SHY");
  const follow = node.follow.bind(node);
  let listener;
  node.follow = (launch, own) => {
    listener = own;
    follow(launch, own);
  };
  const doubt = () => listener.inDoubt({ of: "job", reason: "it does not show" });
  await world.activate("N");
  await world.call("setConditions", { name: "+GO" });
  doubt();
  await world.pass("1m");
  await world.restart();
  doubt();
  await world.pass("1h");
  expect([world.order, (await world.call("listMail")).messages.length]).toEqual([["A"], 1]);
  expect(await world.why("N/1/A")).toEqual([expect.stringContaining("jobnet settle DEFAULT/N/1/A --lost")]);
  listener.noted("Running");
  await world.pass("1m");
  expect(await world.why("N/1/A")).toEqual([]);
  await world.pass("2h");
  expect(await world.states("N/1")).toEqual({ run: "ok", A: "ok", B: "ok" });
});

test("the log names the #SBATCH options of a script file that are left out", async () => {
  const world = await World.with(
    { kind: "node", name: "HPC", type: "slurm", spool: "/shared" },
    network("N", [{ name: "A", node: "HPC", scriptFile: "/job" }]),
  );
  const text = "#!/bin/sh\n#SBATCH --array=1-5 --mem=1G\n#SBATCH --signal B:USR1@60 -d singleton\nx\n";
  world.otherNodes.named("HPC").files.set("/job", { sizeBytes: 1, modifiedAtMs: 0, text });
  await world.activate("N");
  await world.pass("1m");
  expect(await world.log({ code: "JNT9009" })).toMatchObject([
    { text: expect.stringContaining("#SBATCH --array=1-5 --signal B:USR1@60 -d singleton is ignored") },
  ]);
});

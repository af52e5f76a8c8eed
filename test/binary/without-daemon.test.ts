import { expect, test } from "bun:test";
import { copyFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createProgram } from "../../src/cli/program.ts";
import { BINARY, jobnet, ROOT, runAlone, spawnJobnet } from "../support/binary.ts";
import { eventually, folder, isRunning, linesOf, network, yaml } from "../support/files.ts";

test("the binary, alone in a folder, runs the example with its macro and routine, and leaves nothing behind", async () => {
  const [cwd, TMPDIR] = [folder(), folder()];
  const options = { cwd, binary: join(cwd, "jobnet"), env: { TMPDIR } };
  copyFileSync(BINARY, options.binary);
  await jobnet(["example", "demo"], options);
  const { status, out, err } = await jobnet(["run", "demo", "NIGHTLY", "--sysout", "--date", "31.03.2027"], options);
  expect([status, readdirSync(cwd).sort(), readdirSync(TMPDIR)]).toEqual([0, ["demo", "jobnet"], []]);
  expect(out).toMatch(/Sales of 2027-03-31\n {2}north .*\n {2}south .*\n {2}west .*\nControl total 4995 rows/);
  expect(err).toMatch(/RECEIVE: Started[\s\S]*RECEIVE: Ended ok[\s\S]*reconcile: 4995 rows reconciled/);
});

test("the example's routine catches a report that does not add up", async () => {
  const words = ["run", join(ROOT, "examples"), "NIGHTLY", "--set", "DELIVERY=my sales.csv", "--json"];
  const cwd = folder({ "my sales.csv": "order,region,product,quantity,cents\r\n1,north,bolt,2,150\r\n" });
  expect((await jobnet(words, { cwd })).json.state).toBe("ok");
  const twice = await jobnet([...words, "--set", "REGION=north", "--set", "REGION=north"], { cwd });
  expect(twice.json.jobs.at(-1).message).toContain("the regions have 2 rows, the delivery 1");
});

test("the binary loads no .env or bunfig.toml from where it is started", async () => {
  const cwd = folder({
    ".env": "JOBNET_HOME=/from-dotenv",
    "bunfig.toml": 'preload = ["./p.js"]',
    "p.js": "console.log('preloaded')",
  });
  const { out, err } = await jobnet(["status"], { cwd });
  expect([out, err]).toEqual(["", expect.stringContaining(`${cwd}/.jobnet`)]);
});

test("a job gets the documented environment and no other", async () => {
  const cwd = folder({
    "sub/keep": "",
    "net.yaml": yaml(
      network("Net", [{ name: "Job", script: "env > env", cwd: "sub", env: { B: "$x §V" } }], {
        owner: "Own",
        env: { A: "0010", B: "" },
      }),
    ),
  });
  await jobnet(["run", "net.yaml", "--date", "2027-03-31", "--set", "V=a;b"], {
    cwd,
    env: { JOBNET_TOKEN: "secret", OTHER: "x" },
  });
  const env = Object.fromEntries(linesOf(join(cwd, "sub/env")).map((line) => line.split(/=(.*)/)));
  expect(env).toMatchObject({
    JOBNET_OWNER: "Own",
    JOBNET_NETWORK: "Net",
    JOBNET_RUN: "1",
    JOBNET_JOB: "Job",
    JOBNET_DATE: "2027-03-31",
    A: "0010",
    B: "$x a;b",
  });
  const documented = readFileSync(join(ROOT, "docs/jobs.md"), "utf8");
  const ofTheShell = ["A", "B", "PWD", "SHLVL", "_"];
  expect(Object.keys(env).filter((name) => !ofTheShell.includes(name) && !documented.includes(`\`${name}\``))).toEqual(
    [],
  );
});

test("a failed run exits 1 with the contract's JSON, the job's output and the reasons", async () => {
  const { status, json, err } = await runAlone(
    network("N", [
      { name: "A", script: "echo oops; exit 3" },
      { name: "B", script: "x", after: "A" },
    ]),
  );
  expect([status, json]).toMatchObject([
    1,
    {
      owner: "DEFAULT",
      network: "N",
      run: 1,
      state: "not-ok",
      jobs: [
        { name: "A", state: "not-ok", exitCode: 3 },
        { state: "waiting", startedAt: null },
      ],
    },
  ]);
  expect(err).toMatch(/oops[\s\S]*B waits for:\n {2}- job A to end ok/);
});

test("a run in which nothing can move exits 1 and says why", async () => {
  const { status, err } = await runAlone(network("N", [{ name: "A", script: "x", inputs: ["NEVER"] }]));
  expect([status, err]).toEqual([1, expect.stringContaining("condition NEVER, which no job of this run sets")]);
});

test("a wait on a file goes on, and says so", async () => {
  const jobs = [
    { name: "A", script: "true", inputs: [{ file: "in.csv", every: "100ms" }] },
    { name: "B", script: "sleep 0.3; (sleep 0.3; touch in.csv) &" },
  ];
  const { status, err } = await runAlone(network("N", jobs));
  expect([status, err]).toEqual([0, expect.stringContaining("A: Waits for the file in.csv")]);
});

test("run starts only the network asked for, whatever the schedules say", async () => {
  const other = network("OTHER", [{ name: "A", script: "touch other" }], { schedule: { cron: "* * * * * *" } });
  const { status, cwd } = await runAlone([other, network("N", [{ name: "A", script: "sleep 1.2" }])], ["n"]);
  expect([status, existsSync(join(cwd, "other"))]).toEqual([0, false]);
});

test("Ctrl-C ends the jobs of run and removes its home", async () => {
  const TMPDIR = folder();
  const cwd = folder({ "net.yaml": yaml(network("N", [{ name: "A", script: "sleep 600 & echo $! > pid; wait" }])) });
  const { child, result } = spawnJobnet(["run", "."], { cwd, env: { TMPDIR } });
  const pid = await eventually(() => linesOf(join(cwd, "pid"))[0]);
  child.kill("SIGINT");
  expect([(await result).status, isRunning(pid), readdirSync(TMPDIR)]).toEqual([130, false, []]);
});

test("check names every fault of a tree as file:line, in routines and macros too", async () => {
  const cwd = folder({
    "defs/a.YML": "kind: network\nname: A\njobs:\n  - name: J\n    macro: |\n      text\n      § let = = 1\n",
    "defs/deep/b.json": '{\n"kind": "symbols",\n"nmae": "B", "symbols": {}}',
    "defs/routines/r.ts": "\nexport default (p: ) => 1",
    "defs/routines/jobnet.d.ts": "not read",
    "defs/.git/c.yaml": "not read",
  });
  const { status, err } = await jobnet(["check", "defs"], { cwd });
  expect([status, err.match(/^\S+:\d+/gm)]).toEqual([
    2,
    ["defs/a.YML:7", "defs/deep/b.json:3", "defs/routines/r.ts:2"],
  ]);
});

test("a file saved on Windows runs like a clean one", async () => {
  const text =
    "kind: symbols\nname: T\nsymbols: {W: Größe}\n---\nkind: network\nname: N\nsymbolTable: T\njobs:\n- name: A\n  script: |\n    #!/bin/sh\n    echo §W > out\n";
  const cwd = folder({ "net.yaml": Buffer.from(text.replaceAll("\n", "\r\n"), "latin1") });
  await jobnet(["run", "net.yaml"], { cwd });
  expect(linesOf(join(cwd, "out"))).toEqual(["Größe"]);
});

test("render prints the JCL alone, and dates one start a line", async () => {
  const cwd = folder({
    "net.yaml": yaml(
      network("N", [{ name: "A", script: "echo §X" }], { timezone: "Europe/Berlin", schedule: { cron: "30 2 L * *" } }),
    ),
  });
  expect(await jobnet(["render", ".", "N/A", "--set", "X=1"], { cwd })).toMatchObject({
    status: 0,
    out: "echo 1\n",
    err: "",
  });
  expect(await jobnet(["render", ".", "N/A"], { cwd })).toMatchObject({ status: 1, out: "" });
  const { out } = await jobnet(["dates", ".", "N", "--from", "2027-03-31", "--to", "2027-04-30"], { cwd });
  expect(out.match(/^\S+/gm)).toEqual(["2027-03-31T00:30:00Z", "2027-04-30T00:30:00Z"]);
});

test.each([
  [["frobnicate"], "unknown command"],
  [["check", "missing.yaml"], "missing.yaml cannot be read"],
  [["run", ".", "NN"], 'did you mean "N"?'],
  [["run", ".", "--set", "X"], "NAME=VALUE"],
  [["run", ".", "--date", "03/04/2027"], "ambiguous"],
  [["run", ".", "--date", "2027-02-30"], "does not exist"],
  [["render", ".", "N/B"], "has no job B"],
  [["dates", ".", "N", "--from", "2027-02-01", "--to", "2027-01-01"], "before it begins"],
  [["serve", "--port", "http"], "not a whole number"],
])("bad usage exits 2: %j", async (words, text) => {
  const cwd = folder({ "net.yaml": yaml(network("N", [{ name: "A", script: "true" }])) });
  expect(await jobnet(words, { cwd })).toMatchObject({ status: 2, err: expect.stringContaining(text) });
});

test("every command has an example in its help, and a line in the manual", async () => {
  const manual = readFileSync(join(ROOT, "docs/commands.md"), "utf8");
  const leaves = (command, path) =>
    command.commands.length === 0 ? [path] : command.commands.flatMap((sub) => leaves(sub, [...path, sub.name()]));
  for (const words of leaves(createProgram(), [])) {
    expect(await jobnet([...words, "--help"])).toMatchObject({
      status: 0,
      out: expect.stringMatching(/Examples?:\n {2}.*jobnet /),
    });
    expect(manual).toContain(`\`${words.join(" ")}`);
  }
});

test("check warns of an estimate that does not fit after the earliest start", async () => {
  const job = { name: "A", script: "true", earliestStart: "05:00", deadline: "06:00", estimate: "20h" };
  const { status, err } = await jobnet(["check", folder({ "n.yaml": yaml(network("N", [job])) })]);
  expect([status, err]).toEqual([0, expect.stringContaining("started at its earliest start, the job would miss")]);
});

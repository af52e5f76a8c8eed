import { describe, expect, test } from "bun:test";
import { chmodSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CommandDriver } from "../../src/nodes/command/command-driver.ts";
import { keyOf } from "../../src/nodes/command/command-protocol.ts";
import { NodeDown } from "../../src/nodes/driver.ts";
import { atEnd, eventually, folder, isRunning, linesOf } from "../support/files.ts";

const QUEUE = join(import.meta.dir, "../../examples/command-node/queue.mjs");
const launchOf = (script, more) => ({ folder: "O.NET.1.aa", key: "JOB.1.bb", epoch: "", script, env: {}, ...more });
const launch = launchOf("true");
const key = keyOf(launch);

function nodeWith(commandFor, { definition, timeouts, ...access } = {}) {
  const work = folder();
  const programs = Object.fromEntries(["submit", "status", "cancel", "output"].map((one) => [one, commandFor(one)]));
  const node = { kind: "node", name: "SITE", type: "command", programs, ...definition };
  const driver = new CommandDriver({ definition: node, ...access }, { work }, timeouts);
  atEnd(() => driver.close());
  const pidIn = async (file) => Number(await eventually(() => linesOf(join(work, file))[0]));
  return { driver, work, pidIn };
}

const queue = () => nodeWith((program) => ["node", QUEUE, "the queue", program]);
const shell = (script, more) => nodeWith((program) => ["sh", "-c", script, program], more);

function answering(answer, more) {
  const text = typeof answer === "string" ? answer : JSON.stringify(answer);
  return nodeWith(() => ["printf", "%s", text], more).driver;
}

async function downOf(call) {
  const error = await call.catch((error) => error);
  expect(error).toBeInstanceOf(NodeDown);
  return error;
}

function outcomeOf(driver, attempt) {
  return eventually(async () => (await driver.status([attempt]))[0].outcome);
}

describe("the example queue", () => {
  test("runs a script with its variables, folder and arguments, and gives its exit code and bytes", async () => {
    const { driver, work } = queue();
    const cwd = folder();
    const script = String.raw`echo "$A|$1|$PWD"; printf '\377\0' >&2; exit 3`;
    const launch = launchOf(script, { env: { A: "a b", PATH: "/nowhere" }, cwd, arguments: ["$x y"] });
    const { id } = await driver.submit(launch);
    expect(await outcomeOf(driver, { launch, id })).toEqual({ kind: "exited", exitCode: 3, cpuMs: 0 });
    await driver.fetchOutput({ launch, id }, join(work, "run/sysout"));
    expect(readFileSync(join(work, "run/sysout"), "latin1")).toBe(`a b|$x y|${cwd}\n\xff\0`);
  });

  test("starts a key once, however many submit it", async () => {
    const { driver, work } = queue();
    const launch = launchOf("echo ran >>runs");
    const answers = await Promise.all([1, 2, 3].map(() => driver.submit(launch)));
    await outcomeOf(driver, { launch });
    expect(answers).toEqual(Array(3).fill(await driver.submit(launch)));
    expect(linesOf(join(work, "runs"))).toEqual(["ran"]);
  });

  test("refuses a job whose folder is missing, and knows nothing of it", async () => {
    const { driver } = queue();
    expect(await driver.submit({ ...launch, cwd: "/no/such" })).toEqual({
      refused: "It cannot be started in /no/such: ENOENT",
    });
    expect(await driver.status([{ launch }])).toEqual([{ state: "absent" }]);
  });

  test("never starts a key that was cancelled first", async () => {
    const { driver } = queue();
    await driver.cancel({ launch }, false);
    expect(await driver.submit(launch)).toEqual({ refused: "It was cancelled before it started" });
    expect((await outcomeOf(driver, { launch })).kind).toBe("failed");
  });

  test("a cancelled job runs until the last of its processes has ended", async () => {
    const { driver, pidIn } = queue();
    const launch = launchOf(`sh -c 'trap "" TERM; echo $$ >child; exec sleep 60' & wait`);
    const attempt = { launch, ...(await driver.submit(launch)), isStopping: true };
    const child = await pidIn("child");
    await driver.cancel(attempt, false);
    await eventually(() => !isRunning(attempt.id));
    expect(await driver.status([attempt])).toEqual([{ state: "running", id: attempt.id }]);
    await driver.cancel(attempt, true);
    expect(await outcomeOf(driver, attempt)).toMatchObject({ exitCode: 143 });
    expect(isRunning(child)).toBe(false);
  });

  test("reports a job that vanished as lost", async () => {
    const { driver } = queue();
    const launch = launchOf("kill -KILL $PPID");
    await driver.submit(launch);
    expect((await outcomeOf(driver, { launch })).kind).toBe("lost");
  });
});

describe("requests", () => {
  test("each program reads one line of JSON", async () => {
    const script = `cat >>requests; if [ $0 = status ]; then echo '{"jobs":[]}'; else echo {}; fi`;
    const { driver, work } = shell(script, { user: "OPS", password: "secret" });
    await driver.probe();
    await driver.submit(launchOf("ü\n", { env: { A: "1" }, cwd: "in", arguments: ["x"] }));
    await driver.status([{ launch, id: "7", isStopping: true }]);
    await driver.cancel({ launch, id: "7" }, true);
    await driver.fetchOutput({ launch }, join(work, "sysout"));
    expect(linesOf(join(work, "requests")).map((line) => JSON.parse(line))).toEqual(
      [
        { jobs: [] },
        { key, script: "ü\n", env: { A: "1" }, cwd: "in", arguments: ["x"] },
        { jobs: [{ key, id: "7", stopping: true }] },
        { key, id: "7", force: true },
        { key },
      ].map((request) => ({ protocol: 1, node: "SITE", user: "OPS", password: "secret", ...request })),
    );
  });

  test("keys are fixed, distinct and safe as file names", () => {
    expect(key).toBe("JOB.1.bb.acababcba74dcc86a37fa6401f5c557d");
    expect(keyOf({ folder: "a.b", key: "c" })).not.toBe(keyOf({ folder: "a", key: "c" }));
    expect(keyOf({ folder: "/", key: `-../ü ${"x".repeat(300)}` })).toMatch(/^\w[\w.-]{96}$/);
  });

  test("a program gets little of the daemon's environment", async () => {
    process.env.DAEMON_SECRET = "x";
    atEnd(() => delete process.env.DAEMON_SECRET);
    const { driver, work } = nodeWith(() => ["env"]);
    await driver.fetchOutput({ launch }, join(work, "env"));
    const names = linesOf(join(work, "env")).map((line) => line.split("=")[0]);
    expect(names.sort()).toEqual(["HOME", "LANG", "PATH", "TZ"].filter((name) => process.env[name] !== undefined));
  });

  test("a program may lie in the work folder, and need not read a long request", async () => {
    const { driver, work } = nodeWith(() => ["./site"]);
    writeFileSync(join(work, "site"), "#!/bin/sh\necho {}");
    expect((await downOf(driver.submit(launch))).isUnsent).toBe(true);
    chmodSync(join(work, "site"), 0o755);
    expect(await driver.submit(launchOf("x".repeat(2_000_000)))).toEqual({});
  });

  test("nothing is run while the access has a problem", async () => {
    const { driver, work } = shell("touch ran", { problem: "nobody is logged on" });
    for (const call of [
      () => driver.probe(),
      () => driver.submit(launch),
      () => driver.cancel({ launch }, false),
      () => driver.fetchOutput({ launch }, join(work, "sysout")),
    ]) {
      expect(await downOf(call())).toMatchObject({ message: "nobody is logged on", isUnsent: true });
    }
    expect(readdirSync(work)).toEqual([]);
  });

  test("a submission is repeated only if the definition allows it", () => {
    expect(shell("").driver.submitsOnce).toBe(false);
    expect(shell("", { definition: { submitsOnce: true } }).driver.submitsOnce).toBe(true);
  });
});

describe("submit", () => {
  test("takes a byte order mark, CRLF, null and a number as id", async () => {
    expect(await answering('\uFEFF{\r\n"id": 0, "refused": null}\r\n').submit(launch)).toEqual({ id: "0" });
  });

  test("is certainly unsent after exit status 75, or without a program", async () => {
    expect(await downOf(shell("echo busy >&2; exit 75").driver.submit(launch))).toMatchObject({
      message: "the submit program (sh) ended with exit status 75; it said: busy",
      isUnsent: true,
    });
    for (const program of ["no-such-program", "/no/such"]) {
      const error = await downOf(nodeWith(() => [program]).driver.submit(launch));
      expect(error).toMatchObject({ message: expect.stringContaining("cannot be started"), isUnsent: true });
    }
  });

  test.each([
    [`echo '{"refused":"no"}'; exit 1`, "ended with exit status 1"],
    ["kill -KILL $$", "was ended by SIGKILL"],
    ["true", "gave no answer"],
    ["echo JOB123", 'is not JSON: "JOB123"'],
    [`echo '{"error":"full"}'`, 'at the top level: Unrecognized key: "error"'],
    [`echo '{"id":"1","refused":"no"}'`, "exclude each other"],
    [`echo '{"refused":""}'`, "at refused:"],
    ["yes", "more than 16 MiB"],
  ])("is in doubt after %s", async (script, cause) => {
    const error = await downOf(shell(script).driver.submit(launch));
    expect(error).toMatchObject({ message: expect.stringContaining(cause), isUnsent: false });
  });

  test("neither waits for nor kills a job that has inherited the program's pipes", async () => {
    const { driver } = shell(`sleep 60 & echo '{"id":'$!'}'`, { timeouts: { callMs: 400 } });
    const { id } = await driver.submit(launch);
    atEnd(() => process.kill(Number(id)));
    driver.close();
    expect(isRunning(id)).toBe(true);
  });

  test("a program that hangs is killed with its group", async () => {
    const { driver, pidIn } = shell("sleep 60 & echo $! >child; wait", { timeouts: { callMs: 250 } });
    const error = await downOf(driver.submit(launch));
    expect(error).toMatchObject({ message: "the submit program (sh) was killed after 0.25 s", isUnsent: false });
    const child = await pidIn("child");
    expect(await eventually(() => !isRunning(child))).toBe(true);
  });

  test("closing leaves a submission under way in doubt, and starts no other", async () => {
    const { driver, pidIn } = shell("echo $$ >program; exec sleep 60");
    const underWay = downOf(driver.submit(launch));
    const program = await pidIn("program");
    driver.close();
    expect((await underWay).isUnsent).toBe(false);
    expect(isRunning(program)).toBe(false);
    expect((await downOf(driver.submit(launch))).isUnsent).toBe(true);
  });
});

describe("status", () => {
  test("gives the standings in the order asked, and ignores other jobs", async () => {
    const steps = [{ name: "SORT", code: 4 }, { name: "PRINT" }];
    const ended = (outcome) => ({ state: "ended", outcome });
    const cases = [
      [{ state: "absent" }, { state: "absent" }],
      [
        { state: "queued", id: "7", note: "class\r\nA" },
        { state: "queued", id: "7", note: "class A" },
      ],
      [{ state: "running", exitCode: null }, { state: "running" }],
      [{ state: "ended", exitCode: 0, steps }, ended({ kind: "exited", exitCode: 0, cpuMs: 0, steps })],
      [{ state: "ended", exitCode: 0, reason: "abend" }, ended({ kind: "failed", reason: "abend" })],
      [{ state: "ended", reason: "IPL", lost: true }, ended({ kind: "lost", reason: "IPL" })],
    ];
    const attempts = cases.map((_, index) => ({ launch: { ...launch, key: `J${index}` } }));
    const jobs = cases.map(([job], index) => ({ key: keyOf(attempts[index].launch), ...job })).reverse();
    const driver = answering({ jobs: [...jobs, { key: "other", state: "running" }] });
    expect(await driver.status(attempts)).toEqual(cases.map(([, standing]) => standing));
  });

  test.each([
    ["its key is there twice", [{ state: "absent" }, { state: "running" }]],
    ["state: Invalid option", [{ state: "done" }]],
    ["ended needs exitCode or reason", [{ state: "ended" }]],
    ["lost needs", [{ state: "ended", exitCode: 0, lost: true }]],
    ["lost needs", [{ state: "absent", reason: "gone", lost: true }]],
    ["exitCode: Too small", [{ state: "ended", exitCode: -9 }]],
    ["steps: 0: code:", [{ state: "ended", exitCode: 0, steps: [{ name: "S", code: "8" }] }]],
  ])("an entry that is invalid (%s) hides no other job", async (cause, jobs) => {
    const [other, omitted] = ["B.1.x", "C.1.x"].map((one) => launchOf("true", { key: one }));
    const driver = answering({
      jobs: [...jobs.map((job) => ({ key, ...job })), { key: keyOf(other), state: "running" }],
    });
    expect(await driver.status([{ launch }, { launch: other }, { launch: omitted }])).toMatchObject([
      { state: "unclear", note: expect.stringContaining(cause) },
      { state: "running" },
      { state: "absent" },
    ]);
  });
});

test("a failed output program leaves the earlier copy, and no draft", async () => {
  const { driver, work } = shell("echo half; exit 1");
  writeFileSync(join(work, "sysout"), "earlier");
  await downOf(driver.fetchOutput({ launch }, join(work, "sysout")));
  expect(readFileSync(join(work, "sysout"), "utf8")).toBe("earlier");
  expect(readdirSync(work)).toEqual(["sysout"]);
});

test("a sysout may be longer than an answer", async () => {
  const { driver, work } = shell("head -c 20000000 /dev/zero");
  await driver.fetchOutput({ launch }, join(work, "sysout"));
  expect(Bun.file(join(work, "sysout")).size).toBe(20_000_000);
});

describe("the password", () => {
  const password = 'hun"ter\\two';

  test.each(["cat >&2; exit 1", "echo echo; cat", "yes | head -c 200000 >&2; cat >&2; exit 1"])(
    "is blanked in the message after %s",
    async (script) => {
      const { message } = await downOf(shell(script, { password }).driver.probe());
      expect(message).toContain("***");
      expect(message).not.toContain("hun");
      expect(message.length).toBeLessThan(400);
    },
  );

  test("is blanked in refusals and reasons", async () => {
    const text = `${password} is wrong`;
    expect(await answering({ refused: text }, { password }).submit(launch)).toEqual({ refused: "*** is wrong" });
    const driver = answering({ jobs: [{ key, state: "ended", reason: text }] }, { password });
    expect((await outcomeOf(driver, { launch })).reason).toBe("*** is wrong");
  });
});

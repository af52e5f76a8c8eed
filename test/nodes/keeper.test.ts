import { describe, expect, test } from "bun:test";
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { eventually, isRunning, linesOf } from "../support/files.ts";
import { sysoutOf } from "../support/machines.ts";
import { localMachine, outcomeOf, until } from "./local-machine.ts";

const SECRET = "Wal'nut \"ü$Harbour\t42";
const withSecret = { env: { PW: SECRET }, sealedSecrets: [`sealed:${SECRET}`] };
const onDisk = (stem) => readFileSync(`${stem}.sysout`, "latin1");

test("a background process does not keep its job running, and its output still arrives", async () => {
  const { node, launch, inWork, stem } = localMachine();
  const job = launch(`(${until("go")}; echo late >/dev/stderr) & echo $PPID > keeper; seq 50000`);
  expect(await outcomeOf(node, job)).toMatchObject({ kind: "exited", exitCode: 0 });
  expect(await sysoutOf(node, job)).toEndWith("\n50000\n");
  node.close();
  writeFileSync(inWork("go"), "");
  await eventually(() => !isRunning(linesOf(inWork("keeper"))[0]));
  expect(onDisk(stem)).toEndWith("50000\nlate\n");
});

test("the keeper records an end without a daemon, and then exits", async () => {
  const { node, open, launch, inWork } = localMachine();
  const job = launch(`echo $PPID > keeper; ${until("go")}; exit 9`);
  outcomeOf(node, job);
  const keeper = await eventually(() => linesOf(inWork("keeper"))[0]);
  node.close();
  writeFileSync(inWork("go"), "");
  await eventually(() => !isRunning(keeper));
  expect(await outcomeOf(open(), job)).toMatchObject({ kind: "exited", exitCode: 9 });
});

describe("a secret does not reach the disk", () => {
  test.each([
    ["in two writes", 'printf %s "$PW" | head -c 9; sleep 0.1; printf %s "$PW" | tail -c +10'],
    ["under bash's set -x", '#!/bin/bash\nset -x; true "$PW"; [[ $PW == "$PW" ]]; X=$PW'],
    ["under set -x in the C locale", '#!/bin/bash\nLC_ALL=C; set -x; true "$PW"'],
    ["as shells list it", '#!/bin/bash\nset; export -p; printf "%q\\n" "$PW"; sh -c "set -x; set; true \\"\\$PW\\""'],
    [
      "in another encoding",
      'for code in latin1 utf-16le utf-16be; do echo "x$PW" | iconv -t $code | tr -d "\\0"; echo "x$PW" | iconv -t $code; done',
    ],
  ])("%s", async (_, script) => {
    const { node, launch, stem } = localMachine();
    expect(await outcomeOf(node, launch(script, withSecret))).toMatchObject({ exitCode: 0 });
    expect(onDisk(stem).replace(/[\0\\]/g, "")).not.toMatch(/Harb|Wal.*nut/);
    expect(onDisk(stem)).toContain("*****");
  });

  test("and what only begins like one is kept", async () => {
    const { node, launch, stem } = localMachine();
    await outcomeOf(node, launch("printf Wal; sleep 0.1; printf 'k Wal'", withSecret));
    expect(onDisk(stem)).toBe("Walk Wal");
  });
});

describe("a limit stops the job with the cause", () => {
  test.each(["yes", "head -c 1001 /dev/zero"])("maxSysout, for %s", async (script) => {
    const { node, launch, stem } = localMachine();
    const outcome = await outcomeOf(node, launch(script, { maxSysoutBytes: 1000 }));
    expect([outcome, statSync(`${stem}.sysout`).size]).toMatchObject([
      { kind: "failed", reason: "its output has passed maxSysout, 1000B" },
      1000,
    ]);
  });

  test("maxMemory, which counts all of its processes", async () => {
    const { node, launch } = localMachine();
    const hog = "dd if=/dev/zero bs=40M count=1 | sleep 30";
    const outcome = await outcomeOf(node, launch(`${hog} & ${hog}`, { maxMemoryBytes: 60 * 2 ** 20 }));
    expect(outcome).toMatchObject({
      kind: "failed",
      cause: "memory",
      reason: expect.stringContaining("maxMemory is 60MB"),
    });
  });

  test("and one that keeps within both ends ok", async () => {
    const { node, launch } = localMachine();
    const job = launch("head -c 1000 /dev/zero; sleep 0.3", { maxSysoutBytes: 1000, maxMemoryBytes: 10 * 2 ** 20 });
    expect(await outcomeOf(node, job)).toMatchObject({ kind: "exited", exitCode: 0 });
  });
});

describe("when the keeper is killed", () => {
  const LOUD = `${until("go")}; seq 300000; echo "$PW"; touch done`;

  test("its job waits at its full pipe, the next keeper collects the rest, and the end is unseen", async () => {
    const { node, open, launch, inWork, stem } = localMachine();
    const job = launch(`echo $PPID >> keeper; ${LOUD}; ${until("seen")}`, withSecret);
    outcomeOf(node, job);
    const keeper = await eventually(() => linesOf(inWork("keeper"))[0]);
    node.close();
    process.kill(Number(keeper), "SIGKILL");
    await eventually(() => !isRunning(keeper));
    writeFileSync(inWork("go"), "");
    const ended = outcomeOf(open(), job);
    await eventually(() => existsSync(inWork("done")));
    writeFileSync(inWork("seen"), "");
    expect(await ended).toMatchObject({
      kind: "lost",
      isUnseen: true,
      sysoutProblem: expect.stringContaining("may be missing"),
    });
    expect([
      linesOf(`${stem}.sysout`).length,
      onDisk(stem).includes("Harbour"),
      linesOf(inWork("keeper")).length,
    ]).toEqual([300_001, false, 1]);
  });

  test("the background process of a job that has ended gets a new one, with its secrets", async () => {
    const { node, launch, inWork, stem } = localMachine();
    await outcomeOf(node, launch(`echo $PPID > keeper; (${LOUD}) &`, withSecret));
    const [keeper] = linesOf(inWork("keeper"));
    process.kill(Number(keeper), "SIGKILL");
    writeFileSync(inWork("go"), "");
    await eventually(() => onDisk(stem).endsWith("*\n"));
    expect(linesOf(`${stem}.sysout`)).toHaveLength(300_001);
  });

  test("its job can still be stopped", async () => {
    const { node, launch, inWork } = localMachine();
    const job = launch("setsid sleep 30 & echo $! > child; kill -9 $PPID; touch killed; wait");
    const ended = outcomeOf(node, job);
    await eventually(() => existsSync(inWork("killed")));
    node.stop(job, 1000);
    expect([(await ended).kind, isRunning(linesOf(inWork("child"))[0])]).toEqual(["lost", false]);
  });
});

test("a program that makes its streams non-blocking costs the others no output", async () => {
  const { node, launch } = localMachine();
  const job = launch(
    "perl -e 'use Fcntl; fcntl($_, F_SETFL, O_NONBLOCK) for *STDOUT, *STDERR; print 1'; sleep 0.3; seq 500000",
  );
  expect(await outcomeOf(node, job)).toMatchObject({ exitCode: 0 });
  expect(await sysoutOf(node, job)).toEndWith("\n500000\n");
});

test("jobs start after the spool has been made anew", async () => {
  const { node, launch, spool } = localMachine();
  await outcomeOf(node, launch("true"));
  rmSync(spool, { recursive: true });
  expect(await outcomeOf(node, launch("exit 3", { key: "B.1" }))).toMatchObject({ exitCode: 3 });
});

test("an interpreter may be a script without a #! line", async () => {
  const { node, launch, inWork } = localMachine();
  writeFileSync(inWork("interpreter"), "exit 4", { mode: 0o755 });
  expect(await outcomeOf(node, launch(`#!${inWork("interpreter")}\n`))).toMatchObject({ exitCode: 4 });
});

test("a job's output is open for writing only, as through a shell's pipe", async () => {
  const { node, launch, stem } = localMachine();
  await outcomeOf(node, launch("stat -c %A /proc/$$/fd/1 /proc/$$/fd/2"));
  expect(linesOf(`${stem}.sysout`)).toEqual(["l-wx------", "l-wx------"]);
});

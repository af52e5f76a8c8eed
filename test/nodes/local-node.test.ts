import { expect, test } from "bun:test";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { eventually, linesOf } from "../support/files.ts";
import { sysoutOf } from "../support/machines.ts";
import { localMachine, outcomeOf, until } from "./local-machine.ts";

test.each([
  ["exit 3", { kind: "exited", exitCode: 3 }],
  ["exit 137", { kind: "exited", exitCode: 137 }],
  ["kill -9 $$", { kind: "signalled", signal: "SIGKILL" }],
  ["kill 0", { kind: "signalled", signal: "SIGTERM" }],
  ["echo >/dev/stderr; kill 0", { kind: "signalled", signal: "SIGTERM" }],
  ["echo >/dev/stderr; exit 137", { kind: "exited", exitCode: 137 }],
  ["#!/usr/bin/env bash\n[[ 1 ]] && exit 7", { kind: "exited", exitCode: 7 }],
  ["#!/etc/passwd\n", { kind: "exited", exitCode: 126 }],
  ["kill $PPID; kill -HUP $PPID; kill -USR1 $PPID; sleep 0.1; exit 4", { kind: "exited", exitCode: 4 }],
  ["kill -35 $$", { kind: "signalled", signal: "signal 35" }],
  ["#!/no/such/program\n", { kind: "exited", exitCode: 127 }],
])("%j ends as %j", async (script, outcome) => {
  const { node, launch } = localMachine();
  expect(await outcomeOf(node, launch(script))).toMatchObject(outcome);
});

test("both streams go to the sysout in order, whatever their size or name", async () => {
  const { node, launch } = localMachine();
  const big = launch("echo one; echo two >&2; head -c 300000 /dev/zero; yes | head -1");
  await outcomeOf(node, big);
  expect(await sysoutOf(node, big)).toBe(`one\ntwo\n${"\0".repeat(300_000)}y\n`);
  const named = launch("echo one; echo two >/dev/stderr; echo three >/dev/stdout", { key: "B.1" });
  await outcomeOf(node, named);
  expect(await sysoutOf(node, named)).toBe("one\ntwo\nthree\n");
});

test("a job has a session of its own, no input, none of the keeper's files, and is killed sooner for want of memory", async () => {
  const { node, launch } = localMachine();
  const job = launch(
    "echo $$; cut -d' ' -f6 /proc/$$/stat; cat /proc/$$/oom_score_adj /proc/$PPID/oom_score_adj; cat; ls /proc/self/fd",
  );
  await outcomeOf(node, job);
  const [pid, session, score, keepersScore, ...descriptors] = (await sysoutOf(node, job)).trim().split("\n");
  expect([session, descriptors]).toEqual([pid, ["0", "1", "2", "3", "31"]]);
  expect(Number(score)).toBeGreaterThan(Number(keepersScore));
});

test("peak memory is the job's, and never the keeper's", async () => {
  const { node, launch } = localMachine();
  const { peakMemoryBytes } = await outcomeOf(node, launch("dd if=/dev/zero of=/dev/null bs=300M count=1"));
  expect(Math.round(peakMemoryBytes / 2 ** 20 / 20)).toBe(15);
  expect((await outcomeOf(node, launch("true", { key: "B.1" }))).peakMemoryBytes).toBeUndefined();
});

test("CPU time is that of the script and its children", async () => {
  const { node, launch } = localMachine();
  const burn = "sh -c 'ulimit -t 1; while :; do :; done'; exit 0";
  expect((await outcomeOf(node, launch(burn))).cpuMs).toBeGreaterThan(500);
});

test("a missing working folder starts nothing", async () => {
  const { node, launch } = localMachine();
  expect(await outcomeOf(node, launch("x", { cwd: "nowhere" }))).toMatchObject({
    kind: "not-started",
    reason: expect.stringContaining("nowhere"),
  });
});

test("of many daemons that follow one attempt, one starts it and all learn its end", async () => {
  const { open, launch, inWork } = localMachine();
  const job = launch("echo ran >> runs; exit 5");
  const outcomes = await Promise.all(Array.from({ length: 20 }, () => outcomeOf(open(), job)));
  expect(new Set(outcomes.map((outcome) => outcome.exitCode))).toEqual(new Set([5]));
  expect(linesOf(inWork("runs"))).toEqual(["ran"]);
});

test("after a reboot an attempt without a record is lost, since its claim may not have reached the disk", async () => {
  const { node, launch, inWork } = localMachine();
  expect(await outcomeOf(node, launch("touch ran", { epoch: "earlier boot" }))).toMatchObject({ kind: "lost" });
  expect(existsSync(inWork("ran"))).toBe(false);
});

/** The claim and the record of the local wrapper of format 9. */
const OLD_WRAPPER = `trap : TERM; read -r stat </proc/$$/stat; set -C; exec >"$1.record" 2>&1
echo "claimed $stat"; echo preparing
(exec 3>&1 >>"$1.sysout"; exec 2>&1; echo started >&3; exec 3>&-; exec sh -c "$2")
echo "status $?"; times; echo end`;

test.each([
  ["judged", undefined, { kind: "exited", exitCode: 5 }],
  ["stopped", 1000, { kind: "signalled", signal: "SIGTERM" }],
])("a job under the wrapper of an earlier release is adopted and %s", async (_, stopGraceMs, outcome) => {
  const { node, launch, inWork, stem } = localMachine();
  mkdirSync(join(stem, ".."));
  const script = `echo ran >> runs; ${until("go")}; exit 5`;
  Bun.spawn(["sh", "-c", OLD_WRAPPER, "jobnet-job", stem, script], { cwd: inWork("."), detached: true });
  await eventually(() => linesOf(inWork("runs"))[0]);
  const ended = outcomeOf(node, launch(script), stopGraceMs);
  if (!stopGraceMs) writeFileSync(inWork("go"), "");
  expect([await ended, linesOf(inWork("runs"))]).toMatchObject([outcome, ["ran"]]);
});

test("a process that merely has the pid of a job or wrapper is not adopted", async () => {
  const fields = readFileSync("/proc/self/stat", "utf8").split(" ");
  const kept = { keeper: 1, mark: "m", leader: { pid: process.pid, startTicks: "1" } };
  for (const record of [`claimed ${fields.with(21, "1").join(" ")}`, JSON.stringify(kept)]) {
    const { node, launch, stem } = localMachine();
    mkdirSync(join(stem, ".."));
    writeFileSync(`${stem}.record`, record);
    expect(await outcomeOf(node, launch("x"), 0)).toMatchObject({ kind: "lost" });
  }
});

test("an attempt that is stopped before its start never starts", async () => {
  const { node, open, launch, inWork } = localMachine();
  expect(await outcomeOf(node, launch("touch ran"), 0)).toMatchObject({ kind: "not-started" });
  expect(await outcomeOf(open(), launch("touch ran"))).toMatchObject({ kind: "not-started" });
  expect(existsSync(inWork("ran"))).toBe(false);
});

import { expect, test } from "bun:test";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { LocalNode } from "../../src/nodes/local-node.ts";
import { atEnd, eventually, folder, isRunning, linesOf } from "../support/files.ts";

function machine() {
  const folders = { spool: folder(), work: folder() };
  const open = () => {
    const node = new LocalNode(folders);
    atEnd(() => node.close());
    return node;
  };
  const node = open();
  const launch = (script, more) => ({ folder: "run", key: "A.1", epoch: node.epoch, script, env: {}, ...more });
  const inWork = (name) => join(folders.work, name);
  return { node, open, launch, inWork, record: join(folders.spool, "run/A.1.record") };
}

const follow = (node, launch, stopGraceMs) =>
  new Promise((resolve) => node.follow(launch, { ended: (end) => resolve(end.outcome), delayed() {} }, stopGraceMs));
const sysout = async (node, launch) => Buffer.from(await node.readSysout(launch, 0, 1e7)).toString();
const WAIT_FOR_GO = "until [ -e go ]; do sleep 0.02; done";

test.each([
  ["exit 3", { kind: "exited", exitCode: 3 }],
  ["exit 137", { kind: "exited", exitCode: 137 }],
  ["kill -9 $$", { kind: "signalled", signal: "SIGKILL" }],
  ["kill 0", { kind: "signalled", signal: "SIGTERM" }],
  ["echo >/dev/stderr; kill 0", { kind: "signalled", signal: "SIGTERM" }],
  ["echo >/dev/stderr; exit 137", { kind: "exited", exitCode: 137 }],
  ["#!/usr/bin/env bash\n[[ 1 ]] && exit 7", { kind: "exited", exitCode: 7 }],
  ["#!/no/such/program\n", { kind: "exited", exitCode: 127 }],
])("%j ends as %j", async (script, outcome) => {
  const { node, launch } = machine();
  expect(await follow(node, launch(script))).toMatchObject(outcome);
});

test("both streams go to the sysout in order, whatever their size or name", async () => {
  const { node, launch } = machine();
  const big = launch("echo one; echo two >&2; head -c 300000 /dev/zero; yes | head -1");
  await follow(node, big);
  expect(await sysout(node, big)).toBe(`one\ntwo\n${"\0".repeat(300_000)}y\n`);
  const named = launch("echo one; echo two >/dev/stderr; echo three >/dev/stdout", { key: "B.1" });
  await follow(node, named);
  expect(await sysout(node, named)).toBe("one\ntwo\nthree\n");
});

test("a job has a process group of its own, no input, and none of the daemon's files", async () => {
  const { node, launch } = machine();
  const job = launch("cut -d' ' -f5 /proc/$$/stat /proc/$PPID/stat; echo $PPID; cat; ls /proc/self/fd");
  await follow(node, job);
  const [group, wrapperGroup, wrapper, ...descriptors] = (await sysout(node, job)).trim().split("\n");
  expect([group, wrapperGroup, descriptors]).toEqual([wrapper, wrapper, ["0", "1", "2", "3"]]);
});

test("CPU time is that of the script and its children", async () => {
  const { node, launch } = machine();
  const burn = "sh -c 'ulimit -t 1; while :; do :; done'; exit 0";
  expect((await follow(node, launch(burn))).cpuMs).toBeGreaterThan(900);
});

test("a missing working folder starts nothing", async () => {
  const { node, launch } = machine();
  expect(await follow(node, launch("x", { cwd: "nowhere" }))).toMatchObject({
    kind: "not-started",
    reason: expect.stringContaining("nowhere"),
  });
});

test("of many daemons that follow one attempt, one starts it and all learn its end", async () => {
  const { open, launch, inWork } = machine();
  const job = launch("echo ran >> runs; exit 5");
  const outcomes = await Promise.all(Array.from({ length: 20 }, () => follow(open(), job)));
  expect(new Set(outcomes.map((outcome) => outcome.exitCode))).toEqual(new Set([5]));
  expect(linesOf(inWork("runs"))).toEqual(["ran"]);
});

test("an attempt whose processes vanish is lost, not started again", async () => {
  const { node, open, launch, inWork } = machine();
  const job = launch(`echo $PPID >> runs; ${WAIT_FOR_GO}`);
  follow(node, job);
  const wrapper = await eventually(() => linesOf(inWork("runs"))[0]);
  node.close();
  process.kill(-Number(wrapper), "SIGKILL");
  expect(await follow(open(), job)).toMatchObject({ kind: "lost" });
  expect(linesOf(inWork("runs"))).toHaveLength(1);
});

test("a job that outlives its wrapper is not declared ended while it runs", async () => {
  const { node, launch, inWork } = machine();
  const outcome = await follow(node, launch("kill -9 $PPID; sleep 0.3; touch finished"));
  expect([outcome.kind, existsSync(inWork("finished"))]).toEqual(["lost", true]);
});

test("after a reboot an attempt without a record is lost, since its claim may not have reached the disk", async () => {
  const { node, launch, inWork } = machine();
  expect(await follow(node, launch("touch ran", { epoch: "earlier boot" }))).toMatchObject({ kind: "lost" });
  expect(existsSync(inWork("ran"))).toBe(false);
});

test("a process that merely has the wrapper's pid is not adopted", async () => {
  const { node, launch, record } = machine();
  const fields = readFileSync("/proc/self/stat", "utf8").split(" ");
  mkdirSync(join(record, ".."));
  writeFileSync(record, `claimed ${fields.with(21, "1").join(" ")}`);
  expect(await follow(node, launch("x"))).toMatchObject({ kind: "lost" });
});

test("stopping ends the whole group, by force if need be", async () => {
  const { node, launch, inWork } = machine();
  const job = launch("sh -c \"trap '' TERM; echo \\$\\$ > stubborn; while :; do sleep 1; done\" & wait");
  const ended = follow(node, job);
  const stubborn = await eventually(() => linesOf(inWork("stubborn"))[0]);
  node.stop(job, 200);
  expect([(await ended).signal, isRunning(stubborn)]).toEqual(["SIGTERM", false]);
});

test("an attempt that is stopped before its start never starts", async () => {
  const { node, open, launch, inWork } = machine();
  expect(await follow(node, launch("touch ran"), 0)).toMatchObject({ kind: "not-started" });
  expect(await follow(open(), launch("touch ran"))).toMatchObject({ kind: "not-started" });
  expect(existsSync(inWork("ran"))).toBe(false);
});

import { describe, expect, test } from "bun:test";
import { chmodSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Daemon } from "../support/binary.ts";
import { atEnd, eventually, folder, linesOf, network } from "../support/files.ts";
import { follow, machine, sysoutOf } from "../support/machines.ts";
import {
  hasEngines,
  provokeNodeFailure,
  provokePreemption,
  provokeTimeout,
  reaches,
  slurm,
  stateOf,
} from "../support/slurm.ts";

async function running(job, node = {}) {
  const spool = folder();
  const daemon = await Daemon.start(
    { kind: "node", name: "hpc", type: "slurm", spool, every: "200ms", ...node },
    network("N", [{ name: "A", node: "hpc", script: "echo ran >> runs; sleep 100", ...job }]),
  );
  await daemon.cli("activate", "N");
  const idOf = async () =>
    /^Running as Slurm job (\d+)/.exec((await daemon.api("/runs/DEFAULT/N/1")).jobs[0].message)?.[1];
  const id = await eventually(idOf);
  await eventually(() => existsSync(join(daemon.work, "runs")));
  return { daemon, id, spool };
}

describe.skipIf(!hasEngines)("a Slurm node", () => {
  test("asks for the job's partition, CPUs, memory and time, and keeps secrets from Slurm", async () => {
    const job = { slurm: { cpus: 2, memory: "300m", time: "90s" }, env: { PW: "hunter2" } };
    const { daemon, id, spool } = await running(job, { slurm: { partition: "urgent", cpus: 1 } });
    const shown = await slurm("scontrol", "show", "job", id);
    for (const fact of ["Partition=urgent", "CPUs/Task=2", "MinMemoryNode=300M", "TimeLimit=00:02:00", "Requeue=0"])
      expect(shown).toContain(fact);
    expect(await slurm("scontrol", "write", "batch_script", id, "-")).not.toContain("hunter2");
    expect(Bun.spawnSync(["grep", "-r", "hunter2", spool]).exitCode).toBe(1);
    await daemon.cli("cancel", "N/1/A");
    expect((await daemon.ended("DEFAULT/N/1")).jobs[0].message).toContain("cancelled by");
    expect(await stateOf(id)).toBeOneOf(["FAILED", "CANCELLED"]);
  });

  test.each([
    ["a timeout", provokeTimeout, "JNT9010"],
    ["a node failure", provokeNodeFailure, "JNT9012"],
    ["preemption", provokePreemption, "JNT9013"],
    ["somebody's scancel", (id) => slurm("scancel", id), "JNT4011"],
  ])("%s has its own message, and the job is not run again", async (_, provoke, code) => {
    const { daemon, id } = await running({});
    await provoke(id);
    const { jobs } = await daemon.ended("DEFAULT/N/1");
    const { entries } = await daemon.api(`/log?code=${code}`);
    expect([jobs[0].state, entries.map(({ text }) => text)]).toEqual([
      "not-ok",
      [expect.stringContaining(`Slurm job ${id}`)],
    ]);
    expect(linesOf(join(daemon.work, "runs"))).toEqual(["ran"]);
  });

  test.each([
    [{ partition: "nowhere" }, "partition"],
    [{ memory: "900T" }, "Memory specification"],
  ])("a request for %j is refused with Slurm's reason", async (options, reason) => {
    const { node, launch, job, runs } = await machine("slurm");
    const { outcome } = await follow(node, launch(job({}), { slurm: options }));
    expect([outcome, runs()]).toEqual([{ kind: "not-started", reason: expect.stringContaining(reason) }, 0]);
  });

  test("a script's #SBATCH lines count, but for those that would lose the job, and the account's options do not", async () => {
    const { node, launch, job, sshd, release, runs } = await machine("slurm over ssh");
    const exports = "SBATCH_PARTITION=nowhere SBATCH_ARRAY_INX=1-3 SQUEUE_PARTITION=urgent SLURM_TIME_FORMAT=relative";
    writeFileSync(join(sshd.home, ".bashrc"), `export ${exports}\n`);
    const head = "#!/bin/sh\n#SBATCH --cpus-per-task=3 --array=1-2\n#SBATCH -o elsewhere --time=9\n";
    const [one, heard] = [launch(head + job({ say: "hello", waits: true }), { slurm: { time: "5m" } }), []];
    const ended = follow(node, one, { heard });
    const [, id] = await eventually(() => /Running as Slurm job (\d+)/.exec(heard.at(-1)));
    expect(await slurm("scontrol", "show", "job", id)).toMatch(/TimeLimit=00:05:00.*CPUs\/Task=3/s);
    await eventually(() => runs() === 1);
    release();
    expect([(await ended).outcome.exitCode, runs(), await sysoutOf(node, one)]).toEqual([0, 1, "hello\n"]);
  });

  test("accounting tells why a job has ended that the controller has forgotten, and not of another with its id", async () => {
    const { node, open, launch, job, runs } = await machine("slurm");
    const [one, heard] = [launch(job({ waits: true })), []];
    follow(node, one, { heard });
    const [, id] = await eventually(() => /Running as Slurm job (\d+)/.exec(heard.at(-1)));
    await eventually(() => runs() === 1);
    node.close();
    await provokePreemption(id);
    await eventually(async () => (await slurm("sacct", "-X", "-n", "-j", id, "-o", "State")).includes("PREEMPTED"));
    const forgetful = folder({ squeue: "#!/bin/sh\n" });
    chmodSync(join(forgetful, "squeue"), 0o755);
    const { PATH } = process.env;
    atEnd(() => Object.assign(process.env, { PATH }));
    process.env.PATH = `${forgetful}:${PATH}`;

    const later = open();
    const reused = { launch: launch("", { key: "B.1.x" }), id, serial: String(Math.round(Date.now() / 1000) + 3600) };
    expect(await later.reached.driver.status([reused])).toEqual([{ state: "absent" }]);
    expect((await follow(later, one)).outcome).toMatchObject({ kind: "failed", cause: "preemption" });
  });

  test("a job that its script submits under the same name is not taken for it", async () => {
    const { node, launch } = await machine("slurm");
    const one = launch('sbatch --parsable -o /dev/null -J "$SLURM_JOB_NAME" --hold --wrap true');
    expect((await follow(node, one)).outcome.exitCode).toBe(0);
    await slurm("scancel", (await sysoutOf(node, one)).trim());
  });

  test("a stop leaves a program its time to save, also in another group, and the job ends after it", async () => {
    const { node, launch, file } = await machine("slurm");
    const program = file(
      "program",
      `trap 'trap "" TERM; sleep 1; echo saved >> "$1"; exit' TERM; echo up >> "$1"; while :; do sleep 0.1; done`,
    );
    const one = launch(`timeout 1h sh ${program} ${file("log")} &\nsh ${program} ${file("log")}\necho after`);
    const ended = follow(node, one);
    await eventually(() => linesOf(file("log")).length === 2);
    node.stop(one, 20_000);
    await ended;
    expect(linesOf(file("log"))).toEqual(["up", "up", "saved", "saved"]);
  });

  test("a queued job tells why, is not submitted again after a crash, and can be withdrawn", async () => {
    const { node, open, launch, job, runs, forgetAnswers, definition } = await machine("slurm");
    await slurm("scontrol", "update", "PartitionName=batch", "State=DOWN");
    try {
      const [one, heard] = [launch(job({})), []];
      follow(node, one, { heard });
      const [, id] = await eventually(() => /Queued as Slurm job (\d+) \(PartitionDown\)/.exec(heard.at(-1)));
      node.close();
      forgetAnswers();
      const later = open();
      const ended = follow(later, one, { heard });
      const count = heard.length;
      await eventually(() => heard.length > count);
      expect(await slurm("squeue", "-h", "-o", "%i")).toBe(id);
      later.stop(one, 1000);
      expect([(await ended).outcome.kind, runs()]).toEqual(["not-started", 0]);
      await reaches(id, "CANCELLED");
      expect(readdirSync(join(definition.spool, one.folder)).filter((name) => name.endsWith(".env"))).toEqual([]);
    } finally {
      await slurm("scontrol", "update", "PartitionName=batch", "State=UP");
    }
  });
});

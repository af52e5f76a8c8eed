import { expect, test } from "bun:test";
import { join } from "node:path";
import { Daemon } from "../support/binary.ts";
import { eventually, folder, linesOf, network, seededRandom } from "../support/files.ts";
import { hasEngines, slurm } from "../support/slurm.ts";
import { Sshd } from "../support/sshd.ts";

const SEED = Number(process.env.SEED ?? 1);

test.skipIf(!hasEngines)(`killed daemons and cut connections run each of 50 jobs once (seed ${SEED})`, async () => {
  const random = seededRandom(SEED);
  const sshd = await Sshd.start();
  const runs = join(folder(), "runs");
  const every = "200ms";
  const jobs = Array.from({ length: 50 }, (_, n) => ({
    name: `J${n}`,
    node: ["db1", "near", "far"][n % 3],
    after: n < 10 ? [] : [`J${n - 10}`],
    script: `echo J${n} >> ${runs}; echo out ${n}; sleep 0.${Math.floor(random() * 9)}; exit ${n + 1}`,
  }));
  const daemon = await Daemon.start(
    { kind: "node", name: "db1", every, ...sshd.definition },
    { kind: "node", name: "near", type: "slurm", spool: folder(), every },
    { kind: "node", name: "far", type: "slurm", via: "db1", spool: "cluster", every },
    network("CRASH", jobs, { maxExitCode: 50 }),
  );
  const known = async () =>
    (await slurm("squeue", "-h", "-t", "all", "-o", "%j")).split("\n").filter((name) => name.startsWith("jobnet-J"));
  const before = new Set(await known());
  await daemon.cli("activate", "CRASH");
  const harms = { kills: 0, cuts: 0 };
  for (; linesOf(runs).length < 50 && harms.kills < 40; harms.kills++) {
    const [done, until] = [linesOf(runs).length, performance.now() + random() * 1200];
    await eventually(() => linesOf(runs).length > done + 2 || performance.now() > until);
    if (random() < 0.6) await sshd.cut().then(() => harms.cuts++);
    await Bun.sleep(random() * 150);
    await daemon.stop("SIGKILL");
    await daemon.start();
  }
  const run = await eventually(
    async () => (await daemon.api("/runs/DEFAULT/CRASH/1")).endedAt && daemon.ended("DEFAULT/CRASH/1"),
    120_000,
  );
  expect(Math.min(harms.kills, harms.cuts)).toBeGreaterThan(2);
  expect(run.jobs.map(({ state, exitCode, attempt }) => [state, exitCode, attempt])).toEqual(
    jobs.map((_, n) => ["ok", n + 1, 1]),
  );
  expect(linesOf(runs).sort()).toEqual(jobs.map(({ name }) => name).sort());
  expect((await known()).filter((name) => !before.has(name))).toHaveLength(33);
  for (const n of [0, 25, 47]) expect((await daemon.cli("sysout", `CRASH/1/J${n}`)).out).toBe(`out ${n}\n`);
});

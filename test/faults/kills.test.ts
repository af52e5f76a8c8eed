import { expect, test } from "bun:test";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Daemon } from "../support/binary.ts";
import { eventually, isRunning, linesOf, network, seededRandom } from "../support/files.ts";

const SEED = Number(process.env.SEED ?? 1);

test(`30 SIGKILLs during a chain of 200 jobs: each script runs once, in order (seed ${SEED})`, async () => {
  const random = seededRandom(SEED);
  const names = Array.from({ length: 200 }, (_, n) => `J${n}`);
  // Every sixth job waits for its kill to be over, so that no machine is too fast for all 30 to fall within the run.
  const pause = (n) => (n % 6 === 5 && n < 180 ? `until [ -e kill${(n - 5) / 6} ]; do sleep 0.01; done; ` : "");
  const jobs = names.map((name, n) => ({
    name,
    after: n > 0 ? [names[n - 1]] : [],
    script: `echo ${name} >> order; ${pause(n)}exit ${n % 5}`,
    endOfJob: { maxExitCode: 4 },
  }));
  const daemon = await Daemon.start(network("N", jobs));
  await daemon.api("/networks/DEFAULT/N/runs", {});
  for (let kill = 0; kill < 30; kill++) {
    await Bun.sleep(random() * 40);
    await daemon.stop("SIGKILL");
    writeFileSync(join(daemon.work, `kill${kill}`), "");
    await daemon.start();
  }
  const run = await daemon.ended("DEFAULT/N/1");
  expect(linesOf(join(daemon.work, "order"))).toEqual(names);
  expect(run.jobs.map((job) => [job.state, job.attempt, job.exitCode])).toEqual(names.map((_, n) => ["ok", 1, n % 5]));
}, 120_000);

test("a job that ends while the daemon is down is judged by its real exit code and time", async () => {
  const script = "echo $PPID > keeper; until [ -e go ]; do sleep 0.02; done; exit 42";
  const daemon = await Daemon.start(
    network("N", [
      { name: "A", script },
      { name: "B", after: "A", script: "touch b" },
    ]),
  );
  await daemon.api("/networks/DEFAULT/N/runs", {});
  const keeper = await eventually(() => linesOf(join(daemon.work, "keeper"))[0]);
  await daemon.stop("SIGKILL");
  writeFileSync(join(daemon.work, "go"), "");
  await eventually(() => !isRunning(keeper));
  const restartedAt = new Date().toISOString();
  await daemon.start();
  const [job] = (await daemon.ended("DEFAULT/N/1")).jobs;
  expect([job.state, job.exitCode, job.endedAt <= restartedAt]).toEqual(["not-ok", 42, true]);
  expect(existsSync(join(daemon.work, "b"))).toBe(false);
});

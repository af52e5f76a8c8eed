import { expect, test } from "bun:test";
import { join } from "node:path";
import { eventually, folder, isRunning, network } from "../support/files.ts";
import { canMount, noting, privateMounts, Subject, waitFor } from "./support.ts";

const HANG = `echo $PPID -$$ >> pids; ${waitFor("repaired")}`;
const NETWORK = network("N", [
  noting("DONE"),
  noting("A", HANG, { after: "DONE", endOfJob: { notOk: [{ recover: { job: "REPAIR" } }] } }),
  noting("B", HANG, { after: "DONE" }),
  noting("REPAIR", "touch repaired", { recoveryOnly: true }),
]);

async function anotherBoot() {
  const file = join(folder({ id: `${crypto.randomUUID()}\n` }), "id");
  return (await privateMounts('mount --bind "$1" /proc/sys/kernel/random/boot_id', file)).enter;
}

/** Kills the daemon, the keeper and the jobs. */
async function afterTheEndOfAll(through) {
  const daemon = await new Subject().serve(NETWORK);
  await daemon.activate();
  await eventually(() => daemon.lines("pids").length === 2);
  await daemon.stop("SIGKILL");
  const pids = [...new Set(daemon.lines("pids").flatMap((line) => line.split(" ").map(Number)))];
  for (const pid of pids) process.kill(pid, "SIGKILL");
  await eventually(() => !pids.map(Math.abs).some(isRunning));
  daemon.through = through;
  await daemon.start();
  return daemon;
}

test("nobody has seen the end of jobs that are killed together with the keeper, so no recovery runs", async () => {
  const daemon = await afterTheEndOfAll([]);
  expect(await daemon.results()).toEqual([
    "DONE ok 1 0",
    "A not-ok 1 null",
    "B not-ok 1 null",
    "REPAIR standby 0 null",
  ]);
});

test.skipIf(!canMount)("after a reboot the jobs that ran are lost, and their recovery runs", async () => {
  const daemon = await afterTheEndOfAll(await anotherBoot());
  expect(await daemon.results()).toEqual(["DONE ok 1 0", "A ok 2 0", "B not-ok 1 null", "REPAIR ok 1 0"]);
  expect(daemon.lines().sort()).toEqual(["A", "A", "B", "DONE", "REPAIR"]);
  expect((await daemon.job("B")).message).toContain("The machine restarted while it ran");
});

test.skipIf(!canMount)("after a reboot an intent without a claim is lost, not started on a guess", async () => {
  const daemon = new Subject();
  await daemon.start({ JOBNET_CRASH_AT: "after-intent-commit" });
  await daemon.apply(network("N", [noting("A")]));
  await daemon.activate().catch(() => {});
  await daemon.process.result;
  daemon.through = await anotherBoot();
  await daemon.start();
  expect([await daemon.results(), daemon.lines()]).toEqual([["A not-ok 1 null"], []]);
  expect((await daemon.job("A")).message).toContain("unknown whether the job ran");
});

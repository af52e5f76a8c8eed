/* Kills the keeper at random, and now and then the daemon with it. Every job would be retried, and none may run twice. */
import { deepEqual, ok } from "node:assert/strict";
import { Subject } from "../test/faults/support.ts";
import { eventually, isRunning, network } from "../test/support/files.ts";

const JOBS = 12;
const MAX_LIFE_MS = 250;

const jobOf = (n) => ({
  name: `J${n}`,
  after: n > 2 ? [`J${n - 3}`] : [],
  retry: 2,
  script: `echo "$JOBNET_RUN $JOBNET_JOB" >> ran; echo $PPID >> keepers; seq ${n * 3000}; sleep 0.0${n % 5}`,
});

/** As an operator would, after a look at what each has done. */
async function settleUnseen(daemon) {
  const unseen = daemon.rows("SELECT run, name FROM jobs JOIN runs ON runs.id = runId WHERE jobs.state = 'not-ok'");
  for (const [run, name] of unseen)
    await daemon.api(
      `/runs/DEFAULT/N/${run}/jobs/${name}/actions/${daemon.lines().includes(`${run} ${name}`) ? "force-ok" : "resubmit"}`,
      {},
    );
}

export async function soakKeeper(kills, random) {
  const daemon = await new Subject().serve(
    network(
      "N",
      Array.from({ length: JOBS }, (_, n) => jobOf(n)),
    ),
  );
  const openRuns = () => daemon.rows("SELECT 1 FROM runs WHERE state <> 'ok'").length;
  // An orphan's parent is no keeper.
  const isKeeper = (pid) =>
    isRunning(pid) && Bun.spawnSync(["grep", "-qF", daemon.home, `/proc/${pid}/cmdline`]).success;
  for (let kill = 0; kill < kills; kill++) {
    const keeper = await eventually(async () => {
      await settleUnseen(daemon);
      if (openRuns() < 3) await daemon.activate();
      return daemon.lines("keepers").slice(-1).find(isKeeper);
    });
    await Bun.sleep(random() * MAX_LIFE_MS);
    const withDaemon = random() < 0.3;
    if (withDaemon) await daemon.stop("SIGKILL");
    if (isKeeper(keeper)) Bun.spawnSync(["kill", "-KILL", keeper]);
    if (withDaemon) await daemon.start();
  }
  await eventually(() => settleUnseen(daemon).then(() => openRuns() === 0), 120_000);
  const jobs = daemon.rows("SELECT run || ' ' || name FROM jobs JOIN runs ON runs.id = runId").flat();
  deepEqual(daemon.lines().toSorted(), jobs.sort(), "each job ran once");
  deepEqual(
    daemon.rows("SELECT * FROM attempts WHERE exitCode IS NOT 0 AND details ->> 'isUnseen' IS NOT 1"),
    [],
    "each end is true, or said to be unseen",
  );
  const [[unseen]] = daemon.rows("SELECT count(*) FROM attempts WHERE outcome = 'lost'");
  ok(unseen > 0, "no kill has hit a job; give more KILLS");
  return `${jobs.length} jobs, of which ${unseen} ended unseen`;
}

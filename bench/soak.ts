/*
 * Kills the daemon at random while it runs networks of every kind, and then compares what the scripts say that they did
 * with what the database says. SEED fixes the networks and the pauses, though not the machine's pace; KILLS their number.
 */
import { Database } from "bun:sqlite";
import { deepEqual, ok } from "node:assert/strict";
import { join } from "node:path";
import { Daemon } from "../test/support/binary.ts";
import { cleanUp, eventually, linesOf, network, seededRandom } from "../test/support/files.ts";
import { soakKeeper } from "./soak-keeper.ts";

const SEED = Number(process.env.SEED ?? 1);
const KILLS = Number(process.env.KILLS ?? 200);
const MAX_LIFE_MS = 300;
const MAX_OPEN_RUNS = 6;
const DRAIN_LIMIT_MS = 120_000;

const random = seededRandom(SEED);
const below = (count) => Math.floor(random() * count);
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

/** It notes its attempt with the code that it exits with, which is above the highest allowed for `failures` attempts. */
function job(name, { failures = 0, body = "", endOfJob = {}, ...more } = {}) {
  const script = [
    `code=${below(5)}; [ $JOBNET_ATTEMPT -gt ${failures} ] || code=${5 + below(100)}`,
    'echo "$JOBNET_NETWORK $JOBNET_RUN $JOBNET_JOB $JOBNET_ATTEMPT $code" >> ran',
    body || (below(3) === 0 ? `sleep 0.${below(20).toString().padStart(2, "0")}` : ""),
    below(5) === 0 ? "echo done >/dev/stderr" : "echo done",
    "exit $code",
  ].join("\n");
  const checks = below(3) === 0 ? [{ sysout: "done", missing: true }] : [];
  return { name, script, endOfJob: { maxExitCode: 4, checks, ...endOfJob }, ...more };
}

const ALONE = "mkdir lock || echo $JOBNET_JOB >> overlaps; sleep 0.01; rmdir lock";
const NETWORKS = [
  network(
    "CHAIN",
    times(20, (n) => job(`J${n}`, { after: n > 0 ? [`J${n - 1}`] : [] })),
  ),
  network("FAN", [...times(12, (n) => job(`J${n}`)), job("LAST", { after: times(12, (n) => `J${n}`) })]),
  network(
    "SHARE",
    times(5, (n) => job(`J${n}`, { resources: { LOCK: 1 }, body: ALONE })),
  ),
  network("AGAIN", [
    job("RETRIED", { failures: 2, endOfJob: { notOk: [{ retry: { limit: 2, wait: "10ms" } }] } }),
    job("RECOVERED", { failures: 1, endOfJob: { notOk: [{ recover: { job: "REPAIR" } }] } }),
    job("REPAIR", { recoveryOnly: true }),
  ]),
  network("OUTER", [
    { name: "SUB", network: "INNER" },
    job("LAST", { after: "SUB", endOfJob: { ok: [{ activate: "FOLLOW" }, { message: "over", to: "OPS" }] } }),
  ]),
];
const STARTED_BY_OTHERS = [
  network("INNER", [job("A"), job("B", { after: "A" })]),
  network("FOLLOW", [job("A")]),
  network("TICK", [job("A")], { schedule: { cron: "* * * * * *" } }),
];

const openRuns = async (daemon) => (await daemon.api("/runs?limit=1000")).runs.filter((run) => run.endedAt === null);

/** Activates until the daemon dies. One whose answer is cut off may have happened or not. */
async function feed(daemon, acknowledged, first) {
  for (let turn = first; ; await Bun.sleep(20)) {
    if ((await openRuns(daemon)).length >= MAX_OPEN_RUNS) continue;
    const { name } = NETWORKS[turn++ % NETWORKS.length];
    acknowledged.push(`${name} ${(await daemon.api(`/networks/DEFAULT/${name}/runs`, {})).run}`);
  }
}

async function killOften(daemon) {
  const acknowledged = [];
  for (let kill = 0; kill < KILLS; kill++) {
    const [lifeMs, first] = [random() * MAX_LIFE_MS, below(NETWORKS.length)];
    // Every fourth kill may fall within the start itself.
    if (kill % 4 === 3) daemon.launch();
    else await daemon.start();
    const feeding = feed(daemon, acknowledged, first).catch(() => {});
    await Bun.sleep(lifeMs);
    const { err } = await daemon.stop("SIGKILL");
    deepEqual([daemon.process.child.signalCode, err.replace(/^jobnet serves .*\n/, "")], ["SIGKILL", ""]);
    await feeding;
  }
  return acknowledged;
}

function verify(daemon, acknowledged) {
  using database = new Database(join(daemon.home, "jobnet.db"), { readonly: true });
  const lines = (sql) =>
    database
      .query(sql)
      .values()
      .map((row) => row.join(" "));
  const none = (what, sql) => deepEqual(lines(sql), [], what);
  const ran = linesOf(join(daemon.work, "ran"));
  const attempts = lines(
    "SELECT network, run, name, attempts.attempt, exitCode FROM attempts JOIN jobs ON jobs.id = jobId JOIN runs ON runs.id = runId",
  );
  deepEqual(ran.toSorted(), attempts.sort(), "each attempt ran once, and has its true exit code");
  deepEqual(lines("PRAGMA integrity_check"), ["ok"]);
  none("foreign keys hold", "PRAGMA foreign_key_check");
  none("every run is ok", "SELECT network, run, state FROM runs WHERE state <> 'ok'");
  none(
    "every job has the attempts that it needed",
    "SELECT runId, name, attempt FROM jobs WHERE attempt <> CASE name WHEN 'RETRIED' THEN 3 WHEN 'RECOVERED' THEN 2 ELSE 1 END",
  );
  none("no resource is still held", "SELECT * FROM allocations");
  none("no instant ran twice", "SELECT scheduledAt FROM runs WHERE network = 'TICK' GROUP BY 1 HAVING count(*) > 1");
  deepEqual(linesOf(join(daemon.work, "overlaps")), [], "the resource had one holder at a time");

  const runs = lines("SELECT network, run FROM runs");
  const runsOf = (name) => runs.filter((run) => run.startsWith(`${name} `));
  deepEqual(
    acknowledged.filter((run) => !runs.includes(run)),
    [],
    "each activation that was answered is kept",
  );
  deepEqual(acknowledged.length, new Set(acknowledged).size, "no run number was given twice");
  deepEqual(
    [runsOf("INNER").length, runsOf("FOLLOW").length, lines("SELECT id FROM mail WHERE mailbox = 'OPS'").length],
    times(3, () => runsOf("OUTER").length),
    "each sub-network, activation and message happened once",
  );
  for (const run of runsOf("CHAIN")) {
    const order = ran.filter((line) => line.startsWith(`${run} `)).map((line) => line.split(" ")[2]);
    deepEqual(
      order,
      times(20, (n) => `J${n}`),
      `${run} kept its order`,
    );
  }
  for (const { name } of [...NETWORKS, ...STARTED_BY_OTHERS])
    ok(runsOf(name).length > 0, `${name} never ran; give more KILLS`);
  const resumed = lines("SELECT id FROM log WHERE code = 'JNT4003'").length;
  return `${runs.length} runs, ${attempts.length} attempts, ${resumed} picked up after a kill`;
}

console.log(`Soak with SEED=${SEED} KILLS=${KILLS}`);
try {
  const daemon = await Daemon.start({ kind: "resource", name: "LOCK", quantity: 1 }, ...NETWORKS, ...STARTED_BY_OTHERS);
  await daemon.stop();
  const acknowledged = await killOften(daemon);
  await daemon.start();
  await daemon.api("/networks/DEFAULT/TICK/pause", {});
  using database = new Database(join(daemon.home, "jobnet.db"), { readonly: true });
  const unfinished = database.query("SELECT 1 FROM runs WHERE endedAt IS NULL UNION SELECT 1 FROM outbox");
  await eventually(() => unfinished.all().length === 0, DRAIN_LIMIT_MS);
  await daemon.stop();
  console.log(`Nothing lost and nothing run twice: ${verify(daemon, acknowledged)}`);
  console.log(`Nothing run twice when the keeper is killed: ${await soakKeeper(KILLS / 2, random)}`);
} finally {
  await cleanUp();
}

import { Database } from "bun:sqlite";
import { join } from "node:path";
import { Daemon } from "../test/support/binary.ts";
import { eventually, folder, network, yaml } from "../test/support/files.ts";
import { chainOf, median, stamping } from "./submission.ts";

const MAX_CHAIN_RATIO = 1.1;
const MAX_PAGE_RATIO = 3;
const MAX_TENFOLD_RATIO = 11;
const CHAIN_ROUNDS_MS = 90_000;
const LOG_ROWS = 1_000_000;

async function timed(work) {
  const startMs = performance.now();
  await work();
  return performance.now() - startMs;
}

/** The two sides take turns, so that whatever else the machine does falls on both. */
async function inTurns(rounds, ...sides) {
  const results = sides.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [index, side] of sides.entries()) results[index].push(await side());
  return results.map(median);
}

const told = (what, [small, large], unit, most) =>
  `${what} ${small.toFixed(2)} and ${large.toFixed(2)} ${unit}, ratio ${(large / small).toFixed(2)} (at most ${most})`;

/** 1,000 runs of 100 jobs wait for a condition, with a deadline ahead. The log is filled up with copies of its own rows. */
async function fill(daemon) {
  const jobs = chainOf(100, "true").map((job, n) =>
    n === 0 ? { ...job, inputs: ["+NEVER"] } : { ...job, estimate: "1m" },
  );
  const names = Array.from({ length: 100 }, (_, n) => `W${n}`);
  await daemon.apply(...names.map((name) => network(name, jobs, { deadline: { at: "06:00", days: 2 } })));
  for (let round = 0; round < 10; round++)
    for (const name of names) await daemon.api(`/networks/DEFAULT/${name}/runs`, {});
  await eventually(
    async () => (await daemon.api("/runs/DEFAULT/W99/10")).jobs[99].message.startsWith("Waits"),
    300_000,
  );
  await daemon.stop();
  {
    using database = new Database(join(daemon.home, "jobnet.db"));
    const columns = "at, user, code, owner, network, run, job, text";
    for (let count = 0; count < LOG_ROWS; count = database.query("SELECT count(*) FROM log").values()[0][0])
      if (count > 0)
        database.run(
          `INSERT INTO log (${columns}) SELECT ${columns} FROM log WHERE network IS NOT NULL LIMIT ${LOG_ROWS - count}`,
        );
  }
  await daemon.start();
  const { waiting } = (await daemon.api("/overview")).jobs;
  if (waiting !== 100_000) throw new Error(`${waiting} jobs wait`);
}

export async function full() {
  const { script, msPerJob } = stamping();
  const start = () => Daemon.start(network("N", chainOf(500, script)));
  const daemons = [await start(), await start()];
  await fill(daemons[1]);
  const both = (rounds, measure) => inTurns(rounds, ...daemons.map((daemon) => () => measure(daemon)));
  const page = (path) =>
    both(200, (daemon) =>
      timed(async () => {
        const response = await (path.startsWith("/api")
          ? daemon.request(path.slice("/api/v1".length))
          : daemon.visit(daemon.token, path));
        if (!(await response.text()) || !response.ok) throw new Error(`${path}: ${response.status}`);
      }),
    );
  const pages = {
    "front page": await page("/"),
    "run page": await page("/runs"),
    "run listing": await page("/api/v1/runs"),
  };
  // What the full daemon does by itself, such as looking ahead to deadlines, must not slow the empty one down. The
  // rounds last over a minute, so each run is due for that, and the means count it in.
  const sums = [0, 0];
  let rounds = 0;
  for (const untilMs = Date.now() + CHAIN_ROUNDS_MS; Date.now() < untilMs; rounds++)
    for (const [index, daemon] of daemons.entries()) {
      for (const one of daemons) one.process.child.kill(one === daemon ? "SIGCONT" : "SIGSTOP");
      sums[index] += await msPerJob(500, () => daemon.cli("activate", "N", "--wait"));
    }
  const chain = sums.map((sum) => sum / rounds);
  return {
    text: [
      told("empty and full: a chained job", chain, "ms", MAX_CHAIN_RATIO),
      ...Object.entries(pages).map(([name, times]) => told(name, times, "ms", MAX_PAGE_RATIO)),
    ].join("; "),
    met:
      chain[1] / chain[0] <= MAX_CHAIN_RATIO &&
      Object.values(pages).every(([empty, filled]) => filled / empty <= MAX_PAGE_RATIO),
  };
}

/** Each measure has a new daemon, and is timed over the whole command. */
async function tenfold(what, measure) {
  const fresh = (count) => async () => {
    const daemon = await Daemon.start();
    const ms = await measure(daemon, count);
    await daemon.stop();
    return ms / 1000;
  };
  const times = await inTurns(3, fresh(1000), fresh(10_000));
  return {
    text: told(`1,000 and 10,000 ${what}`, times, "s", MAX_TENFOLD_RATIO),
    met: times[1] / times[0] <= MAX_TENFOLD_RATIO,
  };
}

export const dummies = () =>
  tenfold("dummy jobs", async (daemon, count) => {
    const jobs = Array.from({ length: count }, (_, n) => ({
      name: `J${n}`,
      dummy: true,
      after: n % 2 ? [`J${n - 1}`] : [],
    }));
    await daemon.apply(network("N", jobs));
    return timed(async () => {
      if ((await daemon.cli("activate", "N", "--wait")).status !== 0) throw new Error("the run did not end ok");
    });
  });

export const networks = () =>
  tenfold("networks", async (daemon, count) => {
    const daily = (_, n) =>
      network(`N${n}`, [{ name: "A", script: "true" }], {
        schedule: { cron: `${n % 60} ${(new Date().getUTCHours() + 2 + (n % 20)) % 24} * * *` },
      });
    const path = folder({ "all.yaml": yaml(...Array.from({ length: count }, daily)) });
    const ms = await timed(() => daemon.cli("apply", path));
    const listed = (await daemon.api(`/networks?limit=${count}`)).networks;
    if (listed.filter((one) => one.nextStart).length !== count)
      throw new Error("not every network has a planned start");
    return ms;
  });

import { expect, test } from "bun:test";
import { Refusal } from "../../src/messages/refusal.ts";
import { network, seededRandom } from "../support/files.ts";
import { World } from "../support/world.ts";

const FIRST_SEED = Number(process.env.SEED ?? 1);
const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 25) }, (_, n) => FIRST_SEED + n);
const QUANTITIES = { R1: 10, R2: 4 };
const MAX_RUNNING = 4;
const JOB_ACTIONS = ["hold", "release", "cancel", "resubmit", "rerun", "force-ok", "skip", "deactivate"];
const RUN_ACTIONS = ["hold", "release", "cancel", "resubmit"];

function randomNetworks({ chance, pick, upTo }) {
  const jobsOf = (mayCall) => {
    const jobs = [];
    for (let n = 0, count = 2 + upTo(6); n < count; n++) {
      const type = mayCall && chance(0.15) ? { network: "SUB" } : chance(0.15) ? { dummy: true } : { script: "x" };
      const repeat = pick([
        [],
        [],
        [{ retry: { limit: 2, wait: "1m" } }],
        [{ recover: { job: "REPAIR", limit: 2 } }],
        [{ recover: { network: "FIX" } }],
      ]);
      const resources = type.network
        ? {}
        : { ...(chance(0.5) && { R1: 1 + upTo(7) }), ...(chance(0.3) && { R2: 1 + upTo(3) }) };
      jobs.push({
        name: `J${n}`,
        ...type,
        after: jobs.filter(() => chance(0.35)).map(({ name }) => name),
        resources,
        ...(chance(0.2) && { timeout: type.network ? "40m" : "6m" }),
        ...(type.script && chance(0.2) && { inputs: [{ condition: "+LOCK", ref: "ABS", exclusive: true }] }),
        endOfJob: {
          ...(type.script && chance(0.3) && { checks: [{ sysout: "BAD" }] }),
          ok: [{ message: "ok", to: "BOX" }],
          notOk: [{ message: "not ok", to: ["BOX", "a@example.com"] }, ...repeat],
        },
      });
    }
    return [...jobs, { name: "REPAIR", script: "x", recoveryOnly: true, resources: { R2: 1 } }];
  };
  return [
    network("A", jobsOf(true), { resources: { RUN: 1 } }),
    network("B", jobsOf(true)),
    network("SUB", jobsOf(false)),
    network("FIX", [{ name: "F", script: "x" }]),
  ];
}

test.each(SEEDS)("random networks, failures, operators and restarts keep the invariants (seed %d)", async (seed) => {
  const random = seededRandom(seed);
  const upTo = (count) => Math.floor(random() * count);
  const dice = { upTo, chance: (share) => random() < share, pick: (items) => items[upTo(items.length)] };
  const networks = randomNetworks(dice);
  const resources = Object.entries({ ...QUANTITIES, RUN: 1 }).map(([name, quantity]) => ({
    kind: "resource",
    name,
    quantity,
  }));
  const world = await World.with({ kind: "settings", maxRunningJobs: MAX_RUNNING }, ...resources, ...networks);
  await world.call("setConditions", { name: "+LOCK", absolute: true });
  const sql = (text, ...values) => world.store.database.query(text).all(...values);
  const definitionOf = ({ network, job }) =>
    networks.find(({ name }) => name === network).jobs.find(({ name }) => name === job);

  // The node's own account of what ran when, against which the monitor is held.
  const spans = [];
  const violations = [];
  let failures = 0.3;
  const stop = world.node.stop.bind(world.node);
  world.node.stop = (launch) => {
    for (const span of spans) if (span.key === launch.key) span.endMs = Math.min(span.endMs, world.clock.now());
    stop(launch);
  };
  world.behave = (launch) => {
    const started = world.started.at(-1);
    const { after = [], resources: needs = {}, inputs } = definitionOf(started);
    const durationMs = (1 + upTo(failures ? 8 : 3)) * 60_000;
    const live = spans.filter(({ endMs }) => endMs > world.clock.now());
    const states = sql(
      "SELECT jobs.name, jobs.state FROM jobs JOIN runs ON runs.id = runId WHERE network = ? AND run = ?",
      started.network,
      started.run,
    );
    const broken = {
      "before its predecessors": after.some((name) => states.find((job) => job.name === name).state !== "ok"),
      "beside itself": live.some(
        (span) => span.network === started.network && span.run === started.run && span.job === started.job,
      ),
      "without a slot": live.length >= MAX_RUNNING,
      "beside an exclusive job": inputs && live.some((span) => span.exclusive),
      "beside another run of A":
        started.network === "A" && live.some((span) => span.network === "A" && span.run !== started.run),
      "on an overdrawn resource": Object.entries(QUANTITIES).some(
        ([name, quantity]) => live.reduce((sum, span) => sum + (span.needs[name] ?? 0), needs[name] ?? 0) > quantity,
      ),
    };
    for (const [what, is] of Object.entries(broken))
      if (is) violations.push(`${started.network}/${started.run}/${started.job} started ${what}`);
    spans.push({
      ...started,
      key: launch.key,
      attempt: launch.env.JOBNET_ATTEMPT,
      needs,
      exclusive: inputs,
      endMs: world.clock.now() + durationMs,
    });
    return { durationMs, exitCode: dice.chance(failures) ? 1 : 0, sysout: dice.chance(failures) ? "BAD" : "" };
  };
  const attempt = (action) =>
    action.catch((error) =>
      error instanceof Refusal && error.kind === "conflict" ? undefined : Promise.reject(error),
    );
  const runs = () => sql("SELECT network, run, state FROM runs");

  for (let step = 0; step < 120; step++) {
    const counted =
      "SELECT jobs.state, count(*) AS count FROM jobs JOIN runs ON runs.id = runId WHERE runs.state NOT IN ('ok', 'deactivated') GROUP BY 1";
    expect(sql("SELECT state, count FROM openJobs WHERE count <> 0 ORDER BY 1")).toEqual(sql(counted));
    const run = dice.pick(runs());
    const roll = random();
    if (!run || roll < 0.07) await world.activate(dice.pick(["A", "B"]));
    else if (roll < 0.45) {
      const job = dice.pick(networks.find(({ name }) => name === run.network).jobs).name;
      await attempt(world.steer(`${run.network}/${run.run}/${job}`, dice.pick(JOB_ACTIONS)));
    } else if (roll < 0.53) await attempt(world.steer(`${run.network}/${run.run}`, dice.pick(RUN_ACTIONS)));
    else if (roll < 0.57) await attempt(world.call(dice.pick(["holdMonitor", "releaseMonitor", "releaseMonitor"])));
    else if (roll < 0.62) await world.restart(`${upTo(6)}m`);
    else if (roll < 0.67) {
      // Dies right after an operation's commit, before the monitor has looked.
      world.monitor.pause();
      await world.activate("B");
      await world.restart();
    } else await world.pass(`${1 + upTo(5)}m`);
  }

  // Left alone, and mended where it is held or has failed, everything comes to an end.
  await world.pass("10h");
  failures = 0;
  await attempt(world.call("releaseMonitor"));
  for (let round = 0; round < 12; round++) {
    for (const { network, run } of runs()) await attempt(world.steer(`${network}/${run}`, "release"));
    for (const job of sql(
      "SELECT network, run, jobs.name, jobs.state FROM jobs JOIN runs ON runs.id = runId WHERE jobs.state IN ('held', 'not-ok', 'deactivated')",
    )) {
      await attempt(
        world.steer(`${job.network}/${job.run}/${job.name}`, job.state === "held" ? "release" : "resubmit"),
      );
    }
    await world.pass("3h");
  }

  expect(violations).toEqual([]);
  expect(runs().filter(({ state }) => state !== "ok")).toEqual([]);
  const attempts = spans.map(({ network, run, job, attempt }) => `${network}/${run}/${job}/${attempt}`);
  expect([attempts.length > 10, new Set(attempts).size]).toEqual([true, attempts.length]);
  expect(sql("SELECT count(*) AS count FROM attempts")).toEqual([{ count: attempts.length }]);
  expect([sql("SELECT * FROM allocations WHERE taken"), sql("SELECT * FROM resourceWaits")]).toEqual([[], []]);
  expect([
    sql("SELECT * FROM conditionUses"),
    sql("SELECT * FROM outbox"),
    await world.log({ code: "EOR2030" }),
  ]).toEqual([[], [], []]);

  // Each end that the log has took its actions once.
  const tally = (table, condition) =>
    sql(`SELECT network, run, job, count(*) FROM ${table} WHERE job LIKE 'J%' AND ${condition} GROUP BY 1, 2, 3`);
  expect(tally("mail", "text LIKE 'ok%'")).toEqual(tally("log", "code IN ('JNT4010', 'JNT4019')"));
  expect(tally("mail", "text LIKE 'not ok%' AND text NOT LIKE '%cancelled by %'")).toEqual(
    tally("log", "code IN ('JNT4011', 'JNT4016')"),
  );
  expect(new Set(world.sent.map(({ id }) => id)).size).toBe(sql("SELECT * FROM mail WHERE text LIKE 'not ok%'").length);
});

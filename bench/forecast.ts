import { join } from "node:path";
import { Daemon } from "../test/support/binary.ts";
import { folder, network, seededRandom } from "../test/support/files.ts";
import { chainOf, median, stamping } from "./submission.ts";

const MAX_ERROR = 0.05;
const MAX_SLOWDOWN = 1.5;
const SCRIPTS = 20_000;

const dayIn = (days) => Temporal.Now.plainDateISO("UTC").add({ days }).toString();

/** A random network of `sleep` jobs that share a resource and four slots is forecast while it is held back by a start time. */
export async function accuracy() {
  const random = seededRandom(1);
  const jobs = Array.from({ length: 40 }, (_, n) => {
    const seconds = 1 + Math.floor(random() * 20) / 10;
    const after = [0, 1].filter(() => n > 3 && random() < 0.7).map(() => `J${Math.floor(random() * n)}`);
    return {
      name: `J${n}`,
      script: `sleep ${seconds}`,
      estimate: `${seconds}s`,
      after: [...new Set(after)],
      resources: random() < 0.3 ? { DB: 1 } : undefined,
    };
  });
  const daemon = await Daemon.start(
    { kind: "settings", maxRunningJobs: 4 },
    { kind: "resource", name: "DB", quantity: 1 },
    network("N", jobs),
  );
  const startMs = Date.now() + 4000;
  await daemon.cli("activate", "N", "--hold");
  await daemon.cli("time-frame", "N/1", "--earliest-start", new Date(startMs).toISOString());
  await daemon.cli("release", "N/1");
  const [forecast] = (await daemon.api("/forecasts", { from: dayIn(0), to: dayIn(0) })).runs;
  if (Date.now() > startMs) throw new Error("the forecast came after the start");
  await Bun.sleep(Date.parse(forecast.endedAt) - Date.now());
  const [expectedMs, realMs] = [forecast, await daemon.ended("DEFAULT/N/1")].map(
    (run) => Date.parse(run.endedAt) - startMs,
  );
  const error = Math.abs(realMs - expectedMs) / realMs;
  return {
    text: `40 sleep jobs; forecast ${(expectedMs / 1000).toFixed(1)} s, real ${(realMs / 1000).toFixed(1)} s; off by ${(error * 100).toFixed(1)}% (at most ${MAX_ERROR * 100})`,
    met: error <= MAX_ERROR,
  };
}

/** 40 networks of 50 jobs a day, with dependencies within and between them, shared resources and deadlines. */
export function batch() {
  const random = seededRandom(2);
  const jobsOf = (index) =>
    Array.from({ length: 50 }, (_, n) => ({
      name: `J${n}`,
      script: "true",
      estimate: `${30 + Math.floor(random() * 600)}s`,
      after: n === 0 ? [] : [...new Set([0, 1].map(() => `J${Math.floor(random() * n)}`))],
      inputs: n === 0 && index % 4 > 0 ? [{ condition: "J49.OK", network: `N${index - 1}` }] : [],
      resources: random() < 0.2 ? { [`R${index % 5}`]: 1 } : undefined,
    }));
  const timed = (index) => ({
    schedule: { at: `${1 + (index % 10)}:00`, dates: Array.from({ length: 30 }, (_, day) => dayIn(day + 2)) },
    deadline: "23:00",
  });
  return [
    ...[0, 1, 2, 3, 4].map((n) => ({ kind: "resource", name: `R${n}`, quantity: 2 })),
    ...Array.from({ length: 40 }, (_, index) => network(`N${index}`, jobsOf(index), timed(index))),
  ];
}

export async function forecasting() {
  const { script, msPerJob } = stamping();
  const daemon = await Daemon.start(...batch(), network("CHAIN", chainOf(200, script)));
  const chain = () => msPerJob(200, () => daemon.cli("activate", "CHAIN", "--wait"));
  const forecast = async () => {
    const startMs = Date.now();
    const { json } = await daemon.cli("forecast", "--from", dayIn(2), "--to", dayIn(31), "--json");
    const ended = json.runs.flatMap((run) => run.jobs).filter((job) => job.state === "ok").length;
    if (ended !== 60_000) throw new Error(`${ended} jobs were forecast to end ok`);
    return Date.now() - startMs;
  };
  const forecastMs = await forecast();
  const startMs = Date.now();
  await Bun.spawn([
    "sh",
    "-c",
    `seq ${SCRIPTS} | xargs -P8 -n1 /bin/sh ${join(folder({ "empty.sh": "" }), "empty.sh")}`,
  ]).exited;
  const floorMs = Date.now() - startMs;

  const alone = [await chain(), await chain(), await chain()];
  const [meanwhile, running] = [[], forecast()];
  while (Bun.peek.status(running) === "pending") {
    const ms = await chain();
    if (Bun.peek.status(running) === "pending") meanwhile.push(ms);
  }
  await running;
  const slowdown = median(meanwhile) / median(alone);
  return {
    text: `30 days of 2,000 jobs in ${(forecastMs / 1000).toFixed(1)} s; xargs -P8 starts ${SCRIPTS} empty scripts in ${(floorMs / 1000).toFixed(1)} s; a live chain takes ${median(alone).toFixed(2)} ms a job alone and ${median(meanwhile).toFixed(2)} ms meanwhile, ratio ${slowdown.toFixed(2)} (at most ${MAX_SLOWDOWN})`,
    met: forecastMs < floorMs && slowdown <= MAX_SLOWDOWN,
  };
}

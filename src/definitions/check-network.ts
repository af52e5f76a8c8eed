import { SEARCH_DAYS, startsAfter } from "../calendar/timetable.ts";
import { findLoops } from "../conditions/find-loops.ts";
import { jobOfOkCondition, producersOf } from "../conditions/job-links.ts";
import { didYouMean } from "../messages/wording.ts";
import { checkJob } from "./check-job.ts";
import type { Finding } from "./finding.ts";
import { nameKey } from "./names.ts";
import { inherit, type Network } from "./network.ts";

const MAX_LOOP_SHOWN = 30;
/** Looking for a near name costs a pass over all jobs, so only the first faults get one. */
const MAX_SUGGESTIONS = 50;

/** What a schema cannot see: how the jobs of a network fit together. */
export function* checkNetwork(network: Network, nowMs: number): Generator<Finding> {
  yield* checkSchedule(network, nowMs);
  const seen = new Set<string>();
  for (const [index, job] of network.jobs.entries()) {
    if (seen.has(nameKey(job.name))) {
      yield { path: ["jobs", index, "name"], text: `duplicate job name "${job.name}"; rename one of the two` };
    }
    seen.add(nameKey(job.name));
    for (const finding of checkJob(inherit(job, network))) yield { ...finding, path: ["jobs", index, ...finding.path] };
  }
  yield* checkLinks(network);
  yield* checkLoops(network);
}

function* checkSchedule({ schedule, timezone = "UTC" }: Network, nowMs: number): Generator<Finding> {
  if (schedule && startsAfter({ schedule, timezone }, nowMs).next().done) {
    const text = `this schedule never fires: none of the next ${Math.floor(SEARCH_DAYS / 366)} years has such a day`;
    yield { path: ["schedule", "cron"], text };
  }
}

function* checkLinks({ jobs }: Network): Generator<Finding> {
  const names = jobs.map((job) => job.name);
  const known = new Set(names.map(nameKey));
  const producers = producersOf(jobs);
  let suggestions = 0;
  const suggest = (typed: string, candidates: Iterable<string>): string =>
    suggestions++ < MAX_SUGGESTIONS ? didYouMean(typed, candidates) : "";
  const unknownJob = (name: string): string =>
    `unknown predecessor "${name}"${suggest(name, names) || "; name a job of this network"}`;

  for (const [index, job] of jobs.entries()) {
    for (const [position, predecessor] of (job.after ?? []).entries()) {
      if (known.has(nameKey(predecessor))) continue;
      yield { path: ["jobs", index, "after", position], text: unknownJob(predecessor) };
    }
    for (const [position, input] of (job.inputs ?? []).entries()) {
      if (!("condition" in input) || producers.has(nameKey(input.condition))) continue;
      const path = ["jobs", index, "inputs", position];
      const predecessor = jobOfOkCondition(input.condition);
      if (predecessor) yield { path, text: unknownJob(predecessor) };
      else {
        const hint = suggest(input.condition, producers.keys());
        const text = `no job of this network sets ${input.condition}, so ${job.name} waits until it is set from outside${hint}`;
        yield { path, text, warning: true };
      }
    }
  }
}

function* checkLoops({ jobs }: Network): Generator<Finding> {
  for (const loop of findLoops(jobs)) {
    const [first] = loop;
    if (!first) continue;
    const names = loop.map((job) => job.name);
    const shown = names.length > MAX_LOOP_SHOWN ? [...names.slice(0, MAX_LOOP_SHOWN), "…"] : names;
    yield {
      path: ["jobs", jobs.indexOf(first), first.after ? "after" : "inputs"],
      text: `dependency loop: ${[...shown, first.name].join(" -> ")} (each waits for the next); remove one of these links`,
    };
  }
}

import { resolveDependency, resolveSchedule } from "../calendar/resolve-schedule.ts";
import { type Finding, under } from "../definitions/base/finding.ts";
import { nameKey } from "../definitions/base/names.ts";
import { type Catalog, DEFAULT_SETTINGS, SETTINGS } from "../definitions/kinds/definition.ts";
import { inherit } from "../definitions/kinds/inherit.ts";
import type { Network } from "../definitions/kinds/network.ts";
import type { Dependent } from "../definitions/kinds/schedule.ts";
import type { Day } from "../time/days.ts";
import { checkJob } from "./check-job.ts";
import { checkLinks } from "./check-links.ts";
import { checkJobOnNode } from "./check-nodes.ts";
import { checkScheduleUse } from "./check-schedule.ts";
import { checkTargets } from "./check-targets.ts";
import { checkTimeFrame } from "./check-time-frame.ts";

/** What a schema cannot see: how the parts of a network fit together, and with what they name. */
export function* checkNetwork(network: Network, catalog: Catalog, today: Day): Generator<Finding> {
  yield* checkTimes(network, catalog, today);
  const own = { owner: network.owner, network: network.name };
  const settings = catalog.find(SETTINGS) ?? DEFAULT_SETTINGS;
  const seen = new Set<string>();
  for (const [index, job] of network.jobs.entries()) {
    if (seen.has(nameKey(job.name))) {
      yield { path: ["jobs", index, "name"], text: `duplicate job name "${job.name}"; rename one of the two` };
    }
    seen.add(nameKey(job.name));
    const whole = inherit(job, network, settings, catalog);
    yield* under(
      ["jobs", index],
      [...checkJob(whole, job, own, catalog), ...checkJobOnNode(whole, job, network, catalog)],
    );
  }
  yield* checkLinks(network, catalog);
  yield* checkTargets(network, catalog);
}

/** The part of the check that a shared calendar or schedule has a say in. */
export function* checkTimes(network: Network, catalog: Catalog, today: Day): Generator<Finding> {
  const resolved = network.schedule === undefined ? undefined : resolveSchedule(catalog, network, network.schedule);
  if (network.schedule !== undefined) yield* checkScheduleUse("schedule", network.schedule, resolved, today);
  yield* checkTimeFrame(network, {}, resolved?.schedule);

  function* checkDependent(dependent: Dependent): Generator<Finding> {
    for (const key of ["onlyOn", "exceptOn"] as const) {
      const given = dependent[key];
      if (given !== undefined) yield* checkScheduleUse(key, given, resolveDependency(catalog, network, given), today);
    }
  }
  for (const [index, job] of network.jobs.entries()) {
    yield* under(["jobs", index], [...checkTimeFrame(job, network, resolved?.schedule), ...checkDependent(job)]);
    for (const [position, input] of (job.inputs ?? []).entries()) {
      yield* under(["jobs", index, "inputs", position], checkDependent(input));
    }
  }
}

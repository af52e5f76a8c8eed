import { conditionName, isGlobal, isOfNetwork, isOfRun, type NetworkName } from "../conditions/condition-name.ts";
import { findLoops } from "../conditions/find-loops.ts";
import { conditionOutputs, giversOf, jobOfOkCondition, type Links, linksOf } from "../conditions/job-links.ts";
import type { Finding } from "../definitions/base/finding.ts";
import { nameKey, sameName } from "../definitions/base/names.ts";
import type { Catalog } from "../definitions/kinds/definition.ts";
import type { ConditionInput } from "../definitions/kinds/inputs.ts";
import type { Network } from "../definitions/kinds/network.ts";
import { didYouMean } from "../messages/wording.ts";

const MAX_LOOP_SHOWN = 30;
/** Looking for a near name costs a pass over all jobs, so only the first faults get one. */
const MAX_SUGGESTIONS = 50;

/** Whether what the jobs wait for can come. */
export function* checkLinks({ owner, name: network, jobs }: Network, catalog: Catalog): Generator<Finding> {
  const own = { owner, network };
  const graph = jobs.map((job) => linksOf(job, own));
  const givers = giversOf(graph);
  const names = jobs.map((job) => job.name);
  const known = new Set(names.map(nameKey));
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
      if (!("condition" in input) || input.absent || isGlobal(input.condition)) continue;
      const path = ["jobs", index, "inputs", position];
      const predecessor = jobOfOkCondition(input.condition);
      if (predecessor && isOfNetwork(input, own) && !known.has(nameKey(predecessor))) {
        yield { path, text: unknownJob(predecessor) };
      } else if (!isOfRun(input, own)) {
        const text = doubtAbout(input, own, catalog);
        if (text) yield { path, text, warning: true };
      } else if (!givers.has(nameKey(input.condition))) {
        const hint = suggest(input.condition, givers.keys());
        const text = `no job of this network sets ${input.condition}, so ${job.name} waits until it is set from outside${hint}`;
        yield { path, text, warning: true };
      }
    }
  }
  yield* checkLoops(graph);
}

const outputNames = new WeakMap<Network, Set<string>>();

/** The other network may be applied later, or the condition set by hand, so this is no error. */
function doubtAbout(input: ConditionInput, own: NetworkName, catalog: Catalog): string | undefined {
  const { owner, network, name } = conditionName(input, own);
  const setter = catalog.find({ kind: "network", owner, name: network });
  if (!setter) return `network ${owner}/${network}, which is to set ${name}, is not defined here`;
  const names = outputNames.getOrInsertComputed(
    setter,
    () => new Set(setter.jobs.flatMap(conditionOutputs).flatMap((one) => (one.reset ? [] : nameKey(one.condition)))),
  );
  if (names.has(nameKey(name))) return undefined;
  // Waiting for another owner's condition needs no right, so its names are not offered.
  return `no job of ${owner}/${network} sets ${name}${sameName(owner, own.owner) ? didYouMean(name, names) : ""}`;
}

function* checkLoops(graph: readonly Links[]): Generator<Finding> {
  for (const loop of findLoops(graph)) {
    const [first] = loop;
    if (!first) continue;
    const names = loop.map((job) => job.name);
    const shown = names.length > MAX_LOOP_SHOWN ? [...names.slice(0, MAX_LOOP_SHOWN), "…"] : names;
    yield {
      path: ["jobs", graph.findIndex(({ job }) => job === first), first.after ? "after" : "inputs"],
      text: `dependency loop: ${[...shown, first.name].join(" -> ")} (each waits for the next); remove one of these links`,
    };
  }
}

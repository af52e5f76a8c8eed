import { isOfRun, type NetworkName } from "../conditions/condition-name.ts";
import { giversOf, jobOfOkCondition, linksOf, parseFact } from "../conditions/job-links.ts";
import { nameKey } from "../definitions/base/names.ts";
import { allActions } from "../definitions/kinds/end-of-job.ts";
import type { Job } from "../definitions/kinds/job.ts";
import type { Network } from "../definitions/kinds/network.ts";
import { oneLine } from "./describe-parts.ts";

/** `from` and `to` are places in the list of jobs. */
export interface Edge {
  readonly from: number;
  readonly to: number;
  /** None for `after`. */
  readonly condition: string | null;
  readonly isRecovery: boolean;
}

export function edgesOf(jobs: readonly Job[], own: NetworkName): Edge[] {
  const graph = jobs.map((job) => linksOf(job, own));
  const givers = giversOf(graph);
  const places = new Map(jobs.map((job, place) => [nameKey(job.name), place]));
  const edges = new Map<string, Edge>();
  const add = (
    from: number | undefined,
    to: number | undefined,
    condition: string | null,
    isRecovery: boolean,
  ): void => {
    if (from !== undefined && to !== undefined && from !== to)
      edges.getOrInsert(`${from} ${to}`, { from, to, condition, isRecovery });
  };
  for (const [place, { job, needs }] of graph.entries()) {
    for (const fact of needs) {
      const condition = jobOfOkCondition(parseFact(fact).condition) ? null : fact;
      for (const giver of givers.get(fact) ?? []) add(places.get(nameKey(giver.job.name)), place, condition, false);
    }
    for (const { action } of allActions(job.endOfJob))
      if ("recover" in action && action.recover.job && !action.recover.network)
        add(place, places.get(nameKey(action.recover.job)), null, true);
  }
  return [...edges.values()];
}

export interface FlowStep {
  readonly job: Job;
  /** One more than the highest of its predecessors'. */
  level: number;
  readonly before: string[];
  readonly next: string[];
  readonly outside: string[];
}

/** The jobs in an order in which they can run. */
export function flowOf({ owner, name: network, jobs }: Network): FlowStep[] {
  const own = { owner, network };
  const steps = jobs.map((job) => ({
    job,
    level: 1,
    before: [] as string[],
    next: [] as string[],
    outside: (job.inputs ?? []).flatMap((input) =>
      "condition" in input && isOfRun(input, own) ? [] : (oneLine(input) ?? []),
    ),
    successors: [] as number[],
    passed: 0,
  }));
  for (const { from, to } of edgesOf(jobs, own)) {
    steps[from]?.successors.push(to);
    steps[from]?.next.push(jobs[to]?.name ?? "");
    steps[to]?.before.push(jobs[from]?.name ?? "");
  }
  const ready = steps.filter((step) => step.before.length === 0);
  // The loop also visits what it appends.
  for (const step of ready) {
    for (const successor of step.successors.flatMap((place) => steps[place] ?? [])) {
      successor.level = Math.max(successor.level, step.level + 1);
      if (++successor.passed === successor.before.length) ready.push(successor);
    }
  }
  return steps.sort((a, b) => a.level - b.level);
}

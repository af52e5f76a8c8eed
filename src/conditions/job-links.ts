import { nameKey } from "../definitions/base/names.ts";
import { allActions } from "../definitions/kinds/end-of-job.ts";
import type { ConditionInput, Output } from "../definitions/kinds/inputs.ts";
import type { Job } from "../definitions/kinds/job.ts";
import { isOfNetwork, isOfRun, type NetworkName } from "./condition-name.ts";

const OK_SUFFIX = ".OK";
const ABSENT_PREFIX = "!";

/** The condition that every job sets when it ends ok, and that `after:` stands for. No output can have its name. */
export function okCondition(job: string): string {
  return job + OK_SUFFIX;
}

/** The job whose good end the condition stands for, if it is of that kind. */
export function jobOfOkCondition(condition: string): string | undefined {
  return nameKey(condition).endsWith(OK_SUFFIX) ? condition.slice(0, -OK_SUFFIX.length) : undefined;
}

export function conditionInputs(job: Job): ConditionInput[] {
  return [
    ...(job.after ?? []).map((predecessor) => ({ condition: okCondition(predecessor) })),
    ...(job.inputs ?? []).filter((input) => "condition" in input),
  ];
}

/** Every condition that a job can set or reset at its end. */
export function conditionOutputs(job: Job): Output[] {
  const actions = allActions(job.endOfJob).flatMap(({ action }) => ("condition" in action ? action : []));
  return [{ condition: okCondition(job.name) }, ...(job.outputs ?? []), ...actions];
}

/** A job in the graph of its run. A fact is a condition's name key, or that after "!" for its absence. */
export interface Links {
  readonly job: Job;
  readonly needs: readonly string[];
  readonly gives: readonly string[];
}

export function parseFact(fact: string): { condition: string; absent: boolean } {
  const absent = fact.startsWith(ABSENT_PREFIX);
  return { condition: absent ? fact.slice(ABSENT_PREFIX.length) : fact, absent };
}

export function linksOf(job: Job, own: NetworkName): Links {
  const fact = (condition: string, absent = false): string => (absent ? ABSENT_PREFIX : "") + nameKey(condition);
  const inputs = conditionInputs(job).filter((input) => isOfRun(input, own));
  const outputs = conditionOutputs(job).filter((output) => (output.reset ? isOfNetwork : isOfRun)(output, own));
  return {
    job,
    needs: inputs.map((input) => fact(input.condition, input.absent)),
    gives: [
      ...outputs.map((output) => fact(output.condition, output.reset)),
      ...inputs.filter((input) => input.destructive).map((input) => fact(input.condition, true)),
    ],
  };
}

/** For each fact, the jobs that can bring it about. */
export function giversOf(graph: readonly Links[]): Map<string, Links[]> {
  const givers = new Map<string, Links[]>();
  for (const links of graph) for (const fact of links.gives) givers.getOrInsert(fact, []).push(links);
  return givers;
}

/** Those of the `waiting` jobs that can come to start: all they need holds, or is given by another that can. */
export function startableJobs(waiting: readonly Links[], holds: (fact: string) => boolean): Set<Links> {
  const lacking = new Map<Links, number>();
  const waiters = new Map<string, Links[]>();
  const startable = new Set<Links>();
  for (const links of waiting) {
    const needs = new Set(links.needs.filter((fact) => !holds(fact)));
    for (const fact of needs) waiters.getOrInsert(fact, []).push(links);
    if (needs.size === 0) startable.add(links);
    else lacking.set(links, needs.size);
  }
  // A Set's iterator also visits what is added on the way.
  for (const links of startable) {
    for (const fact of links.gives) {
      for (const waiter of waiters.get(fact) ?? []) {
        const left = (lacking.get(waiter) ?? 0) - 1;
        lacking.set(waiter, left);
        if (left === 0) startable.add(waiter);
      }
      waiters.delete(fact);
    }
  }
  return startable;
}

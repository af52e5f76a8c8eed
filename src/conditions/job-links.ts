import type { ConditionInput } from "../definitions/inputs.ts";
import type { Job } from "../definitions/job.ts";
import { nameKey } from "../definitions/names.ts";

const OK_SUFFIX = ".OK";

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

/** The conditions of its own run that a job needs. */
export function neededConditions(job: Job): string[] {
  return conditionInputs(job).map((input) => input.condition);
}

/** The conditions of its own run that a job can set. */
export function producedConditions(job: Job): string[] {
  return [okCondition(job.name), ...(job.outputs ?? [])];
}

/** For each condition's name key, the jobs that can set it. */
export function producersOf(jobs: readonly Job[]): Map<string, Job[]> {
  const producers = new Map<string, Job[]>();
  for (const job of jobs) {
    for (const condition of producedConditions(job)) producers.getOrInsert(nameKey(condition), []).push(job);
  }
  return producers;
}

/** Those of the `waiting` jobs that can come to start: all they need is given, or is set by another that can. */
export function startableJobs(waiting: readonly Job[], isGiven: (condition: string) => boolean): Set<Job> {
  const lacking = new Map<Job, number>();
  const waiters = new Map<string, Job[]>();
  const startable = new Set<Job>();
  for (const job of waiting) {
    const needs = new Set(neededConditions(job).flatMap((condition) => (isGiven(condition) ? [] : nameKey(condition))));
    for (const key of needs) waiters.getOrInsert(key, []).push(job);
    if (needs.size === 0) startable.add(job);
    else lacking.set(job, needs.size);
  }
  // A Set's iterator also visits what is added on the way.
  for (const job of startable) {
    for (const key of producedConditions(job).map(nameKey)) {
      for (const waiter of waiters.get(key) ?? []) {
        const left = (lacking.get(waiter) ?? 0) - 1;
        lacking.set(waiter, left);
        if (left === 0) startable.add(waiter);
      }
      waiters.delete(key);
    }
  }
  return startable;
}

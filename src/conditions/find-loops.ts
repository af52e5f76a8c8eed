import type { Job } from "../definitions/job.ts";
import { nameKey } from "../definitions/names.ts";
import { neededConditions, producedConditions, producersOf, startableJobs } from "./job-links.ts";

/** The circles of jobs that wait for each other. In each, a job waits for the next, and the last for the first. */
export function findLoops(jobs: readonly Job[]): Job[][] {
  const producers = producersOf(jobs);
  const startable = startableJobs(jobs, (condition) => !producers.has(nameKey(condition)));
  const reached = new Set([...startable].flatMap(producedConditions).map(nameKey));
  const blockerOf = (job: Job): Job | undefined =>
    neededConditions(job)
      .map(nameKey)
      .flatMap((key) => (reached.has(key) ? [] : (producers.get(key)?.[0] ?? [])))[0];

  const loops: Job[][] = [];
  const seen = new Set<Job>(startable);
  for (const first of jobs) {
    const trail: Job[] = [];
    let job: Job | undefined = first;
    for (; job && !seen.has(job); job = blockerOf(job)) {
      seen.add(job);
      trail.push(job);
    }
    if (job && trail.includes(job)) loops.push(trail.slice(trail.indexOf(job)));
  }
  return loops;
}

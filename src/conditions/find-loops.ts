import type { Job } from "../definitions/kinds/job.ts";
import { giversOf, type Links, parseFact, startableJobs } from "./job-links.ts";

/** The circles of jobs that wait for each other. In each, a job waits for the next, and the last for the first. */
export function findLoops(graph: readonly Links[]): Job[][] {
  const givers = giversOf(graph);
  // When a run begins, every condition is absent. One that no job sets comes from outside.
  const holds = (fact: string): boolean => parseFact(fact).absent || !givers.has(fact);
  const startable = startableJobs(graph, holds);
  const reached = new Set([...startable].flatMap((links) => links.gives));
  const blockerOf = ({ needs }: Links): Links | undefined =>
    givers.get(needs.find((fact) => !holds(fact) && !reached.has(fact)) ?? "")?.[0];

  const loops: Job[][] = [];
  const seen = new Set<Links>(startable);
  for (const first of graph) {
    const trail: Links[] = [];
    let links: Links | undefined = first;
    for (; links && !seen.has(links); links = blockerOf(links)) {
      seen.add(links);
      trail.push(links);
    }
    if (links && trail.includes(links)) loops.push(trail.slice(trail.indexOf(links)).map(({ job }) => job));
  }
  return loops;
}

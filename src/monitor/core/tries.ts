import { nameKey } from "../../definitions/base/names.ts";
import type { JobDetails } from "./job.ts";

/*
 * A job's `tries` count each of its retry and recovery actions, and name its last run of each recovery network.
 * A person who asks for the job again clears both.
 */

const RUN_KEY = "run of ";

export const triesOf = ({ tries }: Pick<JobDetails, "tries">): Record<string, number> => JSON.parse(tries ?? "{}");

export const recoveryRunKey = (owner: string, network: string): string => RUN_KEY + nameKey(`${owner}/${network}`);

export function recoveryRunsOf(job: Pick<JobDetails, "tries">): [key: string, runId: number][] {
  return Object.entries(triesOf(job)).filter(([key]) => key.startsWith(RUN_KEY));
}

/** A new cycle counts anew, but a recovery that was stopped stays so. */
export function triesOfNextCycle(job: Pick<JobDetails, "tries">): string | null {
  const runs = recoveryRunsOf(job);
  return runs.length > 0 ? JSON.stringify(Object.fromEntries(runs)) : null;
}

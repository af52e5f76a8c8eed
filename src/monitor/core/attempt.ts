import type { Launch } from "../../nodes/node.ts";
import { TOO_LATE } from "../../nodes/node.ts";
import type { Store } from "../../store/engine/store.ts";
import type { AttemptRow } from "../../store/queries/attempts.ts";
import { findAttempt } from "../../store/queries/attempts.ts";
import type { JobDetails } from "./job.ts";

export function launchOfAttempt({ launch }: AttemptRow): Launch {
  return JSON.parse(launch) as Launch;
}

/** The attempt whose sysout is the job's: its latest, but for those that came too late to begin. */
export function lastAttemptOf(
  store: Store,
  { id: jobId, attempt }: Pick<JobDetails, "id" | "attempt">,
): AttemptRow | undefined {
  const row = findAttempt(store, { jobId, attempt });
  return row?.reason === TOO_LATE ? lastAttemptOf(store, { id: jobId, attempt: attempt - 1 }) : row;
}

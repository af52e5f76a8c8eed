import { durationMs, SECOND_MS } from "../calendar/duration.ts";
import type { NetworkName } from "../conditions/condition-name.ts";
import { medianDurationMs } from "../store/durations.ts";
import type { RunJob } from "../store/jobs.ts";
import type { Store } from "../store/store.ts";

/** So that a job of a moment is not flagged for every hiccup of its machine. */
const LEAST_OVERRUN_MS = 10 * SECOND_MS;

/** The median of a job's recent runs, else its estimate. Nothing if it has neither. */
export function usualMs(store: Store, network: NetworkName, job: RunJob): number | undefined {
  if (job.temporaryDummy) return 0;
  const estimateMs = job.estimate === undefined ? undefined : durationMs(job.estimate);
  return job.dummy ? (estimateMs ?? 0) : (medianDurationMs(store, network, job.name) ?? estimateMs);
}

/** When an attempt that starts now is far over its usual time: at twice that. */
export function overdueAtMs(store: Store, network: NetworkName, job: RunJob, nowMs: number): number | null {
  const ms = job.dummy || job.startService ? undefined : usualMs(store, network, job);
  return ms === undefined ? null : nowMs + ms + Math.max(ms, LEAST_OVERRUN_MS);
}

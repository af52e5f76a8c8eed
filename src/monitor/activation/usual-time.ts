import type { NetworkName } from "../../conditions/condition-name.ts";
import { startableJobs } from "../../conditions/job-links.ts";
import { nameKey } from "../../definitions/base/names.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import type { Store } from "../../store/engine/store.ts";
import { findDefinition } from "../../store/queries/definitions.ts";
import { medianDurationMs } from "../../store/queries/durations.ts";
import type { RunJob } from "../../store/queries/jobs.ts";
import type { Day } from "../../time/days.ts";
import { durationMs, SECOND_MS } from "../../time/duration.ts";
import type { Work } from "../core/work.ts";
import { networkVersion } from "./network-version.ts";

/** So that a job of a moment is not flagged for every hiccup of its machine. */
const LEAST_OVERRUN_MS = 10 * SECOND_MS;

const DEFAULT_READY_AFTER = "1s";

export const readyAfterOf = ({ startService }: Job): string => startService?.readyAfter ?? DEFAULT_READY_AFTER;

/** The median of a job's recent runs, else its estimate. Nothing if it has neither. */
export function usualMs(store: Store, network: NetworkName, job: RunJob): number | undefined {
  if (job.temporaryDummy) return 0;
  if (job.startService) return durationMs(readyAfterOf(job));
  const estimateMs = job.estimate === undefined ? undefined : durationMs(job.estimate);
  return job.dummy ? (estimateMs ?? 0) : (medianDurationMs(store, network, job.name) ?? estimateMs);
}

/** When an attempt that starts now is far over its usual time: at twice that. */
export function overdueAtMs(store: Store, network: NetworkName, job: RunJob, nowMs: number): number | null {
  const ms = job.dummy || job.startService ? undefined : usualMs(store, network, job);
  return ms === undefined ? null : nowMs + ms + Math.max(ms, LEAST_OVERRUN_MS);
}

/**
 * For each job of a network that has no run yet, how long after the start it can end, along `after`. What may not be
 * due counts as taking no time.
 */
export function usualEndsMs(work: Work, { owner, network }: NetworkName, date: Day): Map<string, number> {
  return work.remember(nameKey(`usual ends ${owner}/${network} ${date}`), () => {
    const unnamed = findDefinition(work.store, { kind: "network", owner, name: network });
    const jobs = unnamed
      ? networkVersion(work.store, unnamed, date, undefined).jobs.filter((job) => !job.recoveryOnly)
      : [];
    const graph = jobs.map((job) => ({ job, needs: (job.after ?? []).map(nameKey), gives: [nameKey(job.name)] }));
    const ends = new Map<string, number>();
    // They come in an order in which they can start.
    for (const { job, needs } of startableJobs(graph, () => false)) {
      const ownMs = (job.onlyOn ?? job.exceptOn) ? 0 : (expectedMs(work, { owner, network, date }, job) ?? 0);
      ends.set(nameKey(job.name), needs.reduce((last, name) => Math.max(last, ends.get(name) ?? 0), 0) + ownMs);
    }
    return ends;
  });
}

/** Like `usualMs`; a sub-network without a history or estimate takes as long as its jobs. */
export function expectedMs(work: Work, run: NetworkName & { readonly date: Day }, job: RunJob): number | undefined {
  const ms = usualMs(work.store, run, job);
  if (ms !== undefined || !job.network) return ms;
  const ends = usualEndsMs(work, { owner: job.network.owner ?? run.owner, network: job.network.name }, run.date);
  return ends.values().reduce((last, end) => Math.max(last, end), 0) || undefined;
}

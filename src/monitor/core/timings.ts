const BOUNDS_MS = [1, 2.5, 5, 10, 25, 50, 100, 250, 1000, 5000, 60_000, 600_000];

export class Histogram {
  /** For each bound, how many were at most that long. */
  readonly buckets = BOUNDS_MS.map((boundMs) => ({ boundMs, count: 0 }));
  count = 0;
  sumMs = 0;

  observe(elapsedMs: number): void {
    this.count += 1;
    this.sumMs += Math.max(0, elapsedMs);
    for (const bucket of this.buckets) if (elapsedMs <= bucket.boundMs) bucket.count += 1;
  }
}

/** Since the daemon started. */
export interface Timings {
  readonly cycle: Histogram;
  /** From having all prerequisites to being handed to the node. */
  readonly submissionDelay: Histogram;
}

export function newTimings(): Timings {
  return { cycle: new Histogram(), submissionDelay: new Histogram() };
}

import type { Retry } from "../definitions/kinds/actions.ts";
import { durationMs, HOUR_MS } from "../time/duration.ts";

/** The wait before the retry with this number, from 1. */
export function retryWaitMs({ wait = "0s", backoff = 2, maxWait }: Retry, count: number): number {
  const firstMs = durationMs(wait);
  const mostMs = maxWait ? durationMs(maxWait) : Math.max(HOUR_MS, firstMs);
  return firstMs === 0 ? 0 : Math.min(firstMs * backoff ** (count - 1), mostMs);
}

import { jobIdsInStep } from "../store/jobs.ts";
import { withJob } from "./active-job.ts";
import { currentAttempt, launchOfAttempt } from "./follow-attempt.ts";
import type { Monitor } from "./monitor.ts";

const GRACE_MS = 3000;

/** Stops the monitor's cycles, and then every running job. For a home that is about to be thrown away. */
export async function stopAllJobs(monitor: Monitor): Promise<void> {
  monitor.pause();
  const { node, store } = monitor;
  const work = monitor.view();
  const ends: Promise<unknown>[] = [];
  node.close();
  for (const { id } of jobIdsInStep(store, { step: "executing", limit: Number.MAX_SAFE_INTEGER })) {
    withJob(work, id, (job) => {
      const launch = launchOfAttempt(currentAttempt(work, job));
      ends.push(new Promise((ended) => node.follow(launch, { ended, delayed: ended }, GRACE_MS)));
    });
  }
  await Promise.all(ends);
}

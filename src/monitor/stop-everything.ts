import type { Monitor } from "./monitor.ts";
import { nodeNamed } from "./reach-node.ts";
import { liveAttempts } from "./resume-work.ts";

const GRACE_MS = 3000;

/** Stops the monitor's cycles, and then every running job and service. For a home that is about to be thrown away. */
export async function stopEverything(monitor: Monitor): Promise<void> {
  monitor.pause();
  monitor.node.close();
  monitor.otherNodes.close();
  await Promise.all(
    liveAttempts(monitor.view()).map(
      ({ launch }) =>
        new Promise((ended) =>
          nodeNamed(monitor, launch.node).follow(
            launch,
            { ended, delayed: ended, inDoubt: () => ended(undefined) },
            GRACE_MS,
          ),
        ),
    ),
  );
}

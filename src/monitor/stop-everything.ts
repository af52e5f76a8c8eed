import { db, many } from "../store/engine/query.ts";
import { nodesOfRun } from "../store/queries/nodes.ts";
import type { Monitor } from "./monitor.ts";
import { nodeForFiles, nodeNamed } from "./nodes/reach-node.ts";
import { liveAttempts } from "./resume-work.ts";

const GRACE_MS = 3000;

const allRuns = many(() => db.selectFrom("runs").select(["id", "folder"]));

/**
 * Stops the monitor's cycles, and then every running job and service. For a home that is about to be thrown away.
 * Returns a line for each that may still be running.
 */
export async function stopEverything(monitor: Monitor): Promise<string[]> {
  monitor.pause();
  monitor.node.close();
  monitor.otherNodes.close();
  const leftovers = liveAttempts(monitor.view()).map(
    ({ launch }) =>
      new Promise<string[]>((resolve) => {
        const { node, env } = launch;
        const left = (reason: string): void =>
          resolve(node ? [`${env.JOBNET_JOB} may still be running on ${node}: ${reason}`] : []);
        const listener = { ended: () => resolve([]), delayed: left, inDoubt: () => left("its submission is in doubt") };
        nodeNamed(monitor, node).follow(launch, listener, GRACE_MS);
      }),
  );
  return (await Promise.all(leftovers)).flat();
}

/** Removes what such a home's runs have left on other nodes, as far as those answer. */
export async function clearOtherNodes(monitor: Monitor): Promise<void> {
  const { store } = monitor;
  const removals = allRuns(store).flatMap(({ id, folder }) =>
    nodesOfRun(store, { runId: id }).map(
      async ({ node }) => node && nodeNamed(monitor, nodeForFiles(store, node)).removeFolder(folder),
    ),
  );
  await Promise.allSettled(removals);
}

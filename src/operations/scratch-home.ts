import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Grant } from "../definitions/kinds/grants.ts";
import { readDefinitionFiles } from "../exchange/read-files.ts";
import { type Message, message } from "../messages/message.ts";
import { errorText } from "../messages/wording.ts";
import { ADMINISTRATOR } from "../monitor/rights/actor.ts";
import { clearOtherNodes, stopEverything } from "../monitor/stop-everything.ts";
import { removeTree } from "../nodes/remove-tree.ts";
import { Home } from "../store/home/home.ts";
import { refuseErrors } from "./definitions/apply-definitions.ts";
import { type Client, localClient, type OutputOf } from "./index.ts";
import { openHome } from "./open-home.ts";

export type Applied = OutputOf<"applyDefinitions">;

/** Reads the files of a PATH and applies them. A file that cannot be read stops all, as any other fault does. */
export async function applyPath(
  client: Client,
  path: string,
  options: { dryRun?: boolean; prune?: boolean } = {},
): Promise<Applied> {
  const { files, faults } = readDefinitionFiles(path);
  refuseErrors(faults);
  return client("applyDefinitions", { files, ...options });
}

export interface ScratchHome {
  readonly client: Client;
  start(): void;
  /** Ends the running jobs with all their processes, and starts no more. */
  stopJobs(): Promise<void>;
  /** Leaves nothing behind. */
  remove(): Promise<void>;
}

/** The real monitor in a temporary home, for the commands that need no daemon. Jobs start in the current folder, and routines may read what the person may. */
export function openScratchHome(report: (trouble: Message) => void, allowed: Grant = {}): ScratchHome {
  const home = new Home(mkdtempSync(join(tmpdir(), "jobnet-")));
  const { monitor, start, close } = openHome(home, {
    report,
    work: process.cwd(),
    manualOnly: true,
    ownGrant: { read: ["/"], nodes: ["*"], processes: true, ...allowed },
  });
  return {
    client: localClient({ monitor, actor: ADMINISTRATOR }),
    start,
    async stopJobs() {
      for (const text of await stopEverything(monitor))
        report(message("operatorAction", { action: "Not stopped", what: text }));
    },
    async remove() {
      await clearOtherNodes(monitor);
      close();
      await removeTree(home.path).catch((error) =>
        report(message("filesNotRemoved", { folder: home.path, reason: errorText(error) })),
      );
    },
  };
}

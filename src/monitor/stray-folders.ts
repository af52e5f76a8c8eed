import { message } from "../messages/message.ts";
import { errorText } from "../messages/wording.ts";
import { isFolderKnown } from "../store/queries/expiry.ts";
import { durationMs } from "../time/duration.ts";
import type { Work } from "./core/work.ts";

const FOLDERS_PER_BATCH = 200;
const RUN_FOLDER = /^([\w-]+)\.([\w-]+)\.(\d+)\.[0-9a-f]+$/;

/** Removes the runs' folders that the database does not know, as after a restore, once a failed run's would have expired. */
export function removeStrayFolders(work: Work): void {
  const { engine, store } = work;
  const { runs, failedRuns } = work.settings.retention;
  const beforeMs = work.nowMs - Math.max(durationMs(runs), durationMs(failedRuns));
  const isStray = (folder: string): boolean => {
    const [, owner, network, run] = RUN_FOLDER.exec(folder) ?? [];
    return Boolean(owner && network && !isFolderKnown(store, { owner, network, run: Number(run), folder }));
  };
  const tell = (folder: string, error?: unknown): void =>
    engine.post((later) =>
      later.log(
        error
          ? message("filesNotRemoved", { folder, reason: errorText(error) })
          : message("strayFolderRemoved", { folder }),
      ),
    );
  const sweep = async (): Promise<void> => {
    for await (const batch of engine.node.idleFolders?.(beforeMs, FOLDERS_PER_BATCH) ?? [])
      for (const folder of batch.filter(isStray))
        await engine.node.removeFolder(folder).then(
          () => tell(folder),
          (error) => tell(folder, error),
        );
  };
  work.afterCommit(() => engine.track(sweep().catch((error) => tell("the spool", error))));
}

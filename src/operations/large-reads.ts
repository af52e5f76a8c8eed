import { isLargeRun } from "../monitor/core/job-rows.ts";
import { reachesAll } from "../monitor/rights/actor.ts";
import { findRun } from "../store/queries/runs.ts";
import type { Context } from "./base/operation.ts";

/** In a smaller database, no reading takes longer than starting a thread for it. */
const LARGE_DATABASE_BYTES = 4 * 1024 * 1024;

/** These only read the database, and may have to read much of it. */
const OF_A_RUN = new Set(["showRun", "runDiagram"]);
const OF_THE_HOME = new Set([
  ...["exportDefinitions", "report", "listJobDefinitions", "listInputs", "listEndOfJob"],
  ...["networkDiagram", "openDraft", "showRevision"],
]);

/** Whether the operation is one for a reading thread. */
export function isLargeRead({ monitor, actor }: Context, operation: string, input: Record<string, unknown>): boolean {
  const { store } = monitor;
  if (OF_A_RUN.has(operation)) {
    const { owner, network, run: number } = input as { owner: string; network: string; run: number | "last" };
    const run = findRun(store, { owner, network }, number);
    return run !== undefined && isLargeRun(monitor, run);
  }
  const isSearch =
    operation === "listLog" && ["search", "code", "user", "job", "from", "to"].some((key) => input[key] !== undefined);
  // Each text is searched for addresses that the reader does not reach.
  const isConcealed = ["listLog", "listMail"].includes(operation) && !reachesAll(actor);
  return (isSearch || isConcealed || OF_THE_HOME.has(operation)) && store.sizeBytes > LARGE_DATABASE_BYTES;
}

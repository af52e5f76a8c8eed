import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describeOutcome } from "../end-of-job/outcome.ts";
import type { Launch } from "./node.ts";
import { bootId, groupIsAlive } from "./processes.ts";
import { parseRecord } from "./wrapper.ts";

/** The launch of an attempt that a backup has as under way, marked with what this spool knows of it now. */
export function restoredLaunch(spool: string, launch: Launch): Launch {
  if (launch.node) {
    const lost = `The home was restored from a backup taken while it ran on ${launch.node}; look there whether it still does`;
    return { ...launch, restored: { lost } };
  }
  const path = join(spool, launch.folder, `${launch.key}.record`);
  const { wrapper, outcome } = parseRecord(existsSync(path) ? readFileSync(path, "utf8") : "");
  if (wrapper && !outcome && launch.epoch === bootId() && groupIsAlive(wrapper)) return { ...launch, restored: {} };
  const known = outcome ? `it has ended (${describeOutcome(outcome)})` : "its end is unknown";
  const lost = `The home was restored from a backup taken while it ran; ${known}, and its actions are not taken`;
  return { ...launch, restored: { lost } };
}

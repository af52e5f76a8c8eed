import { join } from "node:path";
import { describeOutcome } from "../../end-of-job/outcome.ts";
import { parseKeeperRecord } from "../keeper/protocol.ts";
import type { Launch } from "../node.ts";
import { bootId, groupIsAlive, isAlive } from "../processes.ts";
import { parseRecord } from "../wrapper-record.ts";
import { recordTextOf } from "./attempt-files.ts";

/** The launch of an attempt that a backup has as under way, marked with what this spool knows of it now. */
export function restoredLaunch(spool: string, launch: Launch): Launch {
  if (launch.node) {
    const lost = `The home was restored from a backup taken while it ran on ${launch.node}; look there whether it still does`;
    return { ...launch, restored: { lost } };
  }
  const text = recordTextOf(join(spool, launch.folder, launch.key)) ?? "";
  const { leader, end } = parseKeeperRecord(text) ?? {};
  const { wrapper, outcome = end?.outcome } = parseRecord(text);
  const isRunning = (): boolean | undefined => (leader ? isAlive(leader) : wrapper && groupIsAlive(wrapper));
  if (!outcome && launch.epoch === bootId() && isRunning()) return { ...launch, restored: {} };
  const known = outcome ? `it has ended (${describeOutcome(outcome)})` : "its end is unknown";
  const lost = `The home was restored from a backup taken while it ran; ${known}, and its actions are not taken`;
  return { ...launch, restored: { lost } };
}

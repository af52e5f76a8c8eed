import { leadMs, type Start, startsAfter } from "../../calendar/timetable.ts";
import { message } from "../../messages/message.ts";
import { updateRow } from "../../store/engine/query.ts";
import { type NetworkRow, networksToExtract, timetableOfRow } from "../../store/queries/networks.ts";
import { durationMs, HOUR_MS } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import type { Work } from "../core/work.ts";
import { catchUp, planStart } from "./catch-up.ts";

const NETWORKS_PER_CYCLE = 200;
/** A schedule that fires every second is planned this many starts at a time, not a day ahead. */
const STARTS_PER_EXTRACTION = 100;

export function extractSchedules(work: Work): void {
  for (const network of networksToExtract(work.store, { nowMs: work.nowMs, limit: NETWORKS_PER_CYCLE })) {
    if (!work.contain(network, () => extractNetwork(work, network)))
      updateRow(work.store, "networks", network.id, { extractAt: work.nowMs + HOUR_MS });
  }
}

/** Plans the network's starts up to the horizon and the first one past it, so that the next is always on view. */
export function extractNetwork(work: Work, network: NetworkRow): void {
  const timetable = timetableOfRow(network);
  if (!timetable || work.engine.manualOnly) return;
  const aheadMs = durationMs(work.settings.extractAhead) + leadMs(timetable);
  let through = catchUp(work, network, timetable);
  let extractAt: number | null = null;
  const planned: Start[] = [];
  for (const start of startsAfter(timetable, through)) {
    if (planStart(work, network, timetable, start) && !start.gap) {
      work.log(message("activationPlanned", { time: formatLocal(start.atMs, timetable.timezone) }), network);
    }
    planned.push(start);
    through = start.atMs;
    if (through - aheadMs > work.nowMs || planned.length === STARTS_PER_EXTRACTION) {
      const halfway = planned.length === STARTS_PER_EXTRACTION ? planned[STARTS_PER_EXTRACTION / 2] : undefined;
      extractAt = halfway ? halfway.atMs - leadMs(timetable) : through - aheadMs;
      break;
    }
  }
  updateRow(work.store, "networks", network.id, { extractedThrough: through, extractAt });
}

import { durationMs } from "../calendar/duration.ts";
import { type Start, startsAfter, type Timetable } from "../calendar/timetable.ts";
import { formatLocal } from "../calendar/zoned-time.ts";
import { message } from "../messages/message.ts";
import { planActivation } from "../store/activations.ts";
import { type NetworkRow, networksToExtract, timetableOfRow } from "../store/networks.ts";
import { updateRow } from "../store/query.ts";
import { catchUp } from "./catch-up.ts";
import type { Work } from "./work.ts";

const NETWORKS_PER_CYCLE = 200;
/** A schedule that fires every second is planned this many starts at a time, not a day ahead. */
const STARTS_PER_EXTRACTION = 100;

export function extractSchedules(work: Work): void {
  for (const network of networksToExtract(work.store, { nowMs: work.nowMs, limit: NETWORKS_PER_CYCLE })) {
    extractNetwork(work, network);
  }
}

/** Plans the network's starts up to the horizon and the first one past it, so that the next is always on view. */
export function extractNetwork(work: Work, network: NetworkRow): void {
  const timetable = timetableOfRow(network);
  if (!timetable || work.engine.manualOnly) return;
  const aheadMs = durationMs(work.settings.extractAhead);
  let through = catchUp(work, network, timetable);
  let extractAt: number | null = null;
  const planned: Start[] = [];
  for (const start of startsAfter(timetable, through)) {
    plan(work, network, timetable, start);
    planned.push(start);
    through = start.atMs;
    if (through - aheadMs > work.nowMs || planned.length === STARTS_PER_EXTRACTION) {
      const halfway = planned.length === STARTS_PER_EXTRACTION ? planned[STARTS_PER_EXTRACTION / 2] : undefined;
      extractAt = halfway?.atMs ?? through - aheadMs;
      break;
    }
  }
  updateRow(work.store, "networks", network.id, { extractedThrough: through, extractAt });
}

function plan(work: Work, network: NetworkRow, { timezone }: Timetable, { atMs, date }: Start): void {
  if (planActivation(work.store, { networkId: network.id, scheduledAt: atMs, date, activateAt: atMs }) === 0) return;
  work.log(message("activationPlanned", { time: formatLocal(atMs, timezone) }), network);
}

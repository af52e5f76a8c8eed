import { timetableOf } from "../../calendar/resolve-schedule.ts";
import { startsAfter, type Timetable } from "../../calendar/timetable.ts";
import type { Catalog } from "../../definitions/kinds/definition.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { message } from "../../messages/message.ts";
import { updateRow } from "../../store/engine/query.ts";
import { deleteActivation, plannedAfter } from "../../store/queries/activations.ts";
import { ensureNetworkRow, type NetworkRow, scheduledNetworks, timetableOfRow } from "../../store/queries/networks.ts";
import { isoTime } from "../../time/zoned-time.ts";
import type { Work } from "../core/work.ts";
import { catchUp } from "./catch-up.ts";
import { extractNetwork } from "./extract-schedules.ts";

/** Brings the planned starts in line with the definition. Only the future changes: no past time gets or loses a run. */
export function planNetwork(work: Work, master: Network, catalog: Catalog): void {
  if (master.version) return;
  const { store, nowMs } = work;
  const network = ensureNetworkRow(store, { owner: master.owner, network: master.name });
  const wanted = network.paused ? undefined : timetableOf(catalog, master, work.settings);
  const timetable = wanted ? JSON.stringify(wanted) : null;
  updateRow(store, "networks", network.id, { owner: master.owner, network: master.name });
  if (timetable === network.timetable) return;

  const old = timetableOfRow(network);
  if (old && work.isClockTrusted) catchUp(work, network, old);
  dropPlanned(work, network, wanted, nowMs);
  const patch = { timetable, extractedThrough: Math.max(nowMs, network.forgottenThrough ?? 0), extractAt: null };
  updateRow(store, "networks", network.id, patch);
  extractNetwork(work, { ...network, ...patch });
}

/** An operator's move stands as long as the timetable still has the start that was moved. */
function dropPlanned(work: Work, network: NetworkRow, timetable: Timetable | undefined, afterMs: number): void {
  const stillHas = (atMs: number): boolean =>
    timetable !== undefined && (atMs <= afterMs || startsAfter(timetable, atMs - 1).next().value?.atMs === atMs);
  for (const { id, scheduledAt, startAt } of plannedAfter(work.store, { networkId: network.id, afterMs })) {
    const wasMoved = startAt !== scheduledAt;
    if (wasMoved && stillHas(scheduledAt)) continue;
    deleteActivation(work.store, { id });
    if (!wasMoved) continue;
    work.log(
      message("startMissed", { time: isoTime(startAt), reason: "the schedule has changed or is paused" }),
      network,
    );
  }
}

/**
 * After the clock was wrong, plans anew what lies ahead; starts that have run keep their rows, and do not run again.
 * With `resumeMs`, nothing before that time counts as missed.
 */
export function rewindSchedules(work: Work, resumeMs: number | undefined): void {
  const { store, nowMs } = work;
  for (const network of scheduledNetworks(store)) {
    dropPlanned(work, network, timetableOfRow(network), resumeMs === undefined ? nowMs : Number.MIN_SAFE_INTEGER);
    const fromMs = resumeMs ?? Math.min(nowMs, network.extractedThrough ?? nowMs);
    const extractedThrough = Math.max(fromMs, network.forgottenThrough ?? fromMs);
    updateRow(store, "networks", network.id, { extractedThrough, extractAt: nowMs });
  }
}

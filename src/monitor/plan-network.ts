import type { Timetable } from "../calendar/timetable.ts";
import type { Network } from "../definitions/network.ts";
import { type Settings, timezoneOf } from "../definitions/settings.ts";
import { dropPlannedAfter } from "../store/activations.ts";
import { ensureNetworkRow, timetableOfRow } from "../store/networks.ts";
import { updateRow } from "../store/query.ts";
import { catchUp } from "./catch-up.ts";
import { extractNetwork } from "./extract-schedules.ts";
import type { Work } from "./work.ts";

export function timetableOf(network: Network, settings: Settings): Timetable | undefined {
  return network.schedule && { schedule: network.schedule, timezone: timezoneOf(network, settings) };
}

/** Brings the planned starts in line with the definition. Only the future changes: no past time gets or loses a run. */
export function planNetwork(work: Work, master: Network): void {
  const { store, nowMs } = work;
  const network = ensureNetworkRow(store, { owner: master.owner, network: master.name });
  const wanted = timetableOf(master, work.settings);
  const timetable = wanted ? JSON.stringify(wanted) : null;
  updateRow(store, "networks", network.id, { owner: master.owner, network: master.name });
  if (timetable === network.timetable) return;

  const old = timetableOfRow(network);
  if (old) catchUp(work, network, old);
  dropPlannedAfter(store, { networkId: network.id, afterMs: nowMs });
  const patch = { timetable, extractedThrough: nowMs, extractAt: null };
  updateRow(store, "networks", network.id, patch);
  extractNetwork(work, { ...network, ...patch });
}

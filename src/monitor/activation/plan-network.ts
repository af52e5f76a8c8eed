import { timetableOf } from "../../calendar/resolve-schedule.ts";
import { ScheduleChange } from "../../calendar/schedule-change.ts";
import { leadMs } from "../../calendar/timetable.ts";
import type { NetworkName } from "../../conditions/condition-name.ts";
import type { Catalog } from "../../definitions/kinds/definition.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { updateRow } from "../../store/engine/query.ts";
import {
  deleteCancellations,
  deleteUntouchedActivations,
  plannedAfter,
  touchedActivations,
} from "../../store/queries/activations.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import type { NetworkRow } from "../../store/queries/networks.ts";
import { ensureNetworkRow, scheduledNetworks, storedTimetable, timetableOfRow } from "../../store/queries/networks.ts";
import { unfinishedRunsOf } from "../../store/queries/runs.ts";
import { addDays } from "../../time/days.ts";
import { localDay } from "../../time/zoned-time.ts";
import { runStartTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { carryOver, upsetOfDate } from "./carry-over.ts";
import { catchUp } from "./catch-up.ts";
import { dropStart } from "./early-runs.ts";
import { extractNetwork } from "./extract-schedules.ts";

/**
 * Brings the planned starts in line with the definition. Only the future changes: no past time gets or loses a run.
 * Returns what the person who changes it should know.
 */
export function planNetwork(work: Work, master: Network, catalog: Catalog): string[] {
  if (master.version) return [];
  const { store, nowMs } = work;
  const network = ensureNetworkRow(store, { owner: master.owner, network: master.name });
  const wanted = timetableOf(catalog, master, work.settings);
  const timetable = wanted ? JSON.stringify(wanted) : null;
  if (network.owner !== master.owner || network.network !== master.name)
    updateRow(store, "networks", network.id, { owner: master.owner, network: master.name });
  if (timetable === network.timetable) return [];

  stopPlanning(work, network);
  const change = new ScheduleChange(storedTimetable(network), wanted);
  const from = addDays(localDay(nowMs, "UTC"), -2);
  const warnings = touchedActivations(store, { networkId: network.id, from, nowMs }).flatMap((start) =>
    carryOver(work, network, start, change),
  );
  updateRow(store, "networks", network.id, { timetable });
  planFromNow(work, { ...network, timetable });
  return [...warnings, ...[0, 1, 2, 3].flatMap((days) => upsetOfDate(work, network, addDays(from, days), change))];
}

/** While a schedule is paused, a start that is still planned waits, and is dropped when its time comes. */
export function pauseNetwork(work: Work, master: Network, paused: 0 | 1): void {
  const name = { owner: master.owner, network: master.name };
  if (paused) stopPlanning(work, ensureNetworkRow(work.store, name));
  else planNetwork(work, master, storedCatalog(work.store));
  const network = { ...ensureNetworkRow(work.store, name), paused };
  updateRow(work.store, "networks", network.id, { paused });
  if (!paused) planFromNow(work, network);
  for (const { id, startsAt } of unfinishedRunsOf(work.store, name))
    if (startsAt !== null) wakeTopic(work.store, { topic: runStartTopic(id) });
}

/** For a network that is deleted. Its run numbers and past starts stay, should it be defined again. */
export function unplanNetwork(work: Work, name: NetworkName): void {
  const network = ensureNetworkRow(work.store, name);
  stopPlanning(work, network);
  for (const start of plannedAfter(work.store, { networkId: network.id, afterMs: 0 }))
    dropStart(work, network, start, "the network is deleted");
  deleteCancellations(work.store, { networkId: network.id });
  updateRow(work.store, "networks", network.id, { timetable: null, paused: 0, nextRunAfter: null });
}

/** A start that a person has moved or cancelled, or that has a run already, stays. */
function stopPlanning(work: Work, network: NetworkRow): void {
  const timetable = timetableOfRow(network);
  if (timetable && work.isClockTrusted) catchUp(work, network, timetable);
  deleteUntouchedActivations(work.store, { networkId: network.id, afterMs: work.nowMs });
  updateRow(work.store, "networks", network.id, { extractAt: null });
}

function planFromNow(work: Work, network: NetworkRow): void {
  const { store, nowMs } = work;
  const timetable = timetableOfRow(network);
  for (const { id, startAt, run } of plannedAfter(store, { networkId: network.id, afterMs: nowMs }))
    if (timetable && run === null) updateRow(store, "activations", id, { activateAt: startAt - leadMs(timetable) });
  const extractedThrough = Math.max(nowMs, network.forgottenThrough ?? 0);
  updateRow(store, "networks", network.id, { extractedThrough });
  extractNetwork(work, { ...network, extractedThrough });
}

/**
 * After the clock was wrong, plans anew what lies ahead; starts that have run keep their rows, and do not run again.
 * With `resumeMs`, nothing before that time counts as missed.
 */
export function rewindSchedules(work: Work, resumeMs: number | undefined): void {
  const { store, nowMs } = work;
  for (const network of scheduledNetworks(store)) {
    deleteUntouchedActivations(store, {
      networkId: network.id,
      afterMs: resumeMs === undefined ? nowMs : Number.MIN_SAFE_INTEGER,
    });
    const fromMs = resumeMs ?? Math.min(nowMs, network.extractedThrough ?? nowMs);
    const extractedThrough = Math.max(fromMs, network.forgottenThrough ?? fromMs);
    updateRow(store, "networks", network.id, { extractedThrough, extractAt: nowMs });
  }
}

import type { Message } from "../../messages/message.ts";
import { updateRow } from "../../store/engine/query.ts";
import type { ActivationRow } from "../../store/queries/activations.ts";
import { activationById, deleteActivation, dueActivations } from "../../store/queries/activations.ts";
import { findDefinition } from "../../store/queries/definitions.ts";
import type { NetworkRow } from "../../store/queries/networks.ts";
import { networkRowById, timetableOfRow } from "../../store/queries/networks.ts";
import type { Work } from "../core/work.ts";
import { activateNetwork } from "./activate-network.ts";
import { catchUp, missedBeforeMs } from "./catch-up.ts";
import { beginEarlyRun, dropStart, earlyRunOf, placeAmongEarlyRuns } from "./early-runs.ts";

const ACTIVATIONS_PER_CYCLE = 100;

/** Turns the planned starts whose time has come into runs. One that cannot be made is logged as missed. */
export function activateDue(work: Work): void {
  const { store, nowMs } = work;
  const isPlanned = (start: ActivationRow): boolean => activationById(store, start)?.state === "planned";
  for (const [index, due] of dueActivations(store, { nowMs, limit: ACTIVATIONS_PER_CYCLE }).entries()) {
    // Large runs have used up a share of this cycle, and the next one goes on.
    if (index > 0 && work.busyOwners.size > 0) return;
    const network = networkRowById(store, { id: due.networkId });
    if (!network || !isPlanned(due)) continue;
    const error = work.attempt(() => {
      const timetable = due.startAt < missedBeforeMs(work) ? timetableOfRow(network) : undefined;
      if (timetable) catchUp(work, network, timetable);
      if (isPlanned(due)) makeStart(work, network, due);
    });
    if (error !== undefined && !work.contain(network, () => dropStart(work, network, due, error)))
      deleteActivation(store, due);
  }
}

function makeStart(work: Work, network: NetworkRow, start: ActivationRow): void {
  const { store } = work;
  const { id, date, scheduledAt, startAt, problem } = start;
  const isEarly = startAt > work.nowMs;
  if (network.paused && isEarly) updateRow(store, "activations", id, { activateAt: startAt });
  else if (network.paused) dropStart(work, network, start, "the schedule is paused");
  else if (problem !== null) {
    const gap = JSON.parse(problem) as Message;
    work.log(gap, network);
    dropStart(work, network, start, gap.text);
  } else if (start.run !== null) {
    const run = earlyRunOf(work, network, start);
    updateRow(store, "activations", id, { state: "activated", activateAt: null });
    if (run) beginEarlyRun(work, run);
  } else {
    const error = work.attempt(() => {
      const master = findDefinition(store, { kind: "network", owner: network.owner, name: network.network });
      if (!master) throw new Error("the network is not defined");
      const activated = activateNetwork(work, master, {
        origin: "schedule",
        date,
        scheduledAt,
        startAtMs: isEarly ? startAt : undefined,
      });
      placeAmongEarlyRuns(work, activated);
      const { run } = activated;
      updateRow(
        store,
        "activations",
        id,
        isEarly ? { activateAt: startAt, run } : { state: "activated", activateAt: null, run },
      );
    });
    if (error !== undefined) dropStart(work, network, start, error);
  }
}

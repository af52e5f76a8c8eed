import { type Message, message } from "../../messages/message.ts";
import { errorText } from "../../messages/wording.ts";
import { updateRow } from "../../store/engine/query.ts";
import { isStorageError } from "../../store/engine/store.ts";
import {
  type ActivationRow,
  activationById,
  deleteActivation,
  dueActivations,
} from "../../store/queries/activations.ts";
import { findDefinition } from "../../store/queries/definitions.ts";
import { type NetworkRow, networkRowById, timetableOfRow } from "../../store/queries/networks.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import type { Work } from "../core/work.ts";
import { activateNetwork } from "./activate-network.ts";
import { catchUp, missedBeforeMs } from "./catch-up.ts";

const ACTIVATIONS_PER_CYCLE = 100;

/** Turns the planned starts whose time has come into runs. */
export function activateDue(work: Work): void {
  const { store, nowMs } = work;
  for (const due of dueActivations(store, { nowMs, limit: ACTIVATIONS_PER_CYCLE })) {
    const network = networkRowById(store, { id: due.networkId });
    if (!network || !activationById(store, due)) continue;
    const timetable = due.startAt < missedBeforeMs(work) ? timetableOfRow(network) : undefined;
    if (timetable) catchUp(work, network, timetable);
    if (activationById(store, due)) activate(work, network, due);
  }
}

function activate(work: Work, network: NetworkRow, { id, date, scheduledAt, startAt, problem }: ActivationRow): void {
  const { store } = work;
  const miss = (reason: string): void => {
    deleteActivation(store, { id });
    work.log(
      message("startMissed", { time: formatLocal(startAt, timetableOfRow(network)?.timezone ?? "UTC"), reason }),
      network,
    );
  };
  if (problem !== null) {
    const gap = JSON.parse(problem) as Message;
    work.log(gap, network);
    miss(gap.text);
    return;
  }
  try {
    work.isolate(() => {
      const master = findDefinition(store, { kind: "network", owner: network.owner, name: network.network });
      if (!master) throw new Error("the network is not defined");
      const startAtMs = startAt > work.nowMs ? startAt : undefined;
      const { run } = activateNetwork(work, master, { origin: "schedule", date, scheduledAt, startAtMs });
      updateRow(store, "activations", id, { state: "activated", activateAt: null, run });
    });
  } catch (error) {
    if (isStorageError(error)) throw error;
    miss(errorText(error));
  }
}

import { formatAddress } from "../definitions/names.ts";
import { monitorState } from "../store/monitor-state.ts";
import type { Run } from "../store/runs.ts";
import { callChain } from "./activate-for.ts";
import type { Wait } from "./prerequisites.ts";
import { gateWait, holdTopicOf } from "./run-gate.ts";
import type { Work } from "./work.ts";

export const MONITOR_HOLD_TOPIC = "hold of the monitor";

/** A run's hold also holds its sub-networks and recoveries. */
export function* holdWaits(work: Work, run: Run): Generator<Wait> {
  const gate = gateWait(work, run);
  if (gate) yield gate;
  for (const held of callChain(work, run).filter((one) => one.held)) {
    const name = formatAddress(held);
    yield { kind: "hold", name, text: `the release of ${name}, which is held`, topic: holdTopicOf(held) };
  }
  if (monitorState(work.store).held) {
    yield {
      kind: "hold",
      name: "monitor",
      text: "the release of the monitor, which is held",
      topic: MONITOR_HOLD_TOPIC,
    };
  }
}

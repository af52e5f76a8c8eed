import { formatAddress } from "../../definitions/base/names.ts";
import { multipliedJob } from "../../store/queries/jobs.ts";
import { monitorState } from "../../store/queries/monitor-state.ts";
import type { Run } from "../../store/queries/runs.ts";
import { earlyRunWait } from "../activation/early-runs.ts";
import { admissionWait } from "../activation/run-prompts.ts";
import { callChain } from "../core/call-tree.ts";
import type { JobDetails } from "../core/job.ts";
import { holdTopic, MONITOR_HOLD_TOPIC } from "../core/topics.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";

/** A run's hold also holds its sub-networks and recoveries. */
export function* holdWaits(work: Work, run: Run): Generator<Wait> {
  const awaits = admissionWait(work, run);
  if (awaits) yield awaits;
  const start = earlyRunWait(work, run);
  if (start) yield start;
  for (const held of callChain(work, run).filter((one) => one.held)) {
    const name = formatAddress(held);
    yield { kind: "hold", name, text: `the release of ${name}, which is held`, topic: holdTopic(held.id) };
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

/** The hold of a multiplied job has moved its copies that were waiting. This is for those that come to wait again. */
export function copyHoldWait({ store }: Work, { definition: { copy }, runId }: JobDetails): Wait | undefined {
  if (!copy || copy.isReleased || multipliedJob(store, { runId, name: copy.of })?.state !== "held") return undefined;
  return { kind: "hold", name: copy.of, text: `the release of ${copy.of}, which is held`, topic: holdTopic(runId) };
}

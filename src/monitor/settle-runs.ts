import { startableJobs } from "../conditions/job-links.ts";
import { type Message, message } from "../messages/message.ts";
import { listSome } from "../messages/wording.ts";
import { definitionOf, jobsInState, runActivity } from "../store/jobs.ts";
import { updateRow } from "../store/query.ts";
import type { Run } from "../store/runs.ts";
import type { RunState } from "../store/tables.ts";
import { isSetInRun } from "./run-conditions.ts";
import type { Work } from "./work.ts";

/** Gives each run whose jobs changed in this transaction the state that follows from them. */
export function settleRuns(work: Work): void {
  for (const runId of work.touchedRuns) {
    const run = work.run(runId);
    const state = stateOf(work, run);
    if (state === run.state) continue;
    const patch = { state, endedAt: state === "ok" || state === "not-ok" ? work.nowMs : null };
    updateRow(work.store, "runs", runId, patch);
    Object.assign(run, patch);
    work.log(announcement(work, run), run);
  }
  work.touchedRuns.clear();
}

function stateOf(work: Work, run: Run): RunState {
  const { running, waiting, failed, underWay } = runActivity(work.store, { runId: run.id }) ?? {};
  if (running) return "running";
  // The moment between one job's end and the next one's start is no change of state.
  if (underWay) return run.state === "running" ? "running" : "waiting";
  if (waiting && (!failed || canStillStart(work, run))) return "waiting";
  return failed ? "not-ok" : "ok";
}

/** Whether a waiting job may yet start without an operator's help. */
export function canStillStart(work: Work, run: Run): boolean {
  const waiting = jobsInState(work.store, { runId: run.id, state: "waiting" }).map(definitionOf);
  return startableJobs(waiting, (condition) => isSetInRun(work, run, condition)).size > 0;
}

function announcement(work: Work, run: Run): Message {
  if (run.state === "ok") return message("runEndedOk");
  if (run.state !== "not-ok") return message("runStateChanged", { state: run.state });
  const failed = jobsInState(work.store, { runId: run.id, state: "not-ok" }).map((job) => job.name);
  return message("runEndedNotOk", { jobs: listSome(failed) });
}

import { linksOf, parseFact, startableJobs } from "../conditions/job-links.ts";
import { type Message, message } from "../messages/message.ts";
import { listSome } from "../messages/wording.ts";
import { definitionOf, jobsInState, runActivity, someTimedSleeper } from "../store/jobs.ts";
import type { Run } from "../store/runs.ts";
import type { RunState } from "../store/tables.ts";
import { updateRun } from "./active-job.ts";
import { inRun, isSet } from "./conditions.ts";
import type { Work } from "./work.ts";

/** Gives each run whose jobs changed in this transaction the state that follows from them. */
export function settleRuns(work: Work): void {
  for (const runId of work.touchedRuns) {
    const run = work.run(runId);
    const state = stateOf(work, run);
    if (state === run.state) continue;
    updateRun(work, run, { state, endedAt: state === "ok" || state === "not-ok" ? work.nowMs : null });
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
function canStillStart(work: Work, run: Run): boolean {
  const waiting = jobsInState(work.store, { runId: run.id, state: "waiting" }).map((row) =>
    linksOf(definitionOf(row), run),
  );
  const holds = (fact: string): boolean => {
    const { condition, absent } = parseFact(fact);
    return isSet(work, inRun(run, condition)) !== absent;
  };
  // A job that has started before needs its destructive inputs no more, and one that sleeps until a time is on its way.
  return startableJobs(waiting, holds).size > 0 || someTimedSleeper(work.store, { runId: run.id }) !== undefined;
}

function announcement(work: Work, run: Run): Message {
  if (run.state === "ok") return message("runEndedOk");
  if (run.state !== "not-ok") return message("runStateChanged", { state: run.state });
  const failed = jobsInState(work.store, { runId: run.id, state: "not-ok" }).map((job) => job.name);
  return message("runEndedNotOk", { jobs: listSome(failed) });
}

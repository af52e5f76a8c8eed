import { linksOf, parseFact, startableJobs } from "../../conditions/job-links.ts";
import { type Message, message } from "../../messages/message.ts";
import { listSome } from "../../messages/wording.ts";
import type { RunState } from "../../store/engine/tables.ts";
import { definitionOf, type JobRow, jobsInState, runActivity, wakeTopic } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { hasUsedUp } from "../conditions/condition-inputs.ts";
import { inRun, isSet } from "../conditions/conditions.ts";
import type { Work } from "../core/work.ts";
import { runEndTopic, updateRun } from "../ending/with-job.ts";
import { releaseForRun } from "../resources/resources.ts";

/** Gives each run whose jobs changed in this transaction the state that follows from them. */
export function settleRuns(work: Work): void {
  for (const runId of work.touchedRuns) {
    const run = work.findRun(runId);
    if (!run) continue;
    const state = runStateOf(work, run);
    const hasEnded = state === "ok" || state === "not-ok" || state === "deactivated";
    if (state !== run.state) {
      const wasOver = run.endedAt !== null;
      updateRun(work, run, { state, endedAt: hasEnded ? work.nowMs : null, ...(!hasEnded && { removed: null }) });
      if (wasOver && !hasEnded && !work.engine.observer) updateRun(work, run, { earlyWarningAt: work.nowMs });
      work.log(announcement(work, run), run);
    }
    // Also without a change of state: a run can be reopened and end again within one transaction.
    if (!hasEnded) continue;
    releaseForRun(work, run);
    wakeTopic(work.store, { topic: runEndTopic(runId) });
  }
  work.touchedRuns.clear();
}

function runStateOf(work: Work, run: Run): RunState {
  const { running, waiting, held, failed, underWay } = runActivity(work.store, { runId: run.id }) ?? {};
  if (running) return "running";
  if (run.held && (waiting || held)) return "held";
  // The moment between one job's end and the next one's start is no change of state.
  if (underWay) return run.state === "running" ? "running" : "waiting";
  const hasFailed = failed && failedJobs(work, run).length > 0;
  if ((waiting || held) && (!hasFailed || canStillStart(work, run))) return held && !waiting ? "held" : "waiting";
  if (hasFailed) return "not-ok";
  return run.deactivated ? "deactivated" : "ok";
}

/** A recovery job that failed does not count: the job that it served has the failure, or has got over it. */
function failedJobs(work: Work, run: Run): JobRow[] {
  return jobsInState(work.store, { runId: run.id, state: "not-ok" }).filter((row) => !definitionOf(row).recoveryOnly);
}

/** Whether a job may yet start without anyone mending the run. */
function canStillStart(work: Work, run: Run): boolean {
  const open = (["waiting", "held"] as const).flatMap((state) => jobsInState(work.store, { runId: run.id, state }));
  const graph = open.map((row) => {
    const job = definitionOf(row);
    const inputs = job.inputs?.filter((input) => !("condition" in input && hasUsedUp({ ...row, run }, input)));
    return linksOf({ ...job, inputs }, run);
  });
  const holds = (fact: string): boolean => {
    const { condition, absent } = parseFact(fact);
    return isSet(work, inRun(run, condition)) !== absent;
  };
  return startableJobs(graph, holds).size > 0;
}

function announcement(work: Work, run: Run): Message {
  if (run.state === "ok") return message("runEndedOk");
  if (run.state !== "not-ok") return message("runStateChanged", { state: run.state });
  const failed = failedJobs(work, run).map((job) => job.name);
  return message("runEndedNotOk", { jobs: listSome(failed) });
}

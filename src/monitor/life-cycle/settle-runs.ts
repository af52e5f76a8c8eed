import { linksOf, parseFact, startableJobs } from "../../conditions/job-links.ts";
import type { Message } from "../../messages/message.ts";
import { message } from "../../messages/message.ts";
import { listSome } from "../../messages/wording.ts";
import type { RunState } from "../../store/engine/state-names.ts";
import { undoneReset } from "../../store/queries/conditions.ts";
import { namesOfFailedJobs, runActivity, wakeTopic, wakeWatchers } from "../../store/queries/jobs.ts";
import { hasBatches } from "../../store/queries/jobs-in-bulk.ts";
import type { Run } from "../../store/queries/runs.ts";
import { clearWarningBases, namesOfRun } from "../../store/queries/runs.ts";
import { awaitedConditions } from "../conditions/condition-inputs.ts";
import { inRun, isSet, topicOf } from "../conditions/conditions.ts";
import { callChain, callerOf, callingJobs, unfinishedBelow } from "../core/call-tree.ts";
import { insist } from "../core/insist.ts";
import { jobsIn, recheckJob, updateRun } from "../core/job-rows.ts";
import { recoveryTopic, runEndTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { releaseForRun } from "../resources/resources.ts";
import { noteMend } from "./job-life.ts";
import { releaseHoldings } from "./move-job.ts";
import { moveRun } from "./run-life.ts";

/** Gives each run whose jobs changed in this transaction the state that follows from them. */
export function settleRuns(work: Work): void {
  // A Set's iterator also visits what is added on the way: the end of a run may touch its caller's.
  for (const runId of work.touchedRuns) {
    insist(
      work,
      () => namesOfRun(work.store, { id: runId }) ?? {},
      (present) => {
        const run = present.findRun(runId);
        if (run) settleRun(present, run);
      },
    );
    work.noteSettled(runId);
  }
}

export function settleRun(work: Work, run: Run): void {
  const state = runStateOf(work, run);
  const isOver = state === "ok" || state === "not-ok" || state === "deactivated";
  const before = run.state;
  // An end changes the usual times, which the other runs of the network have reckoned with.
  if (isOver && state !== before) clearWarningBases(work.store, run);
  if (run.warningBasis !== null) updateRun(work, run, { warningBasis: null });
  if (state !== before) {
    const isReopened = run.endedAt !== null && !isOver;
    moveRun(work, run, "settle", {
      state,
      endedAt: isOver ? work.nowMs : null,
      ...(!isOver && { removed: null }),
      ...(isReopened && !work.engine.observer && { earlyWarningAt: work.nowMs }),
    });
    work.log(announcement(work, run), run);
    if (state === "ok" || state === "deactivated") tellCaller(work, run);
    // A caller in a queue may now have to wait for this run.
    if (isReopened) for (const caller of callingJobs(work, run)) recheckJob(work, caller);
    if (run.origin === "recovery" && state === "running" && run.callerRunId !== null)
      wakeWatchers(work.store, { topic: recoveryTopic(run.callerRunId) });
  }
  // Also without a change of state: a run can be reopened and end again within one transaction.
  if (isOver) releaseUpFrom(work, run);
  if (isOver || (run.origin === "recovery" && before === "running" && state !== before))
    wakeTopic(work.store, { topic: runEndTopic(run.id) });
}

/** A mended sub-network mends its caller, and a deactivated one ends its retries. One that runs sleeps on the run's end, and needs no telling. */
function tellCaller(work: Work, run: Run): void {
  const caller = callerOf(work, run);
  if (caller?.subRunId !== run.id) return;
  if (caller.state !== "not-ok") recheckJob(work, caller);
  else if (run.state === "ok") noteMend(work, caller, "check");
}

/**
 * A run holds its resources until it has ended, and all that it has called. So the end of one that a person had
 * reopened also frees what its callers have taken again for it.
 */
function releaseUpFrom(work: Work, ended: Run): void {
  for (const run of callChain(work, ended)) {
    // A run that is yet to be settled will see to itself and to its callers.
    if (run.endedAt === null || (run !== ended && work.touchedRuns.has(run.id))) return;
    if (unfinishedBelow(work, run).length > 0) return;
    releaseForRun(work, run);
    const caller = callerOf(work, run);
    if (caller) releaseHoldings(work, caller);
  }
}

function runStateOf(work: Work, run: Run): RunState {
  const { running, waiting, held, failed, underWay } = runActivity(work.store, { runId: run.id }) ?? {};
  if (running) return "running";
  if (run.held && (waiting || held)) return "held";
  // The moment between one job's end and the next one's start is no change of state.
  if (underWay) return run.state === "running" ? "running" : "waiting";
  if (hasBatches(work.store, { runId: run.id })) return "waiting";
  const hasFailed = failed && namesOfFailedJobs(work.store, { runId: run.id }).length > 0;
  if ((waiting || held) && (!hasFailed || canStillStart(work, run))) return held && !waiting ? "held" : "waiting";
  if (hasFailed) return "not-ok";
  return run.deactivated ? "deactivated" : "ok";
}

/** Whether a job may yet start without anyone mending the run. */
function canStillStart(work: Work, run: Run): boolean {
  const open = [...jobsIn(work, run, "waiting"), ...jobsIn(work, run, "held")];
  const graph = open.map((job) =>
    linksOf({ ...job.definition, after: undefined, inputs: awaitedConditions(work, job) }, run),
  );
  const holds = (fact: string): boolean => {
    const { condition, absent } = parseFact(fact);
    const selection = inRun(run, condition);
    return (isSet(work, selection) || undoneReset(work.store, { topic: topicOf(selection) }) !== undefined) !== absent;
  };
  return startableJobs(graph, holds).size > 0;
}

function announcement(work: Work, run: Run): Message {
  if (run.state === "ok") return message("runEndedOk");
  if (run.state !== "not-ok") return message("runStateChanged", { state: run.state });
  return message("runEndedNotOk", {
    jobs: listSome(namesOfFailedJobs(work.store, { runId: run.id }).map((job) => job.name)),
  });
}

import { notOk } from "../../end-of-job/judge.ts";
import { jobsOfRun } from "../../store/queries/jobs.ts";
import type { Work } from "../core/work.ts";
import { closeJob, hasEnded, toActiveJob, updateRun } from "../ending/with-job.ts";
import { describeAnswer, type RoutineResult, routineFailed } from "../routines/call-routine.ts";
import { promptForSymbols } from "./run-prompts.ts";

/** A run that the exit refuses, or fails on, ends not ok; an operator who resubmits it overrules the exit. */
export function takeActivationAnswer(work: Work, runId: number, exit: string, result: RoutineResult): void {
  const run = work.findRun(runId);
  if (run?.awaits !== "exit") return;
  if (!("failure" in result) && result.rc === 0) {
    promptForSymbols(work, run);
    return;
  }
  const { message } =
    "failure" in result
      ? routineFailed(exit, result.failure)
      : notOk(`not started: refused by the activation exit, ${describeAnswer(exit, result)}`);
  updateRun(work, run, { awaits: null });
  for (const row of jobsOfRun(work.store, { runId }))
    if (!hasEnded(row)) closeJob(work, toActiveJob(work, row), "not-ok", message);
}

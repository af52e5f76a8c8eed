import { notOk } from "../../end-of-job/judge.ts";
import { isIn } from "../core/job.ts";
import { updateRun } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { closeNotOk, haltJob } from "../life-cycle/job-life.ts";
import { describeAnswer, type RoutineResult, routineFailed } from "../routines/call-routine.ts";
import { wholeRun } from "./run-batches.ts";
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
  for (const job of wholeRun(work, run)) {
    if (isIn(job, "waiting", "held")) closeNotOk(work, job, "cancel", message, "person");
    else if (job.state === "not-ok") haltJob(work, job);
  }
}

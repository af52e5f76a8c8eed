import { isOfRun } from "../../conditions/condition-name.ts";
import { conditionInputs, conditionOutputs } from "../../conditions/job-links.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { anySetter, deleteReset, deleteSetter, resetsInRun, saveReset } from "../../store/queries/conditions.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { ActiveJob } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { holderOf } from "./condition-inputs.ts";
import { ALL, findConditions, inRun, resetCondition, topicOf } from "./conditions.ts";

/**
 * Before jobs are rerun: takes back their resets of the run's conditions. Until such a condition is reset again, it is
 * not absent, and it holds for those of the jobs that had had it. It is not set, as that could start any other job.
 */
export function undoResets(work: Work, run: Run, jobs: readonly ActiveJob[]): void {
  const { store } = work;
  const resets = resetsInRun(store, { runId: run.id });
  if (resets.length === 0) return;
  const topic = ({ condition }: { condition: string }): string => topicOf(inRun(run, condition));
  const ids = new Set(jobs.map((job) => holderOf(work, job).id));
  const setAgain = new Set<string>();
  const hadBy = new Map<string, number[]>();
  for (const { id, definition, attempt, state } of jobs) {
    for (const output of conditionOutputs(definition))
      if (!output.reset && isOfRun(output, run)) setAgain.add(topic(output));
    for (const input of attempt > 0 || state === "ok" ? conditionInputs(definition) : [])
      if (!input.absent && isOfRun(input, run)) hadBy.getOrInsert(topic(input), []).push(id);
  }
  for (const reset of resets) {
    if (setAgain.has(reset.topic)) deleteReset(store, reset);
    else if (ids.has(reset.jobId)) {
      const heldFor = new Set([...JSON.parse(reset.heldFor ?? "[]"), ...(hadBy.get(reset.topic) ?? [])]);
      saveReset(store, { ...reset, heldFor: JSON.stringify([...heldFor]) });
    } else continue;
    wakeTopic(store, reset);
  }
}

/**
 * Before jobs are rerun: resets the run's conditions that they can set. What they set at every ok end orders their
 * successors. One that depends on how they end stays if another job has set it too.
 */
export function undoSets(work: Work, run: Run, jobs: readonly ActiveJob[]): void {
  const { store } = work;
  const rowsOf = (definition: Job) =>
    conditionOutputs(definition).flatMap((output) =>
      !output.reset && isOfRun(output, run) ? findConditions(work, inRun(run, output.condition), ALL) : [],
    );
  for (const { id: jobId, definition } of jobs) {
    const { endOfJob } = definition;
    for (const row of rowsOf({ ...definition, endOfJob: endOfJob?.ok && { ok: endOfJob.ok } }))
      resetCondition(work, row);
    for (const row of endOfJob ? rowsOf(definition) : []) {
      deleteSetter(store, { conditionId: row.id, jobId });
      if (!anySetter(store, row)) resetCondition(work, row);
    }
  }
}

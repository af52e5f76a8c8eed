import type { ConditionSelection } from "../../conditions/condition-name.ts";
import {
  type ConditionMention,
  conditionName,
  formatCondition,
  isGlobal,
  isOfNetwork,
  isOfRun,
} from "../../conditions/condition-name.ts";
import { ABSOLUTE_RUN, describeInstances, type Instances, NO_RUN } from "../../definitions/base/condition-reference.ts";
import { nameKey } from "../../definitions/base/names.ts";
import type { Output } from "../../definitions/kinds/inputs.ts";
import { message } from "../../messages/message.ts";
import {
  type Condition,
  type ConditionRow,
  conditionsOfDates,
  conditionsOfRun,
  conditionsSetSince,
  deleteCondition,
  deleteReset,
  insertCondition,
  saveReset,
  saveSetter,
  undoneReset,
} from "../../store/queries/conditions.ts";
import { instancesKey, wakeTopic } from "../../store/queries/jobs.ts";
import { findNetworkRow } from "../../store/queries/networks.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { JobDetails } from "../core/job.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Work } from "../core/work.ts";

export const ALL = -1;

export function inRun({ owner, network, run }: Run, name: string): ConditionSelection {
  return { owner, network, name, instances: { kind: "run", run } };
}

/** What an input or output of this job means; its reference was resolved at activation. */
export function selectionOf(
  { run, definition }: Pick<JobDetails, "run" | "definition">,
  mention: ConditionMention,
): ConditionSelection {
  if (isOfRun(mention, run)) return inRun(run, mention.condition);
  const instances = definition.instances?.[instancesKey(mention, run)];
  if (!instances) throw new Error(`the reference of condition ${mention.condition} is not resolved`);
  return { ...conditionName(mention, run), instances };
}

/** Up to `limit` of the instances that are set; among dated ones, the oldest first. */
export function findConditions(
  { store, nowMs }: Work,
  { instances, ...name }: ConditionSelection,
  limit: number,
): ConditionRow[] {
  switch (instances.kind) {
    case "run":
      return conditionsOfRun(store, { ...name, run: instances.run, limit });
    case "last-run":
      return conditionsOfRun(store, { ...name, run: findNetworkRow(store, name)?.lastRun ?? NO_RUN, limit });
    case "dates":
      return conditionsOfDates(store, { ...name, ...instances, limit });
    case "any":
      return conditionsOfDates(store, { ...name, from: "0", to: "9", limit });
    case "recent":
      return conditionsSetSince(store, { ...name, sinceMs: nowMs - instances.withinMs, limit });
  }
}

export function isSet(work: Work, selection: ConditionSelection): boolean {
  return findConditions(work, selection, 1).length > 0;
}

/** The narrowest topic on which every change of these instances is announced. */
export function topicOf({ owner, network, name, instances }: ConditionSelection): string {
  const isOneDay = instances.kind === "dates" && instances.from === instances.to;
  const narrowing = instances.kind === "run" ? `/${instances.run}` : isOneDay ? `@${instances.from}` : "";
  return nameKey(`${owner}/${network}/${name}${narrowing}`);
}

function announce(work: Work, { owner, network, name, run, date }: Condition): void {
  const ways: Instances[] = [{ kind: "run", run }, { kind: "dates", from: date, to: date }, { kind: "any" }];
  for (const instances of ways) {
    const topic = topicOf({ owner, network, name, instances });
    wakeTopic(work.store, { topic });
    work.engine.observer?.announced(topic);
  }
}

export function setCondition(work: Work, condition: Omit<Condition, "setAt">): Condition {
  const { owner, network, name, run, date } = condition;
  const row = { owner, network, name, run, date, setAt: work.nowMs };
  if (run === ABSOLUTE_RUN) {
    for (const old of conditionsOfRun(work.store, { ...row, limit: ALL })) deleteCondition(work.store, old);
  }
  insertCondition(work.store, row);
  announce(work, row);
  return row;
}

export function resetCondition(work: Work, row: ConditionRow): void {
  deleteCondition(work.store, row);
  deleteReset(work.store, { topic: topicOf({ ...row, instances: { kind: "run", run: row.run } }) });
  announce(work, row);
}

/** Resets the instances for a job, which `byId` stands for. What it does to its own run is kept for `undoResets`. */
export function resetFor(
  work: Work,
  job: JobDetails,
  mention: ConditionMention,
  rows: readonly ConditionRow[],
  byId = job.id,
): void {
  const { store } = work;
  for (const row of rows) resetCondition(work, row);
  if (!isOfNetwork(mention, job.run)) return;
  const topic = topicOf(inRun(job.run, mention.condition));
  if (!rows.some(({ run }) => run === job.run.run) && !undoneReset(store, { topic })) return;
  saveReset(store, { topic, jobId: byId, heldFor: null });
  wakeTopic(store, { topic });
}

/** Names one instance in the log. */
export function describeCondition(row: Condition): string {
  return `${formatCondition(row)} ${row.run === NO_RUN ? `of ${row.date}` : describeInstances({ kind: "run", run: row.run })}`;
}

/** Sets or resets a condition at a job's end. Its date is the business date of the job's run. */
export function applyOutput(work: Work, job: ActiveJob, output: Output): void {
  const { run } = job;
  const label = (row: Condition): string => (row.run === run.run ? row.name : describeCondition(row));
  if (output.reset) {
    const rows = findConditions(work, selectionOf(job, output), ALL);
    resetFor(work, job, output, rows);
    for (const row of rows) work.log(message("conditionReset", { condition: label(row) }), subjectOf(job));
    return;
  }
  const number = output.ref?.toUpperCase() === "ABS" ? ABSOLUTE_RUN : isGlobal(output.condition) ? NO_RUN : run.run;
  const row = setCondition(work, { ...conditionName(output, run), run: number, date: run.date });
  for (const { id } of isOfRun(output, run) ? findConditions(work, inRun(run, output.condition), ALL) : [])
    saveSetter(work.store, { conditionId: id, jobId: job.id });
  work.log(message("conditionSet", { condition: label(row) }), subjectOf(job));
}

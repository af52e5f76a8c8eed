import { startsOnDays } from "../../calendar/timetable.ts";
import type { ConditionSelection } from "../../conditions/condition-name.ts";
import { type ConditionName, conditionName, isGlobal, type NetworkName } from "../../conditions/condition-name.ts";
import { conditionOutputs } from "../../conditions/job-links.ts";
import { ABSOLUTE_RUN } from "../../definitions/base/condition-reference.ts";
import { nameKey } from "../../definitions/base/names.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { plannedAfter } from "../../store/queries/activations.ts";
import { findDefinition, networksMentioning } from "../../store/queries/definitions.ts";
import { jobsOfRun } from "../../store/queries/jobs.ts";
import { findNetworkRow, timetableOfRow } from "../../store/queries/networks.ts";
import { findRun, openRunIds, runIdsOfDates } from "../../store/queries/runs.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import type { ActiveJob } from "../core/job.ts";
import { toActiveJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";

const MAX_RUNS_SEARCHED = 20;

/** A job that sets a condition, in a network that has no run yet that would. */
export interface AbsentSetter extends NetworkName {
  readonly job: Job;
  /** When a run is planned that will. */
  readonly plannedAtMs: number | undefined;
  readonly plannedAt: string | undefined;
}

const keyOf = ({ owner, network, name }: ConditionName): string => nameKey(`${owner}/${network}/${name}`);

function conditionsSetBy(job: Job, own: NetworkName): string[] {
  return conditionOutputs(job).flatMap((output) =>
    output.reset ? [] : keyOf(conditionName({ condition: output.condition }, own)),
  );
}

/** A run's jobs, read once for the transaction, and by the conditions that they set. */
export function jobsAndSetters(work: Work, runId: number): { jobs: ActiveJob[]; setters: Map<string, ActiveJob[]> } {
  return work.remember(`setters ${runId}`, () => {
    const jobs = jobsOfRun(work.store, { runId }).map((row) => toActiveJob(work, row));
    const setters = new Map<string, ActiveJob[]>();
    for (const job of jobs)
      for (const key of new Set(conditionsSetBy(job.definition, job.run))) setters.getOrInsert(key, []).push(job);
    return { jobs, setters };
  });
}

/** The master jobs that can set a condition. */
export function masterSetters(work: Work, condition: ConditionName): (NetworkName & { job: Job })[] {
  const key = keyOf(condition);
  return work.rememberOfMasters(`master setters ${key}`, () => {
    const masters = isGlobal(condition.name)
      ? networksMentioning(work.store, condition.name)
      : [findDefinition(work.store, { kind: "network", owner: condition.owner, name: condition.network }) ?? []].flat();
    return masters.flatMap(({ owner, name: network, jobs }) =>
      jobs
        .filter((job) => conditionsSetBy(job, { owner, network }).includes(key))
        .map((job) => ({ owner, network, job })),
    );
  });
}

function runsThatCount({ store }: Work, network: NetworkName, { instances }: ConditionSelection): number[] {
  const { owner, network: name } = network;
  const limit = MAX_RUNS_SEARCHED;
  if (instances.kind === "dates")
    return runIdsOfDates(store, { owner, network: name, ...instances, limit }).map(({ id }) => id);
  if (instances.kind === "last-run" || (instances.kind === "run" && instances.run !== ABSOLUTE_RUN))
    return [findRun(store, network, instances.kind === "run" ? instances.run : "last")?.id ?? []].flat();
  return openRunIds(store, { owner, network: name, limit }).map(({ id }) => id);
}

/** The active jobs that set, or were to set, one of these instances. */
export function activeSetters(work: Work, selection: ConditionSelection): ActiveJob[] {
  const key = keyOf(selection);
  const runIds = work.remember(
    `runs for ${keyOf({ ...selection, name: isGlobal(selection.name) ? selection.name : "" })} ${JSON.stringify(selection.instances)}`,
    () => {
      const networks = isGlobal(selection.name) ? masterSetters(work, selection) : [selection];
      return [...new Set(networks.flatMap((network) => runsThatCount(work, network, selection)))];
    },
  );
  return runIds.flatMap((id) => jobsAndSetters(work, id).setters.get(key) ?? []);
}

/** Those with a planned run come first, the earliest of all. */
export function absentSetters(work: Work, selection: ConditionSelection): AbsentSetter[] {
  const { instances } = selection;
  const counts = (date: string): boolean =>
    instances.kind === "dates"
      ? date >= instances.from && date <= instances.to
      : instances.kind !== "run" || instances.run === ABSOLUTE_RUN;
  return masterSetters(work, selection)
    .map((setter) => {
      const row = findNetworkRow(work.store, setter);
      const timetable = row && timetableOfRow(row);
      const planned =
        row && plannedAfter(work.store, { networkId: row.id, afterMs: 0 }).find(({ date }) => counts(date))?.startAt;
      const isBeyond = timetable && instances.kind === "dates" && planned === undefined;
      const later = isBeyond
        ? startsOnDays(timetable, instances.from, instances.to).find(
            ({ atMs, gap }) => !gap && atMs > (row?.extractedThrough ?? 0),
          )?.atMs
        : undefined;
      const plannedAtMs = planned ?? later;
      return {
        ...setter,
        plannedAtMs,
        plannedAt: plannedAtMs === undefined ? undefined : formatLocal(plannedAtMs, timetable?.timezone ?? "UTC"),
      };
    })
    .sort((a, b) => (a.plannedAtMs ?? Infinity) - (b.plannedAtMs ?? Infinity) || 0);
}

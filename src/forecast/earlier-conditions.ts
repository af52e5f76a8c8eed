import { startsOnDays } from "../calendar/timetable.ts";
import { type ConditionSelection, formatCondition, type NetworkName } from "../conditions/condition-name.ts";
import { describeInstances, NO_RUN } from "../definitions/base/condition-reference.ts";
import type { Job } from "../definitions/kinds/job.ts";
import { setCondition } from "../monitor/conditions/conditions.ts";
import type { Work } from "../monitor/core/work.ts";
import { masterSetters } from "../monitor/explain/setters.ts";
import { findNetworkRow, timetableOfRow } from "../store/queries/networks.ts";
import { addDays, type Day } from "../time/days.ts";

/**
 * A forecast that begins afresh has no past. A condition from before its first day is set if its setter was scheduled
 * then, or has no schedule that would tell. Returns the assumption, if it was made.
 */
export function assumeEarlierCondition(work: Work, selection: ConditionSelection, firstDay: Day): string | undefined {
  const { instances, ...name } = selection;
  const eve = addDays(firstDay, -1);
  const dayOf = (setter: NetworkName & { job: Job }): Day | undefined => {
    const row = findNetworkRow(work.store, setter);
    if (instances.kind === "run") return instances.run === NO_RUN ? eve : undefined;
    if (instances.kind === "last-run") return row?.lastRun === 0 ? eve : undefined;
    if (instances.kind !== "dates" || instances.from > eve) return undefined;
    const last = [instances.to, eve].sort()[0] ?? eve;
    const timetable = row && timetableOfRow(row);
    return timetable ? startsOnDays(timetable, instances.from, last).find(({ gap }) => !gap)?.date : last;
  };
  const date = masterSetters(work, selection).map(dayOf).find(Boolean);
  if (!date) return undefined;
  setCondition(work, { ...name, run: NO_RUN, date });
  const which = instances.kind === "dates" ? describeInstances(instances) : "of the run before";
  return `condition ${formatCondition(selection)} ${which} was set before the forecast begins`;
}

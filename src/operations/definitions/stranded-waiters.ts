import type { ConditionName, NetworkName } from "../../conditions/condition-name.ts";
import { conditionName, formatCondition, isGlobal, isOfRun } from "../../conditions/condition-name.ts";
import { conditionInputs, conditionOutputs } from "../../conditions/job-links.ts";
import { formatAddress, nameKey } from "../../definitions/base/names.ts";
import type { ConditionInput } from "../../definitions/kinds/inputs.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { listSome } from "../../messages/wording.ts";
import { isSet, selectionOf } from "../../monitor/conditions/conditions.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { isIn, subjectOf } from "../../monitor/core/job.ts";
import { allJobs } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { activeSetters } from "../../monitor/explain/setters.ts";
import { runsNeeding } from "../../store/queries/conditions.ts";
import { findDefinition, namedVersions, networksMentioning } from "../../store/queries/definitions.ts";
import type { Actor } from "../base/rights.ts";
import { reaches } from "../base/rights.ts";

/** The conditions that a network's jobs can set. */
function conditionsSetIn({ owner, name: network, jobs }: Network): Map<string, ConditionName> {
  const names = jobs
    .flatMap(conditionOutputs)
    .flatMap(({ condition, reset }) => (reset ? [] : conditionName({ condition }, { owner, network })));
  return new Map(names.map((name) => [nameKey(formatCondition(name)), name]));
}

function waitsFor(job: Job, own: NetworkName, condition: ConditionName): ConditionInput[] {
  const key = nameKey(formatCondition(condition));
  return conditionInputs(job).filter(
    (input) => !input.absent && !isOfRun(input, own) && nameKey(formatCondition(conditionName(input, own))) === key,
  );
}

/** After a network was replaced or deleted: who waits for a condition that it used to set, and that no job sets now. */
export function strandedWaiters(work: Work, actor: Actor, before: Network): string[] {
  const { store } = work;
  const identity = { kind: "network", owner: before.owner, name: before.name } as const;
  const remaining = [findDefinition(store, identity) ?? [], namedVersions(store, identity)].flat().map(conditionsSetIn);
  const lost = [...conditionsSetIn(before)].flatMap(([key, name]) =>
    remaining.some((set) => set.has(key)) ? [] : name,
  );
  const naming = lost.length > 0 ? networksMentioning(store, before.name) : [];
  return lost.flatMap((condition) => {
    const masters = isGlobal(condition.name) ? networksMentioning(store, condition.name) : naming;
    if (isGlobal(condition.name) && masters.some((one) => conditionsSetIn(one).has(nameKey(condition.name)))) return [];
    const defined = masters.flatMap(({ owner, name: network, jobs }) =>
      jobs
        .filter((job) => waitsFor(job, { owner, network }, condition).length > 0)
        .map((job) => ({ owner, network, job: job.name })),
    );
    const active = runsNeeding(store, condition).flatMap(({ id }) =>
      allJobs(work, work.run(id))
        .filter((job) => isStranded(work, job, condition))
        .map(subjectOf),
    );
    const waiters = new Set(
      [...defined, ...active].map((one) =>
        reaches(actor, one.owner, one.network) ? formatAddress(one) : "a job of another owner",
      ),
    );
    return waiters.size === 0
      ? []
      : `no job sets condition ${formatCondition(condition)} any more, and it is an input of ${listSome([...waiters])}`;
  });
}

function isStranded(work: Work, job: ActiveJob, condition: ConditionName): boolean {
  return (
    isIn(job, "waiting", "held") &&
    waitsFor(job.definition, job.run, condition)
      .map((input) => selectionOf(job, input))
      .some(
        (selection) =>
          !isSet(work, selection) &&
          activeSetters(work, selection).every(({ state }) => state === "ok" || state === "deactivated"),
      )
  );
}

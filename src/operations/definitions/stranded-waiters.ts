import type { ConditionMention, ConditionName, NetworkName } from "../../conditions/condition-name.ts";
import { conditionName, formatCondition, isGlobal, isOfRun } from "../../conditions/condition-name.ts";
import { conditionOutputs } from "../../conditions/job-links.ts";
import { formatAddress, nameKey, sameName } from "../../definitions/base/names.ts";
import type { ConditionInput } from "../../definitions/kinds/inputs.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { listSome } from "../../messages/wording.ts";
import { isSet, selectionOf } from "../../monitor/conditions/conditions.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { isIn, subjectOf } from "../../monitor/core/job.ts";
import { allJobs } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { activeSetters } from "../../monitor/explain/setters.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import { runsNeeding } from "../../store/queries/conditions.ts";
import { networksMentioning } from "../../store/queries/definitions.ts";
import { localDay } from "../../time/zoned-time.ts";
import type { NetworkChange } from "./network-change.ts";
import { datesThatDiffer, versionOn } from "./network-change.ts";

/** The absolute instance of a condition and its dated ones serve different inputs. */
type Setting = ConditionName & { readonly isAbsolute: boolean };

const keyOf = (setting: Setting): string => nameKey(`${formatCondition(setting)} ${setting.isAbsolute}`);

function settingOf({ condition, owner, network, ref }: ConditionMention, own: NetworkName): Setting {
  return { ...conditionName({ condition, owner, network }, own), isAbsolute: ref?.toUpperCase() === "ABS" };
}

function settingsIn(master: Network | undefined): Map<string, Setting> {
  const outputs = master?.jobs.flatMap(conditionOutputs).filter(({ reset }) => !reset) ?? [];
  const settings = outputs.map((output) =>
    settingOf(output, { owner: master?.owner ?? "", network: master?.name ?? "" }),
  );
  return new Map(settings.map((setting) => [keyOf(setting), setting]));
}

function inputsOf(job: Job, own: NetworkName, setting: Setting): ConditionInput[] {
  return (job.inputs ?? [])
    .filter((input) => "condition" in input)
    .filter((input) => !input.absent && !isOfRun(input, own) && keyOf(settingOf(input, own)) === keyOf(setting));
}

/** Who waits for a condition that the network used to set, today or on some later date, and that no job sets now. */
export function strandedWaiters(work: Work, actor: Actor, change: NetworkChange): string[] {
  const { store } = work;
  const lost = new Map(
    datesThatDiffer(change, localDay(work.nowMs, timezoneOf({}, work.settings))).flatMap((date) => {
      const remaining = settingsIn(versionOn(change.after, date));
      return [...settingsIn(versionOn(change.before, date))].filter(([key]) => !remaining.has(key));
    }),
  );
  const naming = lost.size > 0 ? networksMentioning(store, change.identity.name) : [];
  const isOther = ({ owner, name }: Network): boolean =>
    !sameName(owner, change.identity.owner) || !sameName(name, change.identity.name);
  return [...lost].flatMap(([key, setting]) => {
    const masters = isGlobal(setting.name) ? networksMentioning(store, setting.name) : naming;
    if (isGlobal(setting.name) && masters.some((one) => isOther(one) && settingsIn(one).has(key))) return [];
    const defined = masters.flatMap(({ owner, name: network, jobs }) =>
      jobs
        .filter((job) => inputsOf(job, { owner, network }, setting).length > 0)
        .map((job) => ({ owner, network, job: job.name })),
    );
    const active = runsNeeding(store, setting).flatMap(({ id }) =>
      allJobs(work, work.run(id))
        .filter((job) => isStranded(work, job, setting))
        .map(subjectOf),
    );
    const waiters = new Set(
      [...defined, ...active].map((one) =>
        reaches(actor, one.owner, one.network) ? formatAddress(one) : "a job of another owner",
      ),
    );
    const condition = `${formatCondition(setting)}${setting.isAbsolute ? " (absolute)" : ""}`;
    return waiters.size === 0
      ? []
      : `no job sets condition ${condition} any more, and it is an input of ${listSome([...waiters])}`;
  });
}

function isStranded(work: Work, job: ActiveJob, setting: Setting): boolean {
  return (
    isIn(job, "waiting", "held") &&
    inputsOf(job.definition, job.run, setting)
      .map((input) => selectionOf(job, input))
      .some(
        (selection) =>
          !isSet(work, selection) &&
          activeSetters(work, selection).every(({ state }) => state === "ok" || state === "deactivated"),
      )
  );
}

import { z } from "zod";
import { conditionName, isGlobal, isOfNetwork, type NetworkName } from "../../conditions/condition-name.ts";
import { conditionInputs, conditionOutputs } from "../../conditions/job-links.ts";
import { ABSOLUTE_RUN, NO_RUN } from "../../definitions/base/condition-reference.ts";
import { formatAddress, isPattern, matchesPattern, nameKey, SYSTEM_OWNER } from "../../definitions/base/names.ts";
import { parseOrRefuse } from "../../definitions/base/schema-findings.ts";
import { day, fields, flag, name, namePattern as pattern } from "../../definitions/base/values.ts";
import { conditionNameSchema } from "../../definitions/kinds/inputs.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { timezoneOf } from "../../definitions/kinds/settings.ts";
import { message } from "../../messages/message.ts";
import { invalid, notFound, Refusal } from "../../messages/refusal.ts";
import { describeCondition, resetCondition, setCondition } from "../../monitor/conditions/conditions.ts";
import type { Subject } from "../../monitor/core/subject.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import {
  type Condition,
  type ConditionFilter,
  listConditionRows,
  userOfCondition,
} from "../../store/queries/conditions.ts";
import { definitionsOfKind, findDefinition } from "../../store/queries/definitions.ts";
import { definitionOf, jobsOfRun } from "../../store/queries/jobs.ts";
import { isoTime, localDay } from "../../time/zoned-time.ts";
import { listLimit, requireRun, runAddress } from "../base/find.ts";
import { operation } from "../base/operation.ts";
import { narrowed, requireOwner } from "../base/rights.ts";
import { instant } from "../base/run-views.ts";

const MAX_DELETED_AT_ONCE = 100_000;

const selectionFields = {
  owner: pattern.optional(),
  network: pattern.optional(),
  name: pattern.describe('A name or pattern; one that starts with "+" is global.'),
  run: runAddress.run.optional(),
  date: day.optional(),
  absolute: flag.optional(),
};

const conditionsSchema = z.object({
  conditions: z.array(
    z.object({
      owner: z.string(),
      network: z.string(),
      name: z.string(),
      run: z.int().describe("-1 for the absolute instance, 0 for one that belongs to no run."),
      date: z.iso.date(),
      setAt: instant,
    }),
  ),
});

function view(conditions: readonly Condition[]): z.output<typeof conditionsSchema> {
  return {
    conditions: conditions.map(({ owner, network, name, run, date, setAt }) => ({
      owner,
      network,
      name,
      run,
      date,
      setAt: isoTime(setAt),
    })),
  };
}

function subjectOfCondition({ owner, network, run }: Condition): Subject {
  return { owner, network, run: run > NO_RUN ? run : undefined };
}

const selectionSchema = fields(selectionFields);

/** Global conditions are everyone's. */
function filterOf(work: Work, actor: Actor, input: z.output<typeof selectionSchema>, limit: number): ConditionFilter {
  const { owner, network, reach } = isGlobal(input.name)
    ? { owner: SYSTEM_OWNER, network: SYSTEM_OWNER, reach: "all" as const }
    : narrowed(actor, input);
  const run =
    input.run === "last"
      ? requireRun(work, actor, { owner: owner ?? "", network: network ?? "", run: "last" }).run
      : input.run;
  return { owner, network, reach, name: input.name, run: input.absolute ? ABSOLUTE_RUN : run, date: input.date, limit };
}

export const listConditions = operation({
  summary: "List the conditions that are set, the newest first",
  input: fields({ ...selectionFields, name: selectionFields.name.default("*"), limit: listLimit }),
  output: conditionsSchema,
  run: ({ monitor, actor }, input) =>
    view(listConditionRows(monitor.store, filterOf(monitor.view(), actor, input, input.limit))),
});

export const deleteConditions = operation({
  summary: "Delete every instance that matches, unless one is in use",
  input: selectionSchema,
  output: conditionsSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      if (!isGlobal(input.name) && !(input.owner && input.network)) throw invalid('give owner and network; "*" is all');
      const rows = listConditionRows(work.store, filterOf(work, actor, input, MAX_DELETED_AT_ONCE + 1));
      if (rows.length === 0) throw notFound(`A condition ${input.name} that is set`);
      if (rows.length > MAX_DELETED_AT_ONCE) throw invalid(`more than ${MAX_DELETED_AT_ONCE} conditions match`);
      for (const row of rows) {
        const condition = describeCondition(row);
        const user = userOfCondition(work.store, row);
        if (user) throw new Refusal("conflict", message("conditionInUse", { condition, job: formatAddress(user) }));
        resetCondition(work, row);
        work.log(message("conditionReset", { condition }), subjectOfCondition(row));
      }
      return view(rows);
    }),
});

export const setConditions = operation({
  summary: "Set a condition: for a run, for a business date (by default today), or as absolute",
  input: fields({ ...selectionFields, owner: name.optional(), network: name.optional() }),
  output: conditionsSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      if ([input.run, input.date, input.absolute || undefined].filter((given) => given !== undefined).length > 1) {
        throw invalid("give one of run, date and absolute");
      }
      const global = isGlobal(input.name);
      if (global ? input.run !== undefined : !input.network) {
        throw invalid(global ? "a global condition belongs to no run" : "give the condition's network");
      }
      const own = conditionName(
        { condition: input.name },
        { owner: input.owner ?? actor.owner, network: input.network ?? "" },
      );
      if (!global) requireOwner(actor, own.owner, own.network);
      const run = input.run === undefined ? undefined : requireRun(work, actor, { ...own, run: input.run });
      const master = global
        ? undefined
        : findDefinition(work.store, { kind: "network", owner: own.owner, name: own.network });
      const jobs = (): Job[] => {
        if (run) return jobsOfRun(work.store, { runId: run.id }).map(definitionOf);
        return (global ? definitionsOfKind(work.store, "network") : master ? [master] : []).flatMap((one) => one.jobs);
      };
      const instance = {
        owner: master?.owner ?? own.owner,
        network: master?.name ?? own.network,
        run: input.absolute ? ABSOLUTE_RUN : (run?.run ?? NO_RUN),
        date: run?.date ?? input.date ?? localDay(work.nowMs, timezoneOf(master ?? {}, work.settings)),
      };
      const names = isPattern(input.name)
        ? namesMatching(input.name, jobs(), own)
        : [parseOrRefuse(conditionNameSchema, input.name)];
      const rows = names.map((one) => setCondition(work, { ...instance, name: one }));
      for (const row of rows)
        work.log(message("conditionSet", { condition: describeCondition(row) }), subjectOfCondition(row));
      return view(rows);
    }),
});

/** A pattern sets the conditions that the jobs name. `JOB.OK` lets successors pass a job, so it must be asked for. */
function namesMatching(wanted: string, jobs: readonly Job[], own: NetworkName): string[] {
  const names = jobs
    .flatMap((job) => [...conditionInputs(job), ...conditionOutputs(job)])
    .filter((mention) => (isGlobal(wanted) ? isGlobal(mention.condition) : isOfNetwork(mention, own)))
    .map((mention) => mention.condition)
    .filter((one) => matchesPattern(one, wanted) && one.includes(".") === wanted.includes("."));
  if (names.length === 0) throw notFound(`A condition ${wanted} that a job names`);
  return [...new Map(names.map((one) => [nameKey(one), one])).values()];
}

import { formatCondition, isOfRun } from "../../conditions/condition-name.ts";
import { conditionInputs, jobOfOkCondition } from "../../conditions/job-links.ts";
import { describeInstances, NO_RUN } from "../../definitions/base/condition-reference.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import type { ConditionInput } from "../../definitions/kinds/inputs.ts";
import { message } from "../../messages/message.ts";
import { insertRow } from "../../store/engine/query.ts";
import {
  anyUseByJob,
  insertConditionNeed,
  releaseConditionUses,
  undoneReset,
  userOfLock,
} from "../../store/queries/conditions.ts";
import type { JobRow, RunInput } from "../../store/queries/jobs.ts";
import {
  anyRunningCopy,
  anyUnstartedCopy,
  multipliedJob,
  noteOnMultipliedJob,
  wakeCopies,
  wakeTopic,
  wakeWatchers,
} from "../../store/queries/jobs.ts";
import { durationMs } from "../../time/duration.ts";
import { callingJobs, idleCallers } from "../core/call-tree.ts";
import type { JobDetails, WaitingJob } from "../core/job.ts";
import { subjectOf } from "../core/job.ts";
import type { Wait } from "../core/wait.ts";
import { refusedWait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { crossingOfInput, crossingProblem } from "../rights/authority.ts";
import { describeCondition, findConditions, resetFor, selectionOf, topicOf } from "./conditions.ts";

/** Jobs exclude each other by the condition's name, whichever instance each has found; only RUN is a run's own. */
function lockKey(job: JobDetails, input: ConditionInput): string {
  const selection = selectionOf(job, input);
  return `use ${topicOf(isOfRun(input, job.run) ? selection : { ...selection, instances: { kind: "any" } })}`;
}

/** Announced when someone begins a use that an exclusive use, or any use, cannot go with. */
const takenTopic = (key: string, againstAll: boolean): string => `${key} taken${againstAll ? " exclusively" : ""}`;

/** Who stands for the job towards its inputs: for a copy, the job that was multiplied. */
export function holderOf(work: Work, job: JobDetails): Pick<JobRow, "id" | "consumed" | "copiesStarted"> {
  const { copy } = job.definition;
  return (copy && multipliedJob(work.store, { runId: job.runId, name: copy.of })) ?? job;
}

/** Another copy has started, and so the inputs that the copies share have held for all. */
export function followsOtherCopy(work: Work, job: JobDetails): boolean {
  return job.definition.copy !== undefined && job.consumed !== "all" && holderOf(work, job).copiesStarted === 1;
}

/** An earlier attempt, or another copy, has reset the condition. */
export function hasUsedUp(work: Work, job: JobDetails, input: ConditionInput): boolean {
  const consumed = input.destructive ? holderOf(work, job).consumed : null;
  return consumed === "all" || (consumed === "outside" && !isOfRun(input, job.run));
}

/** The conditions that must be set, or be absent, for the job's next start. */
export function awaitedConditions(work: Work, job: JobDetails): ConditionInput[] {
  return followsOtherCopy(work, job)
    ? []
    : conditionInputs(job.definition).filter((input) => !hasUsedUp(work, job, input));
}

/** Whether the job's use of a condition may keep that condition's own network waiting. */
function mayLock({ store }: Work, { run }: JobDetails, input: ConditionInput): boolean {
  const crossing = crossingOfInput({ ...input, exclusive: true }, run);
  return !crossing || !crossingProblem(store, run, crossing);
}

/** The job uses its own conditions, and those of each caller that has ended while its sub-network goes on. */
function usesFor(work: Work, job: JobDetails): { user: JobDetails; input: ConditionInput }[] {
  return [job, ...idleCallers(work, job)].flatMap((user) =>
    (user.definition.inputs ?? []).flatMap((input) =>
      "condition" in input && !input.absent && (user === job || mayLock(work, user, input)) ? { user, input } : [],
    ),
  );
}

/**
 * The last inputs come first, because jobs tend to end in their order: a job that comes after a thousand others, and
 * sleeps on the first unmet input, is woken once and not a thousand times.
 */
export function* unmetConditions(work: Work, job: JobDetails): Generator<Wait> {
  for (const input of awaitedConditions(work, job).reverse()) {
    const wait = waitOf(work, job, input);
    if (wait) yield wait;
  }
  const uses = job.definition.temporaryDummy ? [] : usesFor(work, job);
  if (uses.length === 0) return;
  const except = JSON.stringify([job, ...callingJobs(work, job.run)].map((one) => holderOf(work, one).id));
  for (const { user, input } of uses) {
    const key = lockKey(user, input);
    const other = userOfLock(work.store, { lockKey: key, exclusive: input.exclusive ? 0 : 1, except });
    if (!other) continue;
    const { name, text } =
      user === job
        ? describeInput(user, input)
        : { name: "caller", text: `a condition of its caller ${formatAddress(subjectOf(user))}` };
    yield { kind: "exclusion", name, text: `${text}, which ${formatAddress(other)} is using`, topic: key };
  }
}

/** The conditions that the job would use up or lock, and may not at this moment. */
export function* refusedConditions(work: Work, job: JobDetails): Generator<Wait> {
  for (const { user, input } of job.definition.temporaryDummy ? [] : usesFor(work, job)) {
    const isOver = user !== job || (!input.exclusive && hasUsedUp(work, job, input));
    const crossing = isOver ? undefined : crossingOfInput(input, user.run);
    const problem = crossing && crossingProblem(work.store, user.run, crossing);
    if (problem) yield refusedWait("outside-condition", input.condition, problem);
  }
}

/** Whether a change of rights could refuse the job one of its conditions. */
export function dependsOnRights(work: Work, job: JobDetails): boolean {
  return usesFor(work, job).some(({ user, input }) => user.run.author !== null && crossingOfInput(input, user.run));
}

function describeInput(job: JobDetails, input: ConditionInput): { name: string; text: string } {
  if (isOfRun(input, job.run)) return { name: input.condition, text: `condition ${input.condition}` };
  const selection = selectionOf(job, input);
  const name = formatCondition(selection);
  return { name, text: `condition ${name} ${describeInstances(selection.instances)}` };
}

function waitOf(work: Work, job: JobDetails, input: ConditionInput): Wait | undefined {
  const selection = selectionOf(job, input);
  const { instances } = selection;
  const [found] = findConditions(work, selection, 1);
  if (found && !input.absent) return undefined;
  const topic = topicOf(selection);
  const isOwn = isOfRun(input, job.run);
  const undone = isOwn && !found ? undoneReset(work.store, { topic }) : undefined;
  if (input.absent ? !found && !undone : JSON.parse(undone?.heldFor ?? "[]").includes(job.id)) return undefined;
  const { name, text } = describeInput(job, input);
  if (input.absent && undone) return { kind: "absence", name, text: `job ${undone.job} to reset ${text} again`, topic };
  if (found) {
    // These two also end without any event of the condition: by time, and by a new run of its network.
    const expiresMs = instances.kind === "recent" ? found.setAt + instances.withinMs : undefined;
    const untilMs = instances.kind === "last-run" ? work.nowMs + durationMs(work.settings.pollInterval) : expiresMs;
    return { kind: "absence", name, text: `${text} to be absent`, topic, untilMs };
  }
  const predecessor = isOwn ? jobOfOkCondition(name) : undefined;
  return predecessor
    ? { kind: "job", name: predecessor, text: `job ${predecessor} to end ok`, topic, selection }
    : { kind: isOwn ? "condition" : "outside-condition", name, text, topic, selection };
}

/** The events after which the job's conditions may no longer hold. */
export function conditionTopics(work: Work, job: JobDetails): string[] {
  return [
    ...awaitedConditions(work, job).map((input) => topicOf(selectionOf(job, input))),
    ...usesFor(work, job).map(({ user, input }) => takenTopic(lockKey(user, input), !input.exclusive)),
  ];
}

/**
 * When a job starts: marks its input conditions as in use, and resets the destructive ones. Copies use them in the name
 * of their multiplied job. A caller has them in its own name too, for as long as its sub-network goes on.
 */
export function takeConditions(work: Work, job: WaitingJob): void {
  const { store } = work;
  const uses = usesFor(work, job);
  const locks = uses.filter(({ user, input }) => mayLock(work, user, input));
  for (const [user, own] of Map.groupBy(locks, (use) => use.user)) {
    const holderId = holderOf(work, user).id;
    for (const jobId of new Set([holderId, user.definition.network ? user.id : holderId])) {
      for (const { input } of anyUseByJob(store, { jobId }) ? [] : own) {
        const [found] = findConditions(work, selectionOf(user, input), 1);
        const key = lockKey(user, input);
        insertRow(store, "conditionUses", {
          jobId,
          holderId,
          lockKey: key,
          conditionId: found?.id ?? null,
          exclusive: input.exclusive ? 1 : 0,
        });
        for (const againstAll of input.exclusive ? [false, true] : [false])
          wakeWatchers(store, { topic: takenTopic(key, againstAll) });
      }
    }
  }
  for (const { user, input } of uses) {
    if (user !== job || !input.destructive) continue;
    const rows = hasUsedUp(work, job, input) ? [] : findConditions(work, selectionOf(job, input), 1);
    resetFor(work, job, input, rows, holderOf(work, job).id);
    for (const row of rows) work.log(message("conditionReset", { condition: describeCondition(row) }), subjectOf(job));
  }
  const { copy } = job.definition;
  const holder = holderOf(work, job);
  if (!copy || holder.copiesStarted) return;
  noteOnMultipliedJob(store, { id: holder.id, consumed: "all", copiesStarted: 1 });
  wakeCopies(store, { runId: job.runId, of: copy.of, except: job.id });
}

/** Copies keep them from the first one's start until none runs or has yet to. */
export function giveUpConditionsOf(work: Work, job: JobDetails): void {
  giveUpConditions(work, job.id);
  const family = job.definition.copy && { runId: job.runId, of: job.definition.copy.of };
  const { id, copiesStarted } = holderOf(work, job);
  if (!family || !anyUseByJob(work.store, { jobId: id }) || anyRunningCopy(work.store, family)) return;
  if (!copiesStarted || !anyUnstartedCopy(work.store, family)) giveUpConditions(work, id);
}

export function giveUpConditions({ store }: Work, jobId: number): void {
  for (const { lockKey } of releaseConditionUses(store, { jobId })) wakeTopic(store, { topic: lockKey });
}

/** At activation: has clean-up keep the instances outside the run that the job has as inputs. */
export function noteConditionNeeds({ store }: Work, job: Pick<JobDetails, "run" | "definition">): void {
  for (const input of job.definition.instances ? conditionInputs(job.definition) : []) {
    if (isOfRun(input, job.run)) continue;
    const { instances, ...name } = selectionOf(job, input);
    const [firstRun, lastRun] =
      instances.kind === "run" ? [instances.run, instances.run] : [NO_RUN, Number.MAX_SAFE_INTEGER];
    const [firstDate, lastDate] = instances.kind === "dates" ? [instances.from, instances.to] : ["0", "9"];
    insertConditionNeed(store, { ...name, runId: job.run.id, firstRun, lastRun, firstDate, lastDate });
  }
}

/** The job's inputs, less those that have held for another copy. */
export function awaitedInputs(work: Work, job: JobDetails): readonly RunInput[] {
  const { inputs = [] } = job.definition;
  return inputs.some((input) => input.shared) && followsOtherCopy(work, job)
    ? inputs.filter((input) => !input.shared)
    : inputs;
}

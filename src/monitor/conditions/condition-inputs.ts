import { type ConditionSelection, formatCondition, isOfRun } from "../../conditions/condition-name.ts";
import { conditionInputs, jobOfOkCondition } from "../../conditions/job-links.ts";
import { describeInstances } from "../../definitions/base/condition-reference.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import type { ConditionInput } from "../../definitions/kinds/inputs.ts";
import { message } from "../../messages/message.ts";
import { insertRow } from "../../store/engine/query.ts";
import { userOfLock } from "../../store/queries/conditions.ts";
import { durationMs } from "../../time/duration.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { describeCondition, findConditions, resetCondition, selectionOf, topicOf } from "./conditions.ts";

/** Jobs exclude each other by the condition's name, whichever instance each has found; only RUN is a run's own. */
function lockKey(job: ActiveJob, input: ConditionInput, selection: ConditionSelection): string {
  return `use ${topicOf(isOfRun(input, job.run) ? selection : { ...selection, instances: { kind: "any" } })}`;
}

/**
 * The last inputs come first, because jobs tend to end in their order: a job that comes after a thousand others, and
 * sleeps on the first unmet input, is woken once and not a thousand times.
 */
export function* unmetConditions(work: Work, job: ActiveJob): Generator<Wait> {
  for (const input of conditionInputs(job.definition).reverse()) {
    const wait = waitOf(work, job, input);
    if (wait) yield wait;
  }
}

/** An earlier attempt of this job has reset the condition. */
export function hasUsedUp({ consumed, run }: Pick<ActiveJob, "consumed" | "run">, input: ConditionInput): boolean {
  return input.destructive === true && (consumed === "all" || (consumed === "outside" && !isOfRun(input, run)));
}

function waitOf(work: Work, job: ActiveJob, input: ConditionInput): Wait | undefined {
  const selection = selectionOf(job, input);
  const { instances } = selection;
  const [found] = findConditions(work, selection, 1);
  const isOwn = isOfRun(input, job.run);
  const name = isOwn ? input.condition : formatCondition(selection);
  const text = `condition ${name}${isOwn ? "" : ` ${describeInstances(instances)}`}`;
  const topic = topicOf(selection);

  if (input.absent) {
    if (!found) return undefined;
    // These two also end without any event of the condition: by time, and by a new run of its network.
    const expiresMs = instances.kind === "recent" ? found.setAt + instances.withinMs : undefined;
    const untilMs = instances.kind === "last-run" ? work.nowMs + durationMs(work.settings.pollInterval) : expiresMs;
    return { kind: "absence", name, text: `${text} to be absent`, topic, untilMs };
  }
  if (!found && !hasUsedUp(job, input)) {
    const predecessor = isOwn ? jobOfOkCondition(name) : undefined;
    return predecessor
      ? { kind: "job", name: predecessor, text: `job ${predecessor} to end ok`, topic, selection }
      : { kind: isOwn ? "condition" : "outside-condition", name, text, topic, selection };
  }
  const key = lockKey(job, input, selection);
  const user = userOfLock(work.store, { lockKey: key });
  if (!user || !(user.exclusive || input.exclusive)) return undefined;
  return { kind: "exclusion", name, text: `${text}, which ${formatAddress(user)} is using`, topic: key };
}

/** When a job starts: marks its input conditions as in use, and resets the destructive ones. */
export function takeConditions(work: Work, job: ActiveJob): void {
  for (const input of job.definition.inputs ?? []) {
    if (!("condition" in input) || input.absent) continue;
    const selection = selectionOf(job, input);
    const [found] = findConditions(work, selection, 1);
    insertRow(work.store, "conditionUses", {
      jobId: job.id,
      lockKey: lockKey(job, input, selection),
      conditionId: found?.id ?? null,
      exclusive: input.exclusive ? 1 : 0,
    });
    if (!found || !input.destructive || hasUsedUp(job, input)) continue;
    resetCondition(work, found);
    work.log(message("conditionReset", { condition: describeCondition(found) }), subjectOf(job));
  }
}

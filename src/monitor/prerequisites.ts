import { conditionInputs, jobOfOkCondition } from "../conditions/job-links.ts";
import type { ActiveJob } from "./active-job.ts";
import { conditionTopic, isSetInRun } from "./run-conditions.ts";
import type { Work } from "./work.ts";

export const WAIT_KINDS = ["job", "condition", "file", "routine", "slot", "jcl"] as const;

/** One thing that keeps a job from starting. */
export interface Wait {
  readonly kind: (typeof WAIT_KINDS)[number];
  /** The job, condition, path or routine. */
  readonly name: string;
  /** Completes "Waits for …". */
  readonly text: string;
  /** The event that may end the wait. */
  readonly topic?: string;
  /** The time at which to look again. */
  readonly untilMs?: number;
}

/**
 * The job's unmet prerequisites, as far as the database knows them. A job sleeps on the first. Its last inputs come
 * first, because jobs tend to end in their order: a job after a thousand others is woken once, not a thousand times.
 */
export function* unmetPrerequisites(work: Work, job: ActiveJob): Generator<Wait> {
  for (const { condition } of conditionInputs(job.definition).reverse()) {
    if (isSetInRun(work, job.run, condition)) continue;
    const topic = conditionTopic(job.run, condition);
    const predecessor = jobOfOkCondition(condition);
    yield predecessor
      ? { kind: "job", name: predecessor, text: `job ${predecessor} to end ok`, topic }
      : { kind: "condition", name: condition, text: `condition ${condition}`, topic };
  }
}

import type { ConditionSelection } from "../../conditions/condition-name.ts";
import type { Message } from "../../messages/message.ts";

export const WAIT_KINDS = [
  "job",
  "condition",
  "outside-condition",
  "absence",
  "exclusion",
  "symbol",
  "variable",
  "mailbox",
  "time",
  "hold",
  "recovery",
  "resource",
  "file",
  "routine",
  "slot",
  "jcl",
  "node",
  "service",
] as const;

/** One thing that keeps a job from starting. */
export interface Wait {
  readonly kind: (typeof WAIT_KINDS)[number];
  /** The job, condition, symbol, path or routine. */
  readonly name: string;
  /** Completes "Waits for …". */
  readonly text: string;
  /** The instances of a condition, one of which is to be set. */
  readonly selection?: ConditionSelection;
  /** The event that may end the wait. */
  readonly topic?: string;
  /** The time at which to look again. */
  readonly untilMs?: number | undefined;
  /** Waiting would not help: the job ends not ok. */
  readonly isPermanent?: boolean;
  /** Called when the job goes to sleep on this. */
  readonly begin?: () => void;
}

export function refusedWait(kind: Wait["kind"], name: string, problem: Message): Wait {
  return { kind, name, text: `a right: ${problem.text}`, isPermanent: true };
}

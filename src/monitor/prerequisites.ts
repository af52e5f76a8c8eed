import { formatLocal } from "../calendar/zoned-time.ts";
import type { ActiveJob } from "./active-job.ts";
import { unmetConditions } from "./condition-inputs.ts";
import type { Selection } from "./conditions.ts";
import { holdWaits } from "./holds.ts";
import { recoveryWait } from "./recovery.ts";
import { mailboxWait, symbolWait, variableWait } from "./value-inputs.ts";
import { CLOCK_TOPIC } from "./watch-clock.ts";
import { nodeWaits } from "./watch-nodes.ts";
import type { Work } from "./work.ts";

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
] as const;

/** One thing that keeps a job from starting. */
export interface Wait {
  readonly kind: (typeof WAIT_KINDS)[number];
  /** The job, condition, symbol, path or routine. */
  readonly name: string;
  /** Completes "Waits for …". */
  readonly text: string;
  /** The instances of a condition, one of which is to be set. */
  readonly selection?: Selection;
  /** The event that may end the wait. */
  readonly topic?: string;
  /** The time at which to look again. */
  readonly untilMs?: number | undefined;
  /** Waiting would not help: the job ends not ok. */
  readonly isPermanent?: boolean;
  /** Called when the job goes to sleep on this. */
  readonly begin?: () => void;
}

/** The job's unmet prerequisites, as far as the database knows them. It sleeps on the first. */
export function* unmetPrerequisites(work: Work, job: ActiveJob): Generator<Wait> {
  yield* unmetConditions(work, job);
  yield* otherWaits(work, job);
}

/** A variable that is missing ends the job, and a request disturbs a person, so these two come last. */
export function* otherWaits(work: Work, job: ActiveJob): Generator<Wait> {
  const { inputs = [] } = job.definition;
  const recovery = recoveryWait(work, job);
  if (recovery) yield recovery;
  yield* inputs.flatMap((input) => ("symbol" in input && symbolWait(work, job, input)) || []);
  yield* timeWaits(work, job);
  yield* holdWaits(work, job.run);
  yield* nodeWaits(work, job.definition);
  yield* inputs.flatMap((input) => ("variable" in input && variableWait(work, input)) || []);
  yield* inputs.flatMap((input, index) => ("mailbox" in input && mailboxWait(work, job, input, index)) || []);
}

function* timeWaits(work: Work, { earliestStartAt, latestStartAt, notBeforeAt, run }: ActiveJob): Generator<Wait> {
  if ((earliestStartAt ?? latestStartAt) !== null && !work.isClockTrusted) {
    yield { kind: "time", name: "clock", text: "the clock to be corrected or accepted", topic: CLOCK_TOPIC };
    return;
  }
  for (const [name, words, untilMs] of [
    ["earliestStart", "its start time", earliestStartAt],
    ["nextStart", "its next start", notBeforeAt],
  ] as const) {
    if (untilMs !== null && work.nowMs < untilMs) {
      yield { kind: "time", name, text: `${words} ${formatLocal(untilMs, run.timezone)}`, untilMs };
    }
  }
}

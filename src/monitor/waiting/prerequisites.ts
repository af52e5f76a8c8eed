import { conditionInputs } from "../../conditions/job-links.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import type { Run } from "../../store/queries/runs.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { awaitedInputs, refusedConditions, unmetConditions } from "../conditions/condition-inputs.ts";
import { busySubRun, callChain, callingJobs, subRunOf } from "../core/call-tree.ts";
import type { JobDetails, JobIn } from "../core/job.ts";
import { tooLateToStartMs } from "../core/job-alarm.ts";
import { CLOCK_TOPIC, runEndTopic, runStartTopic } from "../core/topics.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { recoveryWait } from "../ending/recovery.ts";
import { serviceWait } from "../nodes/services.ts";
import { nodeWaits } from "../nodes/watch-nodes.ts";
import { copyHoldWait, holdWaits } from "./holds.ts";
import { mailboxWait, symbolWait, variableWait } from "./value-inputs.ts";

type PendingJob = JobIn<"waiting" | "held">;

/** The job's unmet prerequisites, as far as the database knows them. It sleeps on the first. */
export function* unmetPrerequisites(work: Work, job: PendingJob): Generator<Wait> {
  const recovery = recoveryWait(work, job);
  if (recovery) yield recovery;
  yield* unmetConditions(work, job);
  yield* otherWaits(work, job);
}

/** A right or a variable that is missing ends the job, and a request disturbs a person, so these come last. */
export function* otherWaits(work: Work, job: PendingJob): Generator<Wait> {
  const inputs = awaitedInputs(work, job);
  yield* inputs.flatMap((input) => ("symbol" in input && symbolWait(work, job, input)) || []);
  yield* timeWaits(work, job);
  yield* holdWaits(work, job.run);
  const hold = copyHoldWait(work, job);
  if (hold) yield hold;
  yield* nodeWaits(work, job.definition);
  yield* otherRunWaits(work, job);
  const service = serviceWait(work, job);
  if (service) yield service;
  yield* refusedConditions(work, job);
  yield* inputs.flatMap((input) => ("variable" in input && variableWait(work, input)) || []);
  yield* inputs.flatMap((input) => ("mailbox" in input && mailboxWait(work, job, input)) || []);
}

/** A person can reopen an earlier run of a sub-network. What its caller holds for one run cannot serve two at once. */
function* otherRunWaits(work: Work, job: PendingJob): Generator<Wait> {
  const holds = ({ definition }: JobDetails): boolean =>
    definition.resources !== undefined || conditionInputs(definition).some(({ exclusive }) => exclusive);
  const isWithin = (run: Run, { subRunId }: JobDetails): boolean =>
    callChain(work, run).some(({ id }) => id === subRunId);
  const wait = (run: Run): Wait => ({
    kind: "exclusion",
    name: run.network,
    text: `${formatAddress(run)} to end, which has the same caller`,
    topic: runEndTopic(run.id),
  });
  if (job.definition.temporaryDummy) return;
  const earlier = job.definition.network && holds(job) ? busySubRun(work, job) : undefined;
  if (earlier && !isWithin(earlier, job)) yield wait(earlier);
  for (const caller of callingJobs(work, job.run)) {
    const present =
      caller.state === "running" && holds(caller) && !isWithin(job.run, caller) ? subRunOf(work, caller) : undefined;
    if (present?.endedAt === null) yield wait(present);
  }
}

export function dependsOnClock(job: JobDetails): boolean {
  return job.earliestStartAt !== null || tooLateToStartMs(job) < Infinity;
}

function* timeWaits(work: Work, job: PendingJob): Generator<Wait> {
  const { notBeforeAt, run, definition } = job;
  if (definition.skipped && run.startsAt === null) return;
  // No time binds a skipped job, but it sets nothing for a start that may yet be withdrawn.
  const earliestStartAt = definition.skipped
    ? Math.min(job.earliestStartAt ?? 0, run.startsAt ?? 0)
    : job.earliestStartAt;
  if (dependsOnClock(job) && !work.isClockTrusted) {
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
  if (run.startsAt !== null && work.nowMs >= tooLateToStartMs(job))
    yield {
      kind: "time",
      name: "latestStart",
      text: "its run's start, to end then: its latest start has passed",
      topic: runStartTopic(run.id),
    };
}

import { message } from "../messages/message.ts";
import type { Launch } from "../nodes/node.ts";
import { attemptOf } from "../store/queries/attempts.ts";
import { moveStep } from "../store/queries/jobs.ts";
import { runsLeftUnsettled } from "../store/queries/runs.ts";
import { allServices } from "../store/queries/services.ts";

import { launchOfAttempt } from "./core/attempt.ts";
import { graceMsOf, subjectOf } from "./core/job.ts";
import type { Subject } from "./core/subject.ts";
import type { Work } from "./core/work.ts";
import { forJobsIn } from "./ending/with-job.ts";
import { resumeProbes } from "./nodes/watch-nodes.ts";
import { resumeOutbox } from "./run-outbox.ts";
import { followAttempt, noteEnd } from "./running/follow-attempt.ts";
import { settleRestored } from "./settle-restored.ts";

const ALL = Number.MAX_SAFE_INTEGER;

/** Work that was on another thread went with the last daemon; it only reads, so it is simply done again. */
const REPEATED_STEPS = [
  { from: "generating", to: "generate" },
  { from: "probing", to: "check" },
  { from: "confirming", to: "check" },
  { from: "judging", to: "judge" },
] as const;

interface LiveAttempt {
  readonly id: number;
  readonly attempt: number;
  readonly launch: Launch;
  readonly stopGraceMs: number | undefined;
  readonly subject?: Subject;
}

/** The attempts whose end has not been recorded: those of executing jobs, and of services. */
export function liveAttempts(work: Work): LiveAttempt[] {
  const live = new Map<string, LiveAttempt>();
  const add = (id: number, attempt: number, stopGraceMs: number | undefined, subject?: Subject): void => {
    const key = `${id} ${attempt}`;
    const launch = launchOfAttempt(attemptOf(work.store, id, attempt));
    live.set(key, {
      id,
      attempt,
      launch,
      stopGraceMs: stopGraceMs ?? live.get(key)?.stopGraceMs,
      ...(subject && { subject }),
    });
  };
  for (const { jobId, attempt, stopGraceMs } of allServices(work.store))
    work.contain({}, () => add(jobId, attempt, stopGraceMs ?? undefined));
  forJobsIn(work, "executing", ALL, (job) =>
    add(job.id, job.attempt, job.stop === null ? undefined : graceMsOf(job), subjectOf(job)),
  );
  return [...live.values()];
}

/** Picks up where the last monitor stopped or died. */
export function resumeWork(work: Work): void {
  for (const move of REPEATED_STEPS) moveStep(work.store, move);

  work.contain({}, () => settleRestored(work));
  for (const live of liveAttempts(work)) {
    if (live.subject) work.log(message("jobResumed", { attempt: live.attempt }), live.subject);
    followAttempt(work, live, live.launch, live.stopGraceMs);
  }
  forJobsIn(work, "calling", ALL, (job) => {
    const reason = `The daemon stopped while its ${job.definition.transfer ? "transfer" : "routine"} ran`;
    noteEnd(work, job, { outcome: { kind: "lost", reason }, endedAtMs: work.nowMs });
  });
  for (const { id } of runsLeftUnsettled(work.store)) work.touchedRuns.add(id);
  resumeProbes(work);
  resumeOutbox(work);
}

import { ENDED_OK, judge, notOk, type Verdict } from "../end-of-job/judge.ts";
import { type AttemptRow, outcomeOf } from "../store/attempts.ts";
import { type ActiveJob, forJobsIn, JOBS_PER_PHASE, offload } from "./active-job.ts";
import { callRoutine, describeAnswer, jobParameters, routineFailed } from "./call-routine.ts";
import { endJob } from "./end-job.ts";
import { currentAttempt, launchOfAttempt } from "./follow-attempt.ts";
import type { Engine, Work } from "./work.ts";

/** How much of the end of its job's sysout a check routine is handed. */
const SYSOUT_TAIL_BYTES = 64 * 1024;

/** Decides for each job whose attempt has ended whether that was ok. */
export function judgeJobs(work: Work): void {
  forJobsIn(work, "judge", JOBS_PER_PHASE, (job) => {
    const attempt = currentAttempt(work, job);
    const outcome = outcomeOf(attempt);
    const conclude = (now: Work, current: ActiveJob, checks: readonly Verdict[]): void =>
      endJob(now, current, judge(current.definition, outcome, checks));
    const hasRun = outcome.kind === "exited" || outcome.kind === "signalled";
    if (!hasRun || !job.definition.endOfJob?.checks?.length) conclude(work, job, []);
    else offload(work, job, "judging", () => runChecks(work.engine, job, attempt), conclude);
  });
}

async function runChecks(engine: Engine, job: ActiveJob, attempt: AttemptRow): Promise<Verdict[]> {
  const tail = await engine.node.readSysout(launchOfAttempt(attempt), -SYSOUT_TAIL_BYTES, SYSOUT_TAIL_BYTES);
  const p = {
    ...jobParameters(job, "end-of-job-check"),
    attempt: attempt.attempt,
    exitCode: attempt.exitCode,
    signal: attempt.signal,
    elapsedMs: (attempt.endedAt ?? attempt.startedAt) - attempt.startedAt,
    sysout: new TextDecoder().decode(tail),
  };
  const verdicts: Verdict[] = [];
  for (const { routine } of job.definition.endOfJob?.checks ?? []) {
    const result = await callRoutine(engine, routine, p);
    if ("failure" in result) verdicts.push(routineFailed(routine, result.failure));
    else verdicts.push(result.rc === 0 ? ENDED_OK : notOk(describeAnswer(routine, result)));
  }
  return verdicts;
}

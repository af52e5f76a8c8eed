import { actionsAt } from "../../definitions/kinds/end-of-job.ts";
import { judge, notOk } from "../../end-of-job/judge.ts";
import { describeOutcome } from "../../end-of-job/outcome.ts";
import { sysoutSearches } from "../../end-of-job/searches.ts";
import { message } from "../../messages/message.ts";
import { crashPointsAround } from "../../store/engine/crash-point.ts";
import { type AttemptRow, attemptOf, outcomeOf } from "../../store/queries/attempts.ts";
import type { RunningJob } from "../core/job.ts";
import { subjectOf } from "../core/job.ts";
import { JOBS_PER_PHASE } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { scopeOf } from "../symbols/job-scope.ts";
import { endJob } from "./end-job.ts";
import { type Examination, examine, NOTHING_EXAMINED } from "./examine-attempt.ts";
import { writeUserLog } from "./user-log.ts";
import { forJobsIn, offload } from "./with-job.ts";

/** A file's time, from which an attempt's end is read, lags the clock by a few milliseconds. */
const END_TIME_MARGIN_MS = 20;

/** Decides for each job whose attempt has ended whether that was ok. Whatever must be read for it is read off the monitor's path. */
export function judgeJobs(work: Work): void {
  forJobsIn(work, "judge", JOBS_PER_PHASE, (job) => {
    const attempt = attemptOf(work.store, job.id, job.attempt);
    const searches = sysoutSearches(job.definition, work.settings);
    if (attempt.outcome === "not-started" || (searches.size === 0 && !job.definition.endOfJob?.checks?.length)) {
      conclude(work, job, attempt, NOTHING_EXAMINED);
      return;
    }
    const scope = scopeOf(work, job);
    offload(
      work,
      job,
      "judging",
      (signal) => examine(work.engine, job, attempt, searches, scope, signal),
      (later, current, examination) => conclude(later, current, attempt, examination),
    );
  });
}

function conclude(work: Work, job: RunningJob, attempt: AttemptRow, { results, found, worst }: Examination): void {
  const { definition, stop } = job;
  const outcome = outcomeOf(attempt);
  // A job that had done its work before it was told to stop keeps its result; one that exits 0 on SIGTERM does not.
  const wasDone = outcome.kind === "exited" && (attempt.endedAt ?? 0) < (stop?.atMs ?? 0) - END_TIME_MARGIN_MS;
  // A timeout's message would not say why the job is left to a person.
  const isUnseen = outcome.kind === "lost" && outcome.isUnseen;
  const verdict =
    stop && !wasDone && (!isUnseen || stop.restart === "person")
      ? { ok: false, message: stop.reason }
      : definition.startService
        ? notOk(`the service ended before it was up: ${describeOutcome(outcome)}`)
        : judge(definition, outcome, results, worst);
  writeUserLog(work, job, found);
  const actions = results.flatMap((result, index) =>
    result && "event" in result ? actionsAt(definition.endOfJob, index) : [],
  );
  if (outcome.sysoutProblem) work.log(message("sysoutNotWhole", { reason: outcome.sysoutProblem }), subjectOf(job));
  endJob(work, job, verdict, { actions, found, restart: isUnseen ? "person" : (stop?.restart ?? "own") });
  crashPointsAround("judgement", work);
}

import { formatDuration } from "../calendar/duration.ts";
import { message } from "../messages/message.ts";
import type { AttemptEnd, Launch } from "../nodes/node.ts";
import { type AttemptRow, findAttempt, recordEnd } from "../store/attempts.ts";
import { type ActiveJob, subjectOf, updateJob, withJob } from "./active-job.ts";
import type { Work } from "./work.ts";

export function currentAttempt(work: Work, job: ActiveJob): AttemptRow {
  const attempt = findAttempt(work.store, { jobId: job.id, attempt: job.attempt });
  if (!attempt) throw new Error(`attempt ${job.attempt} of job ${job.name} is not stored`);
  return attempt;
}

export function launchOfAttempt({ launch }: AttemptRow): Launch {
  return JSON.parse(launch) as Launch;
}

/** After the commit, hands the job's present attempt to the node, and brings what the node reports into a cycle. */
export function followAttempt(work: Work, { id, attempt }: ActiveJob, launch: Launch): void {
  const { engine } = work;
  const whileExecuting = (handle: (work: Work, job: ActiveJob) => void): void =>
    engine.post((later) =>
      withJob(later, id, (job) => job.attempt === attempt && job.step === "executing" && handle(later, job)),
    );
  work.afterCommit(() =>
    engine.node.follow(launch, {
      ended: (end) => whileExecuting((later, job) => noteEnd(later, job, end)),
      delayed: (reason) =>
        whileExecuting((later, job) => later.log(message("submissionDelayed", { reason }), subjectOf(job))),
    }),
  );
}

function noteEnd(work: Work, job: ActiveJob, { outcome, startedAtMs, endedAtMs }: AttemptEnd): void {
  const startedAt = startedAtMs ?? job.startedAt ?? endedAtMs;
  const endedAt = Math.max(startedAt, endedAtMs);
  recordEnd(work.store, { jobId: job.id, attempt: job.attempt }, startedAt, endedAt, outcome);
  updateJob(work, job, { step: "judge", startedAt, endedAt });
  if (!("cpuMs" in outcome)) return;
  const how = outcome.kind === "exited" ? `Exit code ${outcome.exitCode}` : `Signal ${outcome.signal}`;
  const [elapsed, cpu] = [formatDuration(endedAt - startedAt), formatDuration(outcome.cpuMs)];
  work.log(message("jobExited", { how, elapsed, cpu }), subjectOf(job));
}

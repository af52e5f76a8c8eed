import { formatLocal } from "../calendar/zoned-time.ts";
import { type Message, message } from "../messages/message.ts";
import { listSome } from "../messages/wording.ts";
import { type JobRow, jobsOfRun, jobsWithAlarm } from "../store/jobs.ts";
import { type Run, runsWithAlarm } from "../store/runs.ts";
import { Expander } from "../symbols/expand.ts";
import { JclError } from "../symbols/jcl-error.ts";
import { type ActiveJob, JOBS_PER_PHASE, subjectOf, updateJob, updateRun, withJob } from "./active-job.ts";
import { endJob } from "./end-job.ts";
import { orJclError } from "./generate-jcl.ts";
import { scopeOf } from "./run-symbols.ts";
import type { Work } from "./work.ts";

/** A latest start is given to the second, and holds through that second. */
const LATEST_START_HOLDS_MS = 1000;

type Timed = Pick<JobRow, "state" | "attempt" | "latestStartAt" | "deadlineAt" | "late">;

/** Only a job's first start is bound by its latest start. */
function tooLateToStartMs({ state, attempt, latestStartAt }: Timed): number {
  return latestStartAt !== null && state === "waiting" && attempt === 0
    ? latestStartAt + LATEST_START_HOLDS_MS
    : Infinity;
}

/** When next to see whether the job is late. */
export function alarmOf(job: Timed): number | null {
  const alarmMs = Math.min(tooLateToStartMs(job), job.late ? Infinity : (job.deadlineAt ?? Infinity));
  return alarmMs === Infinity ? null : alarmMs;
}

/** Reports what has missed its deadline, once, and ends the jobs that have missed their latest start. */
export function watchDeadlines(work: Work): void {
  const due = { nowMs: work.nowMs, limit: JOBS_PER_PHASE };
  for (const { id } of jobsWithAlarm(work.store, due)) withJob(work, id, (job) => soundAlarm(work, job));
  for (const { id } of runsWithAlarm(work.store, due)) soundRunAlarm(work, work.run(id));
}

/** Ends the job if it is too late for it to start, and says whether it did. */
export function endIfTooLate(work: Work, job: ActiveJob): boolean {
  if (job.latestStartAt === null || work.nowMs < tooLateToStartMs(job)) return false;
  const time = formatLocal(job.latestStartAt, job.run.timezone);
  endJob(work, job, { ok: false, message: message("latestStartPassed", { time, note: lateNote(work, job) }) });
  return true;
}

/** Judged by the time of its end, which may have been while the monitor was down. */
function isDoneBy({ state, step, endedAt }: Pick<JobRow, "state" | "step" | "endedAt">, deadlineMs: number): boolean {
  return (state === "ok" || step === "judge" || step === "judging") && endedAt !== null && endedAt <= deadlineMs;
}

function soundAlarm(work: Work, job: ActiveJob): void {
  endIfTooLate(work, job);
  const { deadlineAt, late } = job;
  const isDue = deadlineAt !== null && !late && work.nowMs >= deadlineAt;
  if (isDue && !isDoneBy(job, deadlineAt)) {
    updateJob(work, job, { late: 1 });
    const standing = job.state === "ok" ? "it ended after that" : `it is ${job.state} (${job.message})`;
    work.log(missed(deadlineAt, job.run, standing, lateNote(work, job)), subjectOf(job));
  }
  updateJob(work, job, { alarmAt: alarmOf(isDue ? { ...job, deadlineAt: null } : job) });
}

function soundRunAlarm(work: Work, run: Run): void {
  const deadlineMs = run.deadlineAt ?? Infinity;
  const open = jobsOfRun(work.store, { runId: run.id }).filter((job) => !isDoneBy(job, deadlineMs));
  updateRun(work, run, { alarmAt: null, late: open.length > 0 ? 1 : 0 });
  if (open.length === 0) return;
  const standing = `not done were ${listSome(open.map((job) => `${job.name} (${job.state})`))}`;
  work.log(missed(deadlineMs, run, standing, lateNote(work, { run, definition: run.definition })), run);
}

function missed(deadlineMs: number, { timezone }: Run, standing: string, note: string): Message {
  return message("deadlineMissed", { time: formatLocal(deadlineMs, timezone), standing, note });
}

/** A fault in the text must not keep the report from going out. */
function lateNote(work: Work, subject: { run: Run; definition: ActiveJob["definition"] | Run["definition"] }): string {
  const { lateMessage } = subject.definition;
  if (!lateMessage) return "";
  const text = orJclError(() => new Expander(scopeOf(work, subject)).text(lateMessage));
  return `. ${text instanceof JclError ? lateMessage : text}`;
}

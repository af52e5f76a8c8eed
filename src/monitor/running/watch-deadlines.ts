import { message } from "../../messages/message.ts";
import { listSome } from "../../messages/wording.ts";
import { type JobRow, jobsOfRun, jobsWithAlarm } from "../../store/queries/jobs.ts";
import { type Run, runsWithAlarm } from "../../store/queries/runs.ts";
import { formatDuration } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { usualMs } from "../activation/usual-time.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import { alarmOf, tooLateToStartMs } from "../core/job-alarm.ts";
import type { Subject } from "../core/subject.ts";
import type { Work } from "../core/work.ts";
import { endJob } from "../ending/end-job.ts";
import { stopJob } from "../ending/stop-job.ts";
import { JOBS_PER_PHASE, updateJob, updateRun, withJob } from "../ending/with-job.ts";
import { type Lateness, lateNote, sendLate } from "../outbox/late-message.ts";
import { confirmService } from "./services.ts";

/** Reports what has missed its deadline, once, and ends the jobs that are past their latest start or timeout. */
export function watchDeadlines(work: Work): void {
  const due = { nowMs: work.nowMs, limit: JOBS_PER_PHASE };
  for (const { id } of jobsWithAlarm(work.store, due)) withJob(work, id, (job) => soundAlarm(work, job));
  for (const { id } of runsWithAlarm(work.store, due)) soundRunAlarm(work, work.run(id));
}

/** Ends the job if it is too late for it to start, and says whether it did. */
export function endIfTooLate(work: Work, job: ActiveJob): boolean {
  if (job.latestStartAt === null || work.nowMs < tooLateToStartMs(job)) return false;
  const time = formatLocal(job.latestStartAt, job.run.timezone);
  const report = message("latestStartPassed", { time, note: lateNote(work, job) });
  sendLate(work, job, report, subjectOf(job));
  endJob(work, job, { ok: false, message: report });
  return true;
}

/** Judged by the time of its end, which may have been while the monitor was down. */
function isDoneBy({ state, step, endedAt }: Pick<JobRow, "state" | "step" | "endedAt">, deadlineMs: number): boolean {
  if (state === "standby" || state === "deactivated") return true;
  return (state === "ok" || step === "judge" || step === "judging") && endedAt !== null && endedAt <= deadlineMs;
}

function soundAlarm(work: Work, job: ActiveJob): void {
  endIfTooLate(work, job);
  const { startService, timeout = "" } = job.definition;
  if (job.timeoutAt !== null && work.nowMs >= job.timeoutAt) {
    if (startService) confirmService(work, job, startService.name);
    else stopJob(work, job, message("jobTimedOut", { timeout }), true);
  }
  if (job.overdueAt !== null && work.nowMs >= job.overdueAt) flagOverdue(work, job);
  const { deadlineAt, late } = job;
  const isDue = deadlineAt !== null && !late && work.nowMs >= deadlineAt;
  if (isDue && !isDoneBy(job, deadlineAt)) {
    updateJob(work, job, { late: 1 });
    const standing = job.state === "ok" ? "it ended after that" : `it is ${job.state} (${job.message})`;
    reportLate(work, job, deadlineAt, standing, subjectOf(job));
  }
  updateJob(work, job, { alarmAt: alarmOf(isDue ? { ...job, deadlineAt: null } : job) });
}

function flagOverdue(work: Work, job: ActiveJob): void {
  const isRunning = job.state === "running" && job.endedAt === null;
  updateJob(work, job, { overdueAt: null, overdue: isRunning ? 1 : 0 });
  if (!isRunning) return;
  const [elapsed, usual] = [work.nowMs - (job.startedAt ?? 0), usualMs(work.store, job.run, job.definition) ?? 0];
  work.log(message("jobOverdue", { elapsed: formatDuration(elapsed), usual: formatDuration(usual) }), subjectOf(job));
}

function soundRunAlarm(work: Work, run: Run): void {
  const deadlineMs = run.deadlineAt ?? Infinity;
  const open = jobsOfRun(work.store, { runId: run.id }).filter((job) => !isDoneBy(job, deadlineMs));
  updateRun(work, run, { alarmAt: null, late: open.length > 0 ? 1 : 0 });
  if (open.length === 0) return;
  const standing = `not done were ${listSome(open.map((job) => `${job.name} (${job.state})`))}`;
  reportLate(work, { run, definition: run.definition, warned: run.warned }, deadlineMs, standing, run);
}

function reportLate(
  work: Work,
  late: Lateness & { warned: 0 | 1 },
  deadlineMs: number,
  standing: string,
  subject: Subject,
): void {
  const time = formatLocal(deadlineMs, late.run.timezone);
  const report = message("deadlineMissed", { time, standing, note: lateNote(work, late) });
  work.log(report, subject);
  if (!late.warned) sendLate(work, late, report, subject);
}

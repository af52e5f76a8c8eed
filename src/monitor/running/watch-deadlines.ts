import { message } from "../../messages/message.ts";
import { listSome } from "../../messages/wording.ts";
import { type JobRow, jobsOfRun, jobsWithAlarm } from "../../store/queries/jobs.ts";
import { namesOfRun, type Run, runsWithAlarm } from "../../store/queries/runs.ts";
import { updateRunRow } from "../../store/queries/states.ts";
import { durationMs, formatDuration, SECOND_MS } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { usualMs } from "../activation/usual-time.ts";
import type { RunningJob } from "../core/job.ts";
import { type ActiveJob, stepOf, subjectOf } from "../core/job.ts";
import { alarmOf } from "../core/job-alarm.ts";
import { JOBS_PER_PHASE, reread, updateJob, updateRun } from "../core/job-rows.ts";
import type { Subject } from "../core/subject.ts";
import type { Work } from "../core/work.ts";
import { stopJob } from "../ending/stop-job.ts";
import { endIfTooLate } from "../ending/too-late.ts";
import { withJob } from "../ending/with-job.ts";
import { type Lateness, lateNote, sendLate } from "../outbox/late-message.ts";
import { confirmService } from "./service-jobs.ts";
import { continueJob } from "./start-job.ts";

/** Reports what has missed its deadline, once, and ends the jobs that are past their latest start or timeout. */
export function watchDeadlines(work: Work): void {
  const due = { nowMs: work.nowMs, limit: JOBS_PER_PHASE };
  for (const { id } of jobsWithAlarm(work.store, due)) withJob(work, id, (job) => soundAlarm(work, job));
  for (const { id } of runsWithAlarm(work.store, due)) {
    updateRunRow(work.store, id, { alarmAt: null });
    work.contain(namesOfRun(work.store, { id }) ?? {}, () => soundRunAlarm(work, work.run(id)));
  }
}

/** Judged by the time of its end, which may have been while the monitor was down. */
function isDoneBy({ state, step, endedAt }: Pick<JobRow, "state" | "step" | "endedAt">, deadlineMs: number): boolean {
  if (state === "standby" || state === "deactivated") return true;
  return (state === "ok" || step === "judge" || step === "judging") && endedAt !== null && endedAt <= deadlineMs;
}

/** A start that may yet be withdrawn is not late. */
function notBeforeStart({ nowMs }: Work, startsAt: number): { alarmAt: number } {
  return { alarmAt: Math.max(startsAt, nowMs + SECOND_MS) };
}

function soundAlarm(work: Work, due: ActiveJob): void {
  if (due.run.startsAt !== null) return void updateJob(work, due, notBeforeStart(work, due.run.startsAt));
  const { nowMs } = work;
  const { startService, timeout = "" } = due.definition;
  if (due.state === "waiting") endIfTooLate(work, due);
  else if (due.state === "running" && nowMs >= (due.timeoutAt ?? Infinity)) {
    if (startService) confirmService(work, due, startService.name);
    else if (isDummyThrough(due)) continueJob(work, due);
    else stopJob(work, due, message("jobTimedOut", { timeout }), "own");
  }
  let job = reread(work, due);
  if (job.state === "running" && nowMs >= (job.overdueAt ?? Infinity)) job = flagOverdue(work, job);
  const { deadlineAt } = job;
  if (deadlineAt !== null && !job.late && nowMs >= deadlineAt && !isDoneBy({ ...job, step: stepOf(job) }, deadlineAt)) {
    job = updateJob(work, job, { late: 1 });
    const standing = job.state === "ok" ? "it ended after that" : `it is ${job.state} (${job.message})`;
    reportLate(work, job, deadlineAt, standing, subjectOf(job));
  }
  updateJob(work, job, { alarmAt: alarmOf(job, nowMs) });
}

/** After downtime both times may have passed, and the earlier one counts. */
function isDummyThrough({ definition: { dummy, estimate = "0s" }, startedAt, timeoutAt }: RunningJob): boolean {
  return dummy === true && startedAt + durationMs(estimate) <= (timeoutAt ?? Infinity);
}

function flagOverdue(work: Work, job: RunningJob): RunningJob {
  const [elapsed, usual] = [work.nowMs - job.startedAt, usualMs(work.store, job.run, job.definition) ?? 0];
  if (job.endedAt === null)
    work.log(message("jobOverdue", { elapsed: formatDuration(elapsed), usual: formatDuration(usual) }), subjectOf(job));
  return updateJob(work, job, { overdueAt: null, overdue: job.endedAt === null ? 1 : 0 });
}

function soundRunAlarm(work: Work, run: Run): void {
  if (run.startsAt !== null) return void updateRun(work, run, notBeforeStart(work, run.startsAt));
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

import { formatDuration, MINUTE_MS, SECOND_MS } from "../calendar/duration.ts";
import { formatLocal } from "../calendar/zoned-time.ts";
import { message } from "../messages/message.ts";
import { errorText } from "../messages/wording.ts";
import { updateRow } from "../store/query.ts";
import { type Run, runsWithOutlook } from "../store/runs.ts";
import { isStorageError } from "../store/store.ts";
import { subjectOf } from "./active-job.ts";
import { type Lateness, lateNote, sendLate } from "./late-message.ts";
import { describeRoot, type Expectation, Outlook } from "./outlook.ts";
import { jobsAndSetters } from "./setters.ts";
import type { Subject, Work } from "./work.ts";

const RUNS_PER_CYCLE = 20;
/** A look costs in proportion to the run's size, so a large run is looked at less often. */
const PAUSE_MS_PER_JOB = 5;

/**
 * Reports a deadline as soon as it cannot be met, once. An expected end recedes no faster than time passes, unless
 * something happens; so a run is looked at when its slack would be used up, and after each tenth of that.
 */
export function warnEarly(work: Work): void {
  const due = runsWithOutlook(work.store, { nowMs: work.nowMs, limit: RUNS_PER_CYCLE });
  const outlook = new Outlook(work);
  for (const { id } of due) {
    updateRow(work.store, "runs", id, { outlookAt: null });
    try {
      work.isolate(() => lookAhead(work, work.run(id), outlook));
    } catch (error) {
      if (isStorageError(error)) throw error;
      work.log(message("internalError", { error: errorText(error) }), work.run(id));
    }
  }
}

function lookAhead(work: Work, run: Run, outlook: Outlook): void {
  const { store, nowMs } = work;
  const { jobs } = jobsAndSetters(work, run.id);
  const isAhead = (deadlineAt: number | null): deadlineAt is number => deadlineAt !== null && deadlineAt > nowMs;
  let slackMs = Infinity;
  const watch = (deadlineMs: number, { endMs, root }: Expectation, late: Lateness, subject: Subject): boolean => {
    if (!root) return false;
    if (endMs <= deadlineMs) {
      slackMs = Math.min(slackMs, deadlineMs - endMs);
      return false;
    }
    const [time, end] = [formatLocal(deadlineMs, run.timezone), formatLocal(endMs, run.timezone)];
    const report = message("deadlineUnreachable", {
      time,
      end,
      by: formatDuration(endMs - deadlineMs),
      cause: describeRoot(work, root),
      note: lateNote(work, late),
    });
    work.log(report, subject);
    sendLate(work, late, report, subject);
    return true;
  };
  for (const job of jobs) {
    if (isAhead(job.deadlineAt) && !job.warned && watch(job.deadlineAt, outlook.ofJob(job), job, subjectOf(job)))
      updateRow(store, "jobs", job.id, { warned: 1 });
  }
  if (
    isAhead(run.deadlineAt) &&
    !run.warned &&
    watch(run.deadlineAt, outlook.ofRun(run.id), { run, definition: run.definition }, run)
  ) {
    updateRow(store, "runs", run.id, { warned: 1 });
    run.warned = 1;
  }
  const pauseMs = Math.max(
    Math.min(slackMs + SECOND_MS, Math.max(MINUTE_MS, slackMs / 10)),
    jobs.length * PAUSE_MS_PER_JOB,
  );
  if (slackMs < Infinity) updateRow(store, "runs", run.id, { outlookAt: nowMs + pauseMs });
}

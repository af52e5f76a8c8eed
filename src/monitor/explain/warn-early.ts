import { message } from "../../messages/message.ts";
import { namesOfRun, type Run, runsDueForWarning } from "../../store/queries/runs.ts";
import { updateJobRow, updateRunRow } from "../../store/queries/states.ts";
import { formatDuration, MINUTE_MS, SECOND_MS } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { subjectOf } from "../core/job.ts";
import type { Subject } from "../core/subject.ts";
import type { Work } from "../core/work.ts";
import { type Lateness, lateNote, sendLate } from "../outbox/late-message.ts";
import { describeRoot, type Expectation, ExpectedEnds } from "./expected-ends.ts";
import { jobsAndSetters } from "./setters.ts";

const RUNS_PER_CYCLE = 20;
/** A look costs in proportion to the run's size, so a large run is looked at less often. */
const PAUSE_MS_PER_JOB = 5;

/**
 * Reports a deadline as soon as it cannot be met, once. An expected end recedes no faster than time passes, unless
 * something happens; so a run is looked at when its slack would be used up, and after each tenth of that; a young one sooner.
 */
export function warnEarly(work: Work): void {
  const due = runsDueForWarning(work.store, { nowMs: work.nowMs, limit: RUNS_PER_CYCLE });
  const ends = new ExpectedEnds(work);
  for (const { id } of due) {
    updateRunRow(work.store, id, { earlyWarningAt: null });
    work.contain(namesOfRun(work.store, { id }) ?? {}, () => lookAhead(work, work.run(id), ends));
  }
}

function lookAhead(work: Work, run: Run, ends: ExpectedEnds): void {
  const { store, nowMs } = work;
  const { jobs } = jobsAndSetters(work, run.id);
  const isAhead = (deadlineAt: number | null): deadlineAt is number => deadlineAt !== null && deadlineAt > nowMs;
  let slackMs = Infinity;
  /** Returns whether it stands as warned of now. One that can be met again is watched anew. */
  const watch = (
    deadlineMs: number,
    { endMs, root }: Expectation,
    late: Lateness & { warned: 0 | 1 },
    subject: Subject,
  ): 0 | 1 => {
    if (root) slackMs = Math.min(slackMs, endMs <= deadlineMs ? deadlineMs - endMs : MINUTE_MS);
    if (!root || endMs <= deadlineMs) return 0;
    if (late.warned) return 1;
    const [time, end] = [formatLocal(deadlineMs, run.timezone), formatLocal(endMs, run.timezone)];
    const report = message("deadlineUnreachable", {
      time,
      end,
      by: formatDuration(endMs - deadlineMs),
      cause: describeRoot(work, root, run),
      note: lateNote(work, late),
    });
    work.log(report, subject);
    sendLate(work, late, report, subject);
    return 1;
  };
  for (const job of jobs) {
    const warned = isAhead(job.deadlineAt) ? watch(job.deadlineAt, ends.ofJob(job), job, subjectOf(job)) : job.warned;
    if (warned !== job.warned) updateJobRow(store, job.id, job.state, { warned });
  }
  if (isAhead(run.deadlineAt)) {
    run.warned = watch(
      run.deadlineAt,
      ends.ofRun(run.id),
      { run, definition: run.definition, warned: run.warned },
      run,
    );
    updateRunRow(store, run.id, { warned: run.warned });
  }
  const pauseMs = Math.max(
    Math.min(slackMs + SECOND_MS, Math.max(MINUTE_MS, Math.min(Math.round(slackMs / 10), nowMs - run.activatedAt))),
    jobs.length * PAUSE_MS_PER_JOB,
  );
  if (slackMs < Infinity) updateRunRow(store, run.id, { earlyWarningAt: nowMs + pauseMs });
}

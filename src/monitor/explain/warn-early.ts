import { message } from "../../messages/message.ts";
import { errorText } from "../../messages/wording.ts";
import { hasBatches } from "../../store/queries/jobs-in-bulk.ts";
import type { Run } from "../../store/queries/runs.ts";
import { namesOfRun, runsDueForWarning } from "../../store/queries/runs.ts";
import { updateJobRow, updateRunRow } from "../../store/queries/states.ts";
import { formatDuration, MINUTE_MS, SECOND_MS } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { subjectOf } from "../core/job.ts";
import { findJob, isLargeRun } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { settleRuns } from "../life-cycle/settle-runs.ts";
import { lateNote, sendLate } from "../outbox/late-message.ts";
import type { Assessment, Turn } from "./assess-deadlines.ts";
import { assessDeadlines, slackLeftMs } from "./assess-deadlines.ts";
import { ExpectedEnds } from "./expected-ends.ts";

const RUNS_PER_CYCLE = 20;
/** A look costs in proportion to the run's size, so a large run is looked at less often. */
const PAUSE_MS_PER_JOB = 5;

/**
 * Reports a deadline as soon as it cannot be met, once. An expected end recedes no faster than time passes, unless
 * something happens; so a run is looked at when its slack would be used up, and after each tenth of that; a young one sooner.
 */
export function warnEarly(work: Work): void {
  const due = runsDueForWarning(work.store, { nowMs: work.nowMs, limit: RUNS_PER_CYCLE });
  // Settling a run drops its basis, so that comes first.
  if (due.length > 0) settleRuns(work);
  const ends = new ExpectedEnds(work);
  for (const { id } of due) {
    updateRunRow(work.store, id, { earlyWarningAt: null });
    work.contain(namesOfRun(work.store, { id }) ?? {}, () => lookAhead(work, work.run(id), ends));
  }
}

/** It does not count as a change of the run. */
function note(work: Work, run: Run, columns: Partial<Pick<Run, "earlyWarningAt" | "warningBasis" | "warned">>): void {
  updateRunRow(work.store, run.id, columns);
  Object.assign(run, columns);
}

function nextLookMs({ nowMs }: Work, run: Run, slackMs: number, jobCount = 0): number {
  const usualMs = Math.max(MINUTE_MS, Math.min(Math.round(slackMs / 10), nowMs - run.activatedAt));
  return nowMs + Math.max(Math.min(slackMs + SECOND_MS, usualMs), jobCount * PAUSE_MS_PER_JOB);
}

function lookAhead(work: Work, run: Run, ends: ExpectedEnds): void {
  const { engine, nowMs } = work;
  const { reader } = engine;
  const slackMs = run.warningBasis ? slackLeftMs(work, JSON.parse(run.warningBasis), ends) : 0;
  if (slackMs > MINUTE_MS) note(work, run, { earlyWarningAt: nextLookMs(work, run, slackMs) });
  else if (hasBatches(work.store, { runId: run.id })) note(work, run, { earlyWarningAt: nowMs + SECOND_MS });
  else if (!reader || !isLargeRun(work, run)) record(work, run, assessDeadlines(work, run, ends));
  else {
    // Should the answer never come, it is asked for again.
    note(work, run, { earlyWarningAt: nowMs + MINUTE_MS });
    const deliver = (json: string): void =>
      engine.post((later) => {
        const present = later.findRun(run.id);
        if (!present) return;
        const askedForMs = present.earlyWarningAt;
        record(later, present, { ...JSON.parse(json), basis: undefined });
        // A change since the question has asked for a look of its own.
        if (askedForMs !== nowMs + MINUTE_MS) note(later, present, { earlyWarningAt: askedForMs });
      });
    const failed = (error: unknown): void =>
      engine.post((later) => later.log(message("internalError", { error: errorText(error) }), run));
    work.afterCommit(() => engine.track(reader.read({ deadlinesOf: run.id }).then(deliver, failed)));
  }
}

function record(work: Work, run: Run, { slackMs, jobCount, turns, basis }: Assessment): void {
  for (const turn of turns) takeTurn(work, run, turn);
  note(work, run, {
    earlyWarningAt: slackMs === undefined ? null : nextLookMs(work, run, slackMs, jobCount),
    warningBasis: basis ? JSON.stringify(basis) : null,
  });
}

/** One that can be met again is watched anew. */
function takeTurn(work: Work, run: Run, { jobId, miss }: Turn): void {
  const job = jobId === undefined ? undefined : findJob(work, jobId);
  const warned = miss ? 1 : 0;
  const isOutdated = (job ?? run).warned === warned || (miss && (job ? job.state === "ok" : run.state === "ok"));
  if (isOutdated || (miss && miss.deadlineMs !== (job ?? run).deadlineAt) || (jobId !== undefined && !job)) return;
  if (job) updateJobRow(work.store, job.id, job.state, { warned });
  else note(work, run, { warned });
  if (!miss) return;
  const [late, subject] = job ? [job, subjectOf(job)] : [{ run, definition: run.definition }, run];
  const report = message("deadlineUnreachable", {
    time: formatLocal(miss.deadlineMs, run.timezone),
    end: formatLocal(miss.endMs, run.timezone),
    by: formatDuration(miss.endMs - miss.deadlineMs),
    cause: miss.cause,
    note: lateNote(work, late),
  });
  work.log(report, subject);
  sendLate(work, late, report, subject);
}

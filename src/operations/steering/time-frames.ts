import type { z } from "zod";
import { MOMENT_FORMS, parseMoment } from "../../calendar/time-frame.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import { fields, text } from "../../definitions/base/values.ts";
import { FRAME_KEYS, type FrameKey } from "../../definitions/kinds/time-frame.ts";
import { type Message, message } from "../../messages/message.ts";
import { invalid, Refusal, wrongState } from "../../messages/refusal.ts";
import { cite, listSome } from "../../messages/wording.ts";
import { type ActiveJob, type JobIn, subjectOf } from "../../monitor/core/job.ts";
import { allJobs, recheckJob, updateJob, updateRun } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { hasMissedLatestStart } from "../../monitor/life-cycle/job-life.ts";
import { reopenInTime } from "../../monitor/life-cycle/job-steering.ts";
import type { Run } from "../../store/queries/runs.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { jobAddress, requireJob, requireRun, runAddress } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { withCopies } from "./related-jobs.ts";

export function requireMoment(typed: string, on: Parameters<typeof parseMoment>[1]): number {
  const instantMs = parseMoment(typed.trim(), on);
  if (instantMs === undefined) throw invalid(`${cite(typed)} is not a time; write it like ${MOMENT_FORMS}`);
  return instantMs;
}

const moment = text.optional().describe(`${MOMENT_FORMS}; a time alone is on the business date. "none" removes it.`);
const frameFields = fields({ earliestStart: moment, latestStart: moment, deadline: moment });

type Changes = Partial<Record<`${FrameKey}At`, number | null>>;

function readChanges(work: Work, run: Run, input: z.output<typeof frameFields>): { changes: Changes; note: Message } {
  const changes: Changes = {};
  const notes = FRAME_KEYS.flatMap((key) => {
    const typed = input[key];
    if (typed === undefined) return [];
    const instantMs = typed.toLowerCase() === "none" ? null : requireMoment(typed, { ...run, nowMs: work.nowMs });
    changes[`${key}At`] = instantMs;
    return `${key} ${instantMs === null ? "none" : formatLocal(instantMs, run.timezone)}`;
  });
  if (notes.length === 0) throw invalid(`give at least one of ${FRAME_KEYS.join(", ")}`);
  requireOrder(formatAddress(run), changes, changes);
  return { changes, note: message("timeFrameChanged", { changes: notes.join(", ") }) };
}

/** Only what is changed is held to the order, so that one time can be mended while another is long past. */
function requireOrder(what: string, times: Changes, changes: Changes): void {
  for (const [index, earlier] of FRAME_KEYS.entries()) {
    for (const later of FRAME_KEYS.slice(index + 1)) {
      const isChanged = `${later}At` in changes || (later === "latestStart" && `${earlier}At` in changes);
      if (isChanged && (times[`${later}At`] ?? Infinity) < (times[`${earlier}At`] ?? -Infinity)) {
        throw new Refusal("invalid", message("timesOutOfOrder", { what, earlier, later }));
      }
    }
  }
}

export const mayYetStart = (job: ActiveJob): boolean =>
  job.state === "waiting" || job.state === "held" || mayBeReopened(job);

/** The recovery that a recovery job was called up for is over once that job has failed. */
const mayBeReopened = (job: ActiveJob): job is JobIn<"not-ok"> =>
  hasMissedLatestStart(job) && !job.definition.recoveryOnly;

/** The jobs that a change of the run's start times is for. */
export function jobsToRetime(work: Work, run: Run): ActiveJob[] {
  return allJobs(work, run).filter((job) => mayYetStart(job) || job.state === "standby");
}

/** As at activation, a run's latest start is not for a recovery job, nor for one that is not due. */
function shareOf({ definition }: ActiveJob, starts: Changes): Changes {
  const { recoveryOnly, temporaryDummy } = definition.skipped?.definition ?? definition;
  const { latestStartAt, ...others } = starts;
  return recoveryOnly || temporaryDummy ? others : starts;
}

/** A cyclic job's own `until` bounds its latest start, unless the run ignores time frames. */
function withinUntil({ definition, latestStartAt }: ActiveJob, wanted: Changes): Changes {
  const untilMs = definition.cyclic?.until ? definition.cyclicUntilMs : undefined;
  if (!("latestStartAt" in wanted) || untilMs === undefined || (latestStartAt ?? Infinity) > untilMs) return wanted;
  return { ...wanted, latestStartAt: Math.min(wanted.latestStartAt ?? Infinity, untilMs) };
}

export function changeJob(work: Work, job: ActiveJob, wanted: Changes): void {
  // A multiplied job only waits for its copies, which have the times.
  const changes = job.definition.copies ? { ...wanted, latestStartAt: null } : wanted;
  requireOrder(formatAddress(subjectOf(job)), { ...job, ...changes }, changes);
  const { cyclic } = job.definition;
  const cyclicUntilMs = cyclic && !cyclic.until && !cyclic.count && changes.latestStartAt;
  const changed = updateJob(work, job, {
    ...changes,
    ...(cyclicUntilMs && { definition: { ...job.definition, cyclicUntilMs } }),
    ...("earliestStartAt" in changes && { askedStartAt: changes.earliestStartAt ?? 0 }),
    ...("deadlineAt" in changes && { late: 0, warned: 0 }),
  });
  if (job.run.earlyWarningAt !== work.nowMs) updateRun(work, job.run, { earlyWarningAt: work.nowMs });
  if (mayBeReopened(changed) && (changed.latestStartAt ?? Infinity) >= work.nowMs) reopenInTime(work, changed);
  else recheckJob(work, changed);
}

export const setJobTimeFrame = operation({
  summary: "Change the times of an active job. A later latest start lets a job that missed it wait again",
  input: fields({ ...jobAddress, ...frameFields.shape }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const job = requireJob(work, actor, input);
      const { changes, note } = readChanges(work, job.run, input);
      const changesStart = "earliestStartAt" in changes || "latestStartAt" in changes;
      const open = withCopies(work, job).filter((one) => (changesStart ? mayYetStart(one) : one.state !== "ok"));
      if (open.length === 0) {
        throw wrongState("change the time frame of", formatAddress(subjectOf(job)), `it is ${job.state}`);
      }
      for (const one of open) changeJob(work, one, withinUntil(one, changes));
      const repeated = changes.latestStartAt ? open.filter(({ nextStart }) => nextStart === "repetition") : [];
      const caveat =
        repeated.length > 0
          ? `; no latest start binds a job that is repeated: ${listSome(repeated.map(({ name }) => name))}`
          : "";
      return done(work, { ...note, text: note.text + caveat }, subjectOf(job));
    }),
});

export const setRunTimeFrame = operation({
  summary: "Change a run's deadline, and the start times of all its jobs that have not started",
  input: fields({ ...runAddress, ...frameFields.shape }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const run = requireRun(work, actor, input);
      const { changes, note } = readChanges(work, run, input);
      const { deadlineAt, ...starts } = changes;
      const open = jobsToRetime(work, run);
      if (run.state === "ok" || (deadlineAt === undefined && !open.some(mayYetStart))) {
        throw wrongState("change the time frame of", formatAddress(run), "none of its jobs has yet to start");
      }
      if (deadlineAt !== undefined)
        updateRun(work, run, { deadlineAt, alarmAt: deadlineAt, late: 0, warned: 0, earlyWarningAt: work.nowMs });
      for (const job of open) {
        const share = shareOf(job, starts);
        if (Object.keys(share).length > 0) changeJob(work, job, withinUntil(job, share));
      }
      return done(work, note, run);
    }),
});

import { ENDED_OK } from "../../end-of-job/judge.ts";
import { message } from "../../messages/message.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import type { WaitingJob } from "../core/job.ts";
import { subjectOf } from "../core/job.ts";
import { tooLateToStartMs } from "../core/job-alarm.ts";
import type { Work } from "../core/work.ts";
import { lateNote, sendLate } from "../outbox/late-message.ts";
import { endJob } from "./end-job.ts";
import { okActionsReadSysout, searchLastSysout } from "./examine-attempt.ts";
import { offload } from "./with-job.ts";

/** Ends a job whose time for its next start has passed, and says whether it has. One of an early run waits for its start. */
export function endIfTooLate(work: Work, job: WaitingJob): boolean {
  if (work.nowMs < tooLateToStartMs(job) || !work.isClockTrusted || job.run.startsAt !== null) return false;
  if (job.nextStart === "cycle") endCycles(work, job);
  else {
    const time = formatLocal(job.latestStartAt ?? 0, job.run.timezone);
    const report = message("latestStartPassed", { time, note: lateNote(work, job) });
    sendLate(work, job, report, subjectOf(job));
    endJob(work, job, { ok: false, message: report }, { restart: "person" });
  }
  return true;
}

/** The cycle before was the last, so the job ends as it would have then. */
function endCycles(work: Work, job: WaitingJob): void {
  if (!okActionsReadSysout(job)) return void endJob(work, job, ENDED_OK);
  offload(
    work,
    job,
    "probing",
    () => searchLastSysout(work.engine, job),
    (later, current, found) => endJob(later, current, ENDED_OK, { found }),
  );
}

import { message } from "../messages/message.ts";
import { attemptOf, launchOfAttempt, recordEnd } from "../store/attempts.ts";
import { deleteErrand, outboxEntries } from "../store/outbox.ts";
import { takeActivationAnswer } from "./activation-exit.ts";
import { closeJob, forJobsIn } from "./active-job.ts";
import { errandOf, errandTarget } from "./run-errands.ts";
import type { Work } from "./work.ts";

const ALL = Number.MAX_SAFE_INTEGER;

/** Ends what a restore has marked. It may have been done after the backup, so nothing of it is done again. */
export function settleRestored(work: Work): void {
  const { store, nowMs } = work;
  for (const step of ["executing", "calling", "judge"] as const) {
    forJobsIn(work, step, ALL, (job) => {
      const attempt = attemptOf(store, job.id, job.attempt);
      const reason = launchOfAttempt(attempt).restored?.lost;
      if (reason === undefined) return;
      if (attempt.endedAt === null) recordEnd(store, attempt, attempt.startedAt, nowMs, { kind: "lost", reason });
      closeJob(work, job, "not-ok", message("jobLost", { reason }));
    });
  }
  for (const row of outboxEntries(store, { limit: ALL })) {
    const errand = errandOf(row);
    if (!("restored" in errand)) continue;
    const reason = "it was in the outbox of a restored backup and may have been done since, so it is dropped";
    const action = "notice" in errand ? `message to ${errandTarget(errand)}` : errandTarget(errand);
    deleteErrand(store, row);
    work.log(message("actionFailed", { action, reason }), row);
    if (errand.kind === "activation-exit")
      takeActivationAnswer(work, errand.runId, errand.routine, { failure: reason });
  }
}

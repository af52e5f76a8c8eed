import { message } from "../messages/message.ts";
import { attemptOf, recordEnd } from "../store/queries/attempts.ts";
import { outboxEntries } from "../store/queries/outbox.ts";
import { takeActivationAnswer } from "./activation/activation-exit.ts";
import { launchOfAttempt } from "./core/attempt.ts";
import type { Work } from "./core/work.ts";
import { forJobsIn } from "./ending/with-job.ts";
import { closeNotOk } from "./life-cycle/job-life.ts";
import { removeFromOutbox } from "./outbox/queues.ts";
import { taskOf, taskTarget } from "./run-outbox.ts";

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
      closeNotOk(work, job, "fail", message("jobLost", { reason }), "person");
    });
  }
  for (const row of outboxEntries(store, "all", ALL)) {
    const task = taskOf(row);
    if (!("restored" in task)) continue;
    const reason = "it was in the outbox of a restored backup and may have been done since, so it is dropped";
    const action = "notice" in task ? `message to ${taskTarget(task)}` : taskTarget(task);
    removeFromOutbox(work, row);
    work.log(message("actionFailed", { action, reason }), row);
    if (task.kind === "activation-exit") takeActivationAnswer(work, task.runId, task.routine, { failure: reason });
  }
}

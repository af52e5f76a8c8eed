import { formatAddress } from "../../definitions/base/names.ts";
import { message } from "../../messages/message.ts";
import type { Doubt } from "../../nodes/node.ts";
import { findAttempt, noteDoubt } from "../../store/queries/attempts.ts";
import { promptMailboxOf } from "../activation/run-prompts.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import { updateJob } from "../core/job-rows.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { sendMessage } from "../outbox/send-message.ts";

/* An attempt in doubt stays running, with all that it holds. Only its node, or a person with `settle`, ends that. */

export function doubtAbout(
  { store }: Work,
  { id: jobId, attempt }: Pick<ActiveJob, "id" | "attempt">,
): string | undefined {
  return findAttempt(store, { jobId, attempt })?.doubt ?? undefined;
}

/** A person is asked once for as long as the doubt lasts, however its cause is worded and however often the daemon starts. */
export function askAbout(work: Work, job: ActiveJob, attempt: number, node: string, doubt: Doubt): void {
  const subject = subjectOf(job);
  const address = formatAddress(subject);
  const question =
    doubt.of === "submission"
      ? message("submissionInDoubt", { node, job: address })
      : message("jobInDoubt", { node, job: address, reason: doubt.reason });
  const isNew = doubtAbout(work, { id: job.id, attempt }) === undefined;
  noteDoubt(work.store, { jobId: job.id, attempt, doubt: question.text });
  if (job.state === "running" && job.attempt === attempt) updateJob(work, job, { message: question.text });
  if (!isNew) return;
  work.log(question, subject);
  sendMessage(work, { to: [promptMailboxOf(work, job.run)], text: question.text }, subject);
}

/** Returns whether there was one. */
export function endDoubt(work: Work, job: ActiveJob, attempt: number, node: string): boolean {
  if (doubtAbout(work, { id: job.id, attempt }) === undefined) return false;
  noteDoubt(work.store, { jobId: job.id, attempt, doubt: null });
  work.log(message("doubtEnded", { node }), subjectOf(job));
  return true;
}

export function doubtWait(work: Work, job: ActiveJob): Wait | undefined {
  const doubt = doubtAbout(work, job);
  return doubt === undefined
    ? undefined
    : { kind: "node", name: job.node ?? "", text: `its node's word, or yours. ${doubt}` };
}

import { formatAddress } from "../../definitions/base/names.ts";
import { describeOutcome } from "../../end-of-job/outcome.ts";
import { type Message, message } from "../../messages/message.ts";
import type { AttemptEnd, AttemptListener, Launch } from "../../nodes/node.ts";
import { crashPointsAround } from "../../store/engine/crash-point.ts";
import { attemptOf, recordEnd } from "../../store/queries/attempts.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import { deleteService, serviceOfAttempt } from "../../store/queries/services.ts";
import { maskText } from "../../symbols/mask.ts";
import { formatDuration } from "../../time/duration.ts";
import { launchOfAttempt } from "../core/attempt.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { stopOf, updateJob, withJob } from "../ending/with-job.ts";
import { nodeNamed } from "../nodes/reach-node.ts";
import { doubtNode } from "../nodes/watch-nodes.ts";
import { sendMessage } from "../outbox/send-message.ts";
import { hiddenFor, withSecrets } from "../symbols/secrets.ts";
import { setVariablesOfJob } from "../symbols/variables.ts";

export function serviceTopic(id: number): string {
  return `service ${id}`;
}

/** After the commit, hands an attempt to the node, and brings what the node reports into a cycle. */
export function followAttempt(
  work: Work,
  { id, attempt }: { id: number; attempt: number },
  launch: Launch,
  stopGraceMs?: number,
): void {
  const { engine } = work;
  const report = (handle: (work: Work, job: ActiveJob) => void): void =>
    engine.post((later) => withJob(later, id, (job) => handle(later, job)));
  const ended = (later: Work, job: ActiveJob, end: AttemptEnd): void => {
    if (job.definition.startService) noteServiceEnd(later, job, attempt, end);
    if (job.attempt === attempt && job.step === "executing") noteEnd(later, job, end);
  };
  const { node } = launch;
  const whileExecuting = (handle: (work: Work, job: ActiveJob) => void): void =>
    report((later, job) => job.attempt === attempt && job.step === "executing" && handle(later, job));
  const listener: AttemptListener = {
    ended: (end) => report((later, job) => ended(later, job, end)),
    delayed: (reason) =>
      whileExecuting((later, job) => {
        if (!node) return void announce(later, job, message("submissionDelayed", { reason }));
        doubtNode(later, node);
        announce(later, job, message("jobOutOfReach", { node, reason }));
      }),
    noted: (standing) =>
      whileExecuting(
        (later, job) => job.stop === null && job.message !== standing && updateJob(later, job, { message: standing }),
      ),
    inDoubt: () => whileExecuting((later, job) => askOperator(later, job, node ?? "")),
  };
  work.afterCommit(() => nodeNamed(engine, node).follow(withSecrets(engine, launch), listener, stopGraceMs));
}

/** Returns whether it is news. */
function announce(work: Work, job: ActiveJob, note: Message): boolean {
  if (job.message === note.text) return false;
  updateJob(work, job, { message: note.text });
  work.log(note, subjectOf(job));
  return true;
}

function askOperator(work: Work, job: ActiveJob, node: string): void {
  const { run } = job;
  const question = message("submissionInDoubt", { node, job: formatAddress(subjectOf(job)) });
  if (announce(work, job, question))
    sendMessage(work, { to: [run.definition.promptMailbox ?? run.owner], text: question.text }, subjectOf(job));
}

/** Records the end of the job's present attempt, and has it judged. */
export function noteEnd(
  work: Work,
  job: ActiveJob,
  { outcome, startedAtMs, endedAtMs, variables, isUndisturbed }: AttemptEnd,
): void {
  // A timeout that could not reach the job must not have finished work repeated.
  if (isUndisturbed && outcome.kind === "exited" && stopOf(job)?.mayRepeat) updateJob(work, job, { stop: null });
  const startedAt = startedAtMs ?? job.startedAt ?? endedAtMs;
  const endedAt = Math.max(startedAt, endedAtMs);
  recordEnd(work.store, { jobId: job.id, attempt: job.attempt }, startedAt, endedAt, outcome);
  updateJob(work, job, { step: "judge", startedAt, endedAt, timeoutAt: null });
  if ("cpuMs" in outcome) {
    const [elapsed, cpu] = [formatDuration(endedAt - startedAt), formatDuration(outcome.cpuMs)];
    work.log(message("jobExited", { how: describeOutcome(outcome), elapsed, cpu }), subjectOf(job));
  }
  crashPointsAround("end", work);
  if (!variables) return;
  const hidden = hiddenFor(work.engine, job.run, launchOfAttempt(attemptOf(work.store, job.id, job.attempt)));
  setVariablesOfJob(work, maskText(variables, hidden), subjectOf(job));
}

function noteServiceEnd(work: Work, job: ActiveJob, attempt: number, { outcome, endedAtMs }: AttemptEnd): void {
  const service = serviceOfAttempt(work.store, { jobId: job.id, attempt });
  if (!service) return;
  recordEnd(work.store, { jobId: job.id, attempt }, service.startedAt, endedAtMs, outcome);
  deleteService(work.store, service);
  wakeTopic(work.store, { topic: serviceTopic(service.id) });
  const how = `${service.stopGraceMs === null ? "ended by itself" : "was stopped"}: ${describeOutcome(outcome)}`;
  work.log(message("serviceEnded", { service: service.name, how }), subjectOf(job));
}

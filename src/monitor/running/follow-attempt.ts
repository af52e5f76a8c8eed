import { formatAddress } from "../../definitions/base/names.ts";
import { type Message, message } from "../../messages/message.ts";
import type { AttemptEnd, AttemptListener, Launch } from "../../nodes/node.ts";
import { TOO_LATE } from "../../nodes/node.ts";
import { crashPointsAround } from "../../store/engine/crash-point.ts";
import { attemptOf } from "../../store/queries/attempts.ts";
import { maskText } from "../../symbols/mask.ts";
import { promptMailboxOf } from "../activation/run-prompts.ts";
import { launchOfAttempt } from "../core/attempt.ts";
import { insist } from "../core/insist.ts";
import type { RunningJob } from "../core/job.ts";
import { type ActiveJob, isInStep, subjectOf } from "../core/job.ts";
import { updateJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { withJob } from "../ending/with-job.ts";
import { endAttempt, putBack } from "../life-cycle/job-life.ts";
import { nodeNamed } from "../nodes/reach-node.ts";
import { noteServiceEnd } from "../nodes/services.ts";
import { doubtNode } from "../nodes/watch-nodes.ts";
import { sendMessage } from "../outbox/send-message.ts";
import { writersOfOutput } from "../rights/writers.ts";
import { hiddenFor, withSecrets } from "../symbols/secrets.ts";
import { setVariablesOfJob } from "../symbols/variables.ts";

/** After the commit, hands an attempt to the node, and brings what the node reports into a cycle. */
export function followAttempt(
  work: Work,
  { id, attempt }: { id: number; attempt: number },
  launch: Launch,
  stopGraceMs?: number,
): void {
  const { engine } = work;
  const { node } = launch;
  const isCurrent = (job: ActiveJob): job is RunningJob => job.attempt === attempt && isInStep(job, "executing");
  const whileExecuting = (handle: (work: Work, job: RunningJob) => void): void =>
    engine.post((later) => withJob(later, id, (job) => isCurrent(job) && handle(later, job)));
  const ended = (later: Work, job: ActiveJob, end: AttemptEnd): void => {
    if ((job.definition.skipped?.definition ?? job.definition).startService)
      insist(
        later,
        () => subjectOf(job),
        (present) => noteServiceEnd(present, job, attempt, end),
      );
    if (isCurrent(job)) noteEnd(later, job, end);
  };
  const listener: AttemptListener = {
    ended: (end, onStored) =>
      engine.post((later) => {
        withJob(later, id, (job) => ended(later, job, end), true);
        if (onStored) later.afterCommit(onStored);
      }),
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
    sendMessage(work, { to: [promptMailboxOf(work, run)], text: question.text }, subjectOf(job));
}

/** Takes a node's word on the end of the job's present attempt. */
export function noteEnd(work: Work, job: RunningJob, end: AttemptEnd): void {
  const { outcome, variables } = end;
  const cameTooLate = outcome.kind === "not-started" && outcome.reason === TOO_LATE && !job.stop;
  work.forNode(() => (cameTooLate ? putBack(work, job, TOO_LATE, null) : endAttempt(work, job, end)));
  crashPointsAround("end", work);
  if (!variables) return;
  const hidden = hiddenFor(work.engine, job.run, launchOfAttempt(attemptOf(work.store, job.id, job.attempt)));
  setVariablesOfJob(work, maskText(variables, hidden), writersOfOutput(work.store, job.run), subjectOf(job));
}

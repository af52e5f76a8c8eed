import { type Message, message } from "../../messages/message.ts";
import type { AttemptEnd, AttemptListener, Launch } from "../../nodes/node.ts";
import { TOO_LATE } from "../../nodes/node.ts";
import { crashPointsAround } from "../../store/engine/crash-point.ts";
import { attemptOf } from "../../store/queries/attempts.ts";
import { serviceOfAttempt } from "../../store/queries/services.ts";
import { maskText } from "../../symbols/mask.ts";
import { launchOfAttempt } from "../core/attempt.ts";
import { insist } from "../core/insist.ts";
import type { RunningJob } from "../core/job.ts";
import { type ActiveJob, isInStep, subjectOf } from "../core/job.ts";
import { updateJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { stoppingNote } from "../ending/stop-job.ts";
import { withJob } from "../ending/with-job.ts";
import { endAttempt, putBack } from "../life-cycle/job-life.ts";
import { nodeNamed } from "../nodes/reach-node.ts";
import { noteServiceEnd } from "../nodes/services.ts";
import { doubtNode } from "../nodes/watch-nodes.ts";
import { writersOfOutput } from "../rights/writers.ts";
import { hiddenFor, withSecrets } from "../symbols/secrets.ts";
import { setVariablesOfJob } from "../symbols/variables.ts";
import { askAbout, doubtAbout, endDoubt } from "./doubt.ts";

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
  // A service's attempt goes on after its job has ended.
  const whileLive = (handle: (work: Work, job: ActiveJob) => void): void =>
    engine.post((later) =>
      withJob(
        later,
        id,
        (job) => (isCurrent(job) || serviceOfAttempt(later.store, { jobId: id, attempt })) && handle(later, job),
      ),
    );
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
        if (!doubtAbout(later, job)) announce(later, job, message("jobOutOfReach", { node, reason }));
      }),
    noted: (standing) =>
      whileLive((later, job) => {
        const wasInDoubt = node !== undefined && endDoubt(later, job, attempt, node);
        if (isCurrent(job) && (job.stop === null || wasInDoubt) && job.message !== standing)
          updateJob(later, job, { message: job.stop ? stoppingNote(job.stop.reason).text : standing });
      }),
    inDoubt: (doubt) => whileLive((later, job) => askAbout(later, job, attempt, node ?? "", doubt)),
  };
  work.afterCommit(() => nodeNamed(engine, node).follow(withSecrets(engine, launch), listener, stopGraceMs));
}

function announce(work: Work, job: ActiveJob, note: Message): void {
  if (job.message === note.text) return;
  updateJob(work, job, { message: note.text });
  work.log(note, subjectOf(job));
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

import { runsOnNode } from "../../definitions/kinds/job.ts";
import { message } from "../../messages/message.ts";
import { wakeDue } from "../../store/queries/jobs.ts";
import type { JobInStep, WaitingJob } from "../core/job.ts";
import { subjectOf } from "../core/job.ts";
import { asleep, inStep, JOBS_PER_PHASE, recheckJob, updateJob } from "../core/job-rows.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { endJob, failJob, followCopies } from "../ending/end-job.ts";
import { advanceRecovery } from "../ending/recovery.ts";
import { endIfTooLate } from "../ending/too-late.ts";
import { forJobsIn, offload } from "../ending/with-job.ts";
import { noteMend } from "../life-cycle/job-life.ts";
import { slotQueueOf } from "../nodes/slots.ts";
import { leaveQueues } from "../resources/resource-queue.ts";
import { resourceWaits } from "../resources/resources.ts";
import { continueJob, startJob } from "../running/start-job.ts";
import { followSubNetwork } from "../running/sub-networks.ts";
import { scopeOf } from "../symbols/job-scope.ts";
import { areValuesChecked } from "./check-values.ts";
import { copyHoldWait } from "./holds.ts";
import type { FactInput } from "./outside-facts.ts";
import { factInputs, probeFacts } from "./outside-facts.ts";
import { unmetPrerequisites } from "./prerequisites.ts";
import { watchPrerequisites } from "./queue-watches.ts";

/** A job starts on files and routines only if they were seen to hold this recently. */
const FACTS_HOLD_MS = 1000;

/** Looks at the jobs that an event or their time has woken, and starts those that are ready, or queues them for a slot. */
export function checkPrerequisites(work: Work): void {
  wakeDue(work.store, { nowMs: work.nowMs });
  const check = (job: JobInStep<"check">): void => {
    if (job.state === "running") continueJob(work, job);
    else if (job.state === "waiting") checkWaiting(work, job);
    else if (!followSubNetwork(work, job) && !followCopies(work, job)) noteMend(work, job, null);
  };
  // A dummy ends here and wakes its successors, so a chain of them is through in one cycle.
  for (let left = JOBS_PER_PHASE, taken = 1; left > 0 && taken > 0; left -= taken) {
    taken = forJobsIn(work, "check", left, check);
  }
}

function checkWaiting(work: Work, woken: WaitingJob): void {
  if (!woken.generated) return void updateJob(work, woken, inStep("generate"));
  const hold = woken.recovery && copyHoldWait(work, woken);
  if (hold) return void sleep(work, woken, hold);
  const job = advanceRecovery(work, woken);
  if ("failure" in job) {
    if (!followSubNetwork(work, woken))
      failJob(
        work,
        woken,
        { ok: false, message: job.failure },
        { actions: job.rest, found: job.found, restart: "own" },
      );
  } else if ((!job.recovery && followSubNetwork(work, job)) || !isReady(work, job, "probing")) return;
  else if (runsOnNode(job.definition) && !job.definition.temporaryDummy) enqueue(work, job);
  else startJob(work, job);
}

/** If the job is not ready, it is ended, put to sleep, or put into `probingStep` while its files and routines are asked. */
export function isReady(work: Work, job: WaitingJob, probingStep: "probing" | "confirming"): boolean {
  if (endIfTooLate(work, job) || !areValuesChecked(work, job, probingStep)) return false;
  const [wait] = unmetPrerequisites(work, job);
  if (wait) {
    sleep(work, job, wait);
    return false;
  }
  const isFresh = job.factsHeldAt !== null && Math.abs(work.nowMs - job.factsHeldAt) <= FACTS_HOLD_MS;
  const facts = isFresh ? [] : factInputs(work, job);
  if (facts.length > 0) {
    askFacts(work, job, facts, probingStep);
    return false;
  }
  const [shortage] = resourceWaits(work, job);
  if (shortage) sleep(work, job, shortage);
  return !shortage;
}

function askFacts(work: Work, job: WaitingJob, facts: readonly FactInput[], step: "probing" | "confirming"): void {
  const scope = scopeOf(work, job);
  offload(
    work,
    job,
    step,
    (signal) => probeFacts(work.engine, job, facts, scope, signal),
    (later, current, probe) => {
      if (!probe)
        updateJob(later, current, {
          factsHeldAt: later.nowMs,
          ...(step === "probing" ? inStep("check") : slotQueueOf(later, current)),
        });
      else if ("ok" in probe) endJob(later, current, probe);
      // Another copy has started meanwhile, and may have taken the file away.
      else if (factInputs(later, current).length < facts.length) recheckJob(later, current);
      else sleep(later, current, probe);
    },
  );
}

function enqueue(work: Work, job: WaitingJob): void {
  updateJob(work, job, {
    ...slotQueueOf(work, job),
    readyAt: work.nowMs,
    message: message("jobWaits", { what: "a free slot" }).text,
  });
}

export function sleep(work: Work, job: WaitingJob, wait: Wait): void {
  if (wait.isPermanent) {
    endJob(work, job, { ok: false, message: message("permanentError", { reason: `it needs ${wait.text}` }) });
    return;
  }
  if (wait.kind !== "resource") leaveQueues(work, job);
  wait.begin?.();
  const untilMs = wait.kind === "resource" ? watchPrerequisites(work, job) : wait.untilMs;
  work.engine.observer?.slept(job, wait);
  const waits = message(
    wait.kind === "resource" ? "resourceAwaited" : wait.kind === "node" ? "nodeAwaited" : "jobWaits",
    { what: wait.text },
  );
  // Waiting for a predecessor is the normal course of a run, and a repetition has been announced.
  if (waits.text !== job.message && wait.kind !== "job" && wait.kind !== "recovery" && wait.name !== "nextStart")
    work.log(waits, subjectOf(job));
  updateJob(work, job, {
    ...asleep(wait.topic ?? null, untilMs),
    factsHeldAt: null,
    clearedJcl: null,
    message: waits.text,
  });
}

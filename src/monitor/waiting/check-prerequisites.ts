import { runsOnNode } from "../../definitions/kinds/job.ts";
import { message } from "../../messages/message.ts";
import { wakeDue } from "../../store/queries/jobs.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { endJob, failJob } from "../ending/end-job.ts";
import { advanceRecovery } from "../ending/recovery.ts";
import { forJobsIn, JOBS_PER_PHASE, offload, updateJob } from "../ending/with-job.ts";
import { slotQueueOf } from "../nodes/slots.ts";
import { leaveQueues } from "../resources/resource-queue.ts";
import { resourceWaits } from "../resources/resources.ts";
import { continueJob, startJob } from "../running/start-job.ts";
import { endIfTooLate } from "../running/watch-deadlines.ts";
import { scopeOf } from "../symbols/job-scope.ts";
import { factInputs, probeFacts } from "./outside-facts.ts";
import { unmetPrerequisites } from "./prerequisites.ts";

/** A job starts on files and routines only if they were seen to hold this recently. */
const FACTS_HOLD_MS = 1000;

/** Looks at the jobs that an event or their time has woken, and starts those that are ready, or queues them for a slot. */
export function checkPrerequisites(work: Work): void {
  wakeDue(work.store, { nowMs: work.nowMs });
  const check = (job: ActiveJob): void => {
    if (job.state !== "waiting") continueJob(work, job);
    else if (!job.generated) updateJob(work, job, { step: "generate" });
    else {
      const failed = advanceRecovery(work, job);
      if (failed)
        failJob(
          work,
          job,
          { ok: false, message: failed.reason },
          { actions: failed.rest, found: failed.found, mayRepeat: true },
        );
      else if (!isReady(work, job, "probing")) return;
      else if (runsOnNode(job.definition) && !job.definition.temporaryDummy) enqueue(work, job);
      else startJob(work, job);
    }
  };
  // A dummy ends here and wakes its successors, so a chain of them is through in one cycle.
  for (let left = JOBS_PER_PHASE, taken = 1; left > 0 && taken > 0; left -= taken) {
    taken = forJobsIn(work, "check", left, check);
  }
}

/** If the job is not ready, it is put to sleep, or into `probingStep` while its files and routines are asked. */
export function isReady(work: Work, job: ActiveJob, probingStep: "probing" | "confirming"): boolean {
  const [wait] = unmetPrerequisites(work, job);
  if (wait) {
    sleep(work, job, wait);
    return false;
  }
  if (endIfTooLate(work, job)) return false;
  const isFresh = job.factsHeldAt !== null && Math.abs(work.nowMs - job.factsHeldAt) <= FACTS_HOLD_MS;
  if (!isFresh && factInputs(job).length > 0) {
    askFacts(work, job, probingStep);
    return false;
  }
  const [shortage] = resourceWaits(work, job);
  if (shortage) sleep(work, job, shortage);
  return !shortage;
}

function askFacts(work: Work, job: ActiveJob, step: "probing" | "confirming"): void {
  const scope = scopeOf(work, job);
  offload(
    work,
    job,
    step,
    () => probeFacts(work.engine, job, scope),
    (later, current, probe) => {
      if (!probe)
        updateJob(later, current, {
          factsHeldAt: later.nowMs,
          ...(step === "probing" ? { step: "check" } : slotQueueOf(later, current)),
        });
      else if ("ok" in probe) endJob(later, current, probe);
      else sleep(later, current, probe);
    },
  );
}

function enqueue(work: Work, job: ActiveJob): void {
  updateJob(work, job, {
    ...slotQueueOf(work, job),
    readyAt: work.nowMs,
    message: message("jobWaits", { what: "a free slot" }).text,
  });
}

export function sleep(work: Work, job: ActiveJob, wait: Wait): void {
  if (wait.isPermanent) {
    endJob(work, job, { ok: false, message: message("permanentError", { reason: `it needs ${wait.text}` }) });
    return;
  }
  if (wait.kind !== "resource") leaveQueues(work, job);
  wait.begin?.();
  work.engine.observer?.slept(job, wait);
  const waits = message(
    wait.kind === "resource" ? "resourceAwaited" : wait.kind === "node" ? "nodeAwaited" : "jobWaits",
    { what: wait.text },
  );
  // Waiting for a predecessor is the normal course of a run, and a repetition has been announced.
  if (waits.text !== job.message && wait.kind !== "job" && wait.kind !== "recovery" && wait.name !== "nextStart")
    work.log(waits, subjectOf(job));
  updateJob(work, job, {
    step: null,
    waitsFor: wait.topic ?? null,
    wakeAt: wait.untilMs ?? null,
    factsHeldAt: null,
    clearedJcl: null,
    message: waits.text,
  });
}

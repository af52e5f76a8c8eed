import { runsOnNode } from "../../definitions/kinds/job.ts";
import { ENDED_OK } from "../../end-of-job/judge.ts";
import { message } from "../../messages/message.ts";
import { crashPointsAround } from "../../store/engine/crash-point.ts";
import { insertRow } from "../../store/engine/query.ts";
import { findService } from "../../store/queries/services.ts";
import { durationMs } from "../../time/duration.ts";
import { DEFAULT_READY_AFTER, overdueAtMs } from "../activation/usual-time.ts";
import { takeConditions } from "../conditions/condition-inputs.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { endJob } from "../ending/end-job.ts";
import { AT_REST, updateJob } from "../ending/with-job.ts";
import { takeResources } from "../resources/resources.ts";
import { followAttempt } from "./follow-attempt.ts";
import { prepareLaunch } from "./prepare-launch.ts";
import { callRoutineJob } from "./routine-job.ts";
import { continueServiceStop, registerService } from "./services.ts";
import { continueSubNetwork, startSubNetwork } from "./sub-networks.ts";
import { startTransfer } from "./transfer-job.ts";

/** Starts a job whose prerequisites hold at this moment. */
export function startJob(work: Work, job: ActiveJob): void {
  const { store, nowMs } = work;
  const { definition, run } = job;
  const { startService, temporaryDummy, skipped } = definition;
  if (temporaryDummy) {
    work.engine.observer?.started(job);
    endJob(work, job, {
      ok: true,
      message: skipped ? message("jobSkipped", { user: skipped.by }) : message("notDue", { date: run.date }),
    });
    return;
  }
  const needsLaunch = runsOnNode(definition) || (definition.routine ?? definition.transfer) !== undefined;
  const launch = needsLaunch ? prepareLaunch(work, job) : undefined;
  if (needsLaunch && !launch) return;

  work.engine.observer?.started(job);
  takeConditions(work, job);
  takeResources(work, job);
  const limit = startService ? (startService.readyAfter ?? DEFAULT_READY_AFTER) : definition.timeout;
  const attempt = job.attempt + 1;
  updateJob(work, job, {
    ...AT_REST,
    state: "running",
    message: "Running",
    attempt,
    startedAt: nowMs,
    endedAt: null,
    notBeforeAt: null,
    stop: null,
    consumed: "all",
    overdue: 0,
    overdueAt: work.engine.observer ? null : overdueAtMs(store, run, definition, nowMs),
    timeoutAt: limit === undefined ? null : nowMs + durationMs(limit),
  });
  if (startService && findService(store, { owner: run.owner, name: startService.name })) {
    endJob(work, job, { ok: true, message: message("serviceAlreadyUp", { service: startService.name }) });
    return;
  }
  if (!definition.dummy || definition.estimate) work.log(message("jobSubmitted", { attempt }), subjectOf(job));
  if (!launch) {
    if (definition.network) startSubNetwork(work, job, definition.network);
    else continueJob(work, job);
    return;
  }

  insertRow(store, "attempts", { jobId: job.id, attempt, startedAt: nowMs, launch: JSON.stringify(launch) });
  if (definition.routine) callRoutineJob(work, job, definition.routine, launch);
  else if (launch.transfer) startTransfer(work, job, launch, launch.transfer);
  else {
    if (startService) registerService(work, job, startService.name);
    updateJob(work, job, { step: "executing" });
    crashPointsAround("intent", work);
    followAttempt(work, job, launch);
    const { clock, timings } = work.engine;
    work.afterCommit(() => timings.submissionDelay.observe(clock.now() - (job.readyAt ?? nowMs)));
  }
}

/** Looks at a job that has started and has no process. It ends, or sleeps until what it waits on has. */
export function continueJob(work: Work, job: ActiveJob): void {
  const { network, stopService, estimate = "0s" } = job.definition;
  const endsAtMs = (job.startedAt ?? 0) + durationMs(estimate);
  if (network) continueSubNetwork(work, job);
  else if (stopService) continueServiceStop(work, job, stopService);
  else if (work.nowMs < endsAtMs) updateJob(work, job, { ...AT_REST, wakeAt: endsAtMs });
  else endJob(work, job, ENDED_OK, { mayRepeat: true });
}

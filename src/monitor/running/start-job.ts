import { nodesBehind } from "../../definitions/kinds/definition.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { runsOnNode } from "../../definitions/kinds/job.ts";
import { sbatchLines } from "../../definitions/parse/sbatch-lines.ts";
import { ENDED_OK } from "../../end-of-job/judge.ts";
import { readsOutput } from "../../end-of-job/searches.ts";
import { message } from "../../messages/message.ts";
import type { Launch } from "../../nodes/node.ts";
import { crashPointsAround } from "../../store/engine/crash-point.ts";
import { insertRow } from "../../store/engine/query.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { findService } from "../../store/queries/services.ts";
import { durationMs } from "../../time/duration.ts";
import { beginEarlyRun } from "../activation/early-runs.ts";
import { overdueAtMs, readyAfterOf } from "../activation/usual-time.ts";
import type { RunningJob, WaitingJob } from "../core/job.ts";
import { subjectOf } from "../core/job.ts";
import { asleep, updateJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { endJob } from "../ending/end-job.ts";
import { beginAttempt } from "../life-cycle/job-life.ts";
import { registerService } from "../nodes/services.ts";
import { followAttempt } from "./follow-attempt.ts";
import { prepareLaunch } from "./prepare-launch.ts";
import { callRoutineJob } from "./routine-job.ts";
import { beginServiceStop, continueServiceStop } from "./service-jobs.ts";
import { continueSubNetwork, startSubNetwork } from "./sub-networks.ts";
import { startTransfer } from "./transfer-job.ts";

function forNode({ engine, settings }: Work, definition: Job, launch: Launch): Launch {
  const awaitsOutput = (!definition.startService && readsOutput(definition, settings)) || undefined;
  return { ...launch, folderId: engine.node.makeFolder?.(launch.folder), awaitsOutput };
}

/** `check` sees only a `script`, and not what a file, member or macro brings. */
function logIgnoredOptions(work: Work, job: RunningJob, { node, script }: Launch): void {
  const ignored = node ? sbatchLines(script).ignored : [];
  if (ignored.length > 0 && nodesBehind(storedCatalog(work.store), node)[0]?.type === "slurm")
    work.log(message("sbatchIgnored", { options: ignored.join(" ") }), subjectOf(job));
}

/** Starts a job whose prerequisites hold at this moment. */
export function startJob(work: Work, ready: WaitingJob): void {
  const { store, nowMs } = work;
  const { definition, run } = ready;
  const { startService, stopService, temporaryDummy, skipped } = definition;
  if (temporaryDummy) {
    if (run.startsAt !== null && !definition.copies) beginEarlyRun(work, run);
    work.engine.observer?.started(ready);
    const note = skipped ? message("jobSkipped", { user: skipped.by }) : message("notDue", { date: run.date });
    return void endJob(work, ready, { ok: true, message: note });
  }
  const needsLaunch = runsOnNode(definition) || (definition.routine ?? definition.transfer) !== undefined;
  const prepared = needsLaunch ? prepareLaunch(work, ready) : undefined;
  if (needsLaunch && !prepared) return;
  const launch = prepared && runsOnNode(definition) ? forNode(work, definition, prepared) : prepared;

  if (run.startsAt !== null && !definition.copies) beginEarlyRun(work, run);
  const limit = startService ? readyAfterOf(definition) : definition.timeout;
  const job = beginAttempt(work, ready, launch && runsOnNode(definition) ? "executing" : null, {
    overdueAt: work.engine.observer ? null : overdueAtMs(store, run, definition, nowMs),
    timeoutAt: limit === undefined ? null : nowMs + durationMs(limit),
  });
  if (startService && findService(store, { owner: run.owner, name: startService.name }))
    return void endJob(work, job, { ok: true, message: message("serviceAlreadyUp", { service: startService.name }) });
  const { attempt } = job;
  if (!definition.dummy || definition.estimate) work.log(message("jobSubmitted", { attempt }), subjectOf(job));
  if (definition.network) return void startSubNetwork(work, job, definition.network);
  if (stopService) return void beginServiceStop(work, job, stopService);
  if (!launch) return void continueJob(work, job);

  insertRow(store, "attempts", { jobId: job.id, attempt, startedAt: nowMs, launch: JSON.stringify(launch) });
  logIgnoredOptions(work, job, launch);
  if (definition.routine) callRoutineJob(work, job, definition.routine, launch);
  else if (launch.transfer) startTransfer(work, job, launch, launch.transfer);
  else {
    if (startService) registerService(work, job, startService.name);
    crashPointsAround("intent", work);
    followAttempt(work, job, launch);
    const { clock, timings } = work.engine;
    work.afterCommit(() => timings.submissionDelay.observe(clock.now() - (ready.readyAt ?? nowMs)));
  }
}

/** Looks at a job that has started and has no process. It ends, or sleeps until what it waits on has. */
export function continueJob(work: Work, job: RunningJob): void {
  const { network, stopService, estimate = "0s" } = job.definition;
  const endsAtMs = job.startedAt + durationMs(estimate);
  if (network) continueSubNetwork(work, job);
  else if (stopService) continueServiceStop(work, job, stopService);
  else if (work.nowMs < endsAtMs) updateJob(work, job, asleep(null, endsAtMs));
  else endJob(work, job, ENDED_OK, { restart: "own" });
}

import type { Path } from "../../definitions/base/finding.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import type { ActionOf, Recovery } from "../../definitions/kinds/actions.ts";
import type { PlacedAction } from "../../definitions/kinds/end-of-job.ts";
import { retryWaitMs } from "../../end-of-job/retry-wait.ts";
import type { Found } from "../../end-of-job/searches.ts";
import { type Message, message } from "../../messages/message.ts";
import { errorText } from "../../messages/wording.ts";
import { isStorageError } from "../../store/engine/store.ts";
import { jobById, jobByName, wakeTopic } from "../../store/queries/jobs.ts";
import { runById } from "../../store/queries/runs.ts";
import { durationMs } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { activateFor, requireMaster } from "../activation/activate-for.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { hasEnded, recoveryTopic, reopenJob, runEndTopic, toActiveJob, updateJob, waitAgain } from "./with-job.ts";

/** What is to happen should the recovery fail. */
export interface Fallback {
  readonly rest: readonly PlacedAction[];
  readonly found: Found;
}

/** Kept with the failed job while its recovery is under way. */
interface RecoveryState extends Fallback {
  readonly recover: Recovery;
  readonly reason: string;
  /** The recovery network's run. */
  readonly runId?: number;
}

/** Begins a retry or recovery of a job that has just ended not ok. Returns false if it has no tries left. */
export function repeatJob(
  work: Work,
  job: ActiveJob,
  path: Path,
  action: ActionOf<"retry"> | ActionOf<"recover">,
  fallback: Fallback,
): boolean {
  const tries = JSON.parse(job.tries ?? "{}") as Record<string, number>;
  const key = path.join(".");
  const count = (tries[key] ?? 0) + 1;
  const { limit = 1 } = "retry" in action ? action.retry : action.recover;
  if (count > limit) {
    work.log(message("limitReached", { action: "retry" in action ? "retry" : "recovery", limit }), subjectOf(job));
    return false;
  }
  updateJob(work, job, { tries: JSON.stringify({ ...tries, [key]: count }) });
  if ("retry" in action) {
    const againMs = work.nowMs + retryWaitMs(action.retry, count);
    waitAgain(
      work,
      job,
      againMs,
      message("jobRetried", { time: formatLocal(againMs, job.run.timezone), count, limit }),
    );
    return true;
  }
  const { recover } = action;
  try {
    const { owner, network, job: onlyJob } = recover;
    const start = (): number =>
      activateFor(work, job, requireMaster(work, job, owner, network), {
        origin: "recovery",
        onlyJob,
        ignoreTimeFrames: true,
      }).id;
    const state: RecoveryState = {
      ...fallback,
      recover,
      reason: job.message,
      ...(network && { runId: work.isolate(start) }),
    };
    waitAgain(work, job, null, message("recoveryBegun", { count, limit, by: recovererOf(work, state) }));
    updateJob(work, job, { recovery: JSON.stringify(state) });
    return true;
  } catch (error) {
    if (isStorageError(error)) throw error;
    work.log(message("actionFailed", { action: "recover", reason: errorText(error) }), subjectOf(job));
    return false;
  }
}

function recoveryOf(job: ActiveJob): RecoveryState | undefined {
  return job.recovery === null ? undefined : (JSON.parse(job.recovery) as RecoveryState);
}

function recovererOf(work: Work, { recover, runId }: RecoveryState): string {
  const run = runId === undefined ? undefined : runById(work.store, runId);
  return run ? formatAddress(run) : (recover.network ?? `job ${recover.job}`);
}

export function recoveryWait(work: Work, job: ActiveJob): Wait | undefined {
  const state = recoveryOf(job);
  if (!state) return undefined;
  const by = recovererOf(work, state);
  const topic = state.runId === undefined ? recoveryTopic(job.runId) : runEndTopic(state.runId);
  return { kind: "recovery", name: by, text: `its recovery by ${by} (${state.reason})`, topic };
}

/** Moves a waiting job's recovery on. Returns what is to follow if that has failed. */
export function advanceRecovery(work: Work, job: ActiveJob): (Fallback & { readonly reason: Message }) | undefined {
  const state = recoveryOf(job);
  if (!state) return undefined;
  const result =
    state.runId === undefined ? advanceByJob(work, job, state.recover.job ?? "") : resultOfRun(work, state.runId);
  if (result === undefined) return undefined;
  const by = recovererOf(work, state);
  if (!result) return { ...state, reason: message("recoveryFailed", { reason: state.reason, by }) };
  const againMs = work.nowMs + durationMs(state.recover.wait ?? "0s");
  updateJob(work, job, { recovery: null, notBeforeAt: againMs });
  work.log(message("recoveryEnded", { by, time: formatLocal(againMs, job.run.timezone) }), subjectOf(job));
  return undefined;
}

function resultOfRun(work: Work, runId: number): boolean | undefined {
  const run = runById(work.store, runId);
  return run?.endedAt === null ? undefined : run?.state === "ok";
}

/** A recovery job serves one failed job at a time, and runs anew for each. */
function advanceByJob(work: Work, job: ActiveJob, name: string): boolean | undefined {
  const row = jobByName(work.store, { runId: job.runId, name });
  if (!row || row.state === "deactivated") return false;
  const repairer = toActiveJob(work, row);
  if (!hasEnded(repairer)) return undefined;
  if (repairer.servesJobId === job.id) {
    updateJob(work, repairer, { servesJobId: null });
    wakeTopic(work.store, { topic: recoveryTopic(job.runId) });
    return repairer.state === "ok";
  }
  const served = repairer.servesJobId === null ? undefined : jobById(work.store, { id: repairer.servesJobId });
  if (served?.recovery) return undefined;
  reopenJob(work, repairer, `Asked for by ${job.name}`);
  updateJob(work, repairer, { servesJobId: job.id });
  return undefined;
}

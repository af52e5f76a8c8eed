import type { Cause, Outcome } from "../../end-of-job/outcome.ts";
import type { Standing } from "../driver.ts";
import type { SlurmJob } from "./slurm-jobs.ts";
import { recordedEnd, type Trace } from "./spool-driver.ts";

const CAUSES: Record<string, Cause> = {
  TIMEOUT: "time-limit",
  DEADLINE: "time-limit",
  OUT_OF_MEMORY: "memory",
  NODE_FAIL: "node-failure",
  BOOT_FAIL: "node-failure",
  PREEMPTED: "preemption",
};
const NOT_SHOWN = "the spool folder does not show all of it; the cluster's machines must share that";

/** Slurm knows why it ended a job, and the wrapper's record how the script did. `isShown` is whether the files that the record names have all arrived. */
export function slurmStanding(job: SlurmJob | undefined, trace: Trace, isShown: boolean): Standing {
  const { record } = trace;
  const receipt = { id: job?.id, serial: job?.serial };
  if (job && !job.hasEnded) {
    const { id, state, reason } = job;
    if (state === "PENDING")
      return {
        state: "queued",
        ...receipt,
        note: `Queued as Slurm job ${id}${reason === "None" ? "" : ` (${reason})`}`,
      };
    const word = /SUSPENDED|STOPPED/.test(state) ? "Suspended" : "Running";
    return { state: "running", ...receipt, note: `${word} as Slurm job ${id}` };
  }
  const end = recordedEnd(trace);
  if (end?.outcome.kind === "not-started") return { state: "ended", ...receipt, ...end };
  const imposed = job && imposedEnd(job);
  if (imposed) return { state: "ended", ...receipt, ...end, outcome: imposed };

  const outcome: Outcome | undefined =
    !job && record?.wasStopped
      ? { kind: "failed", reason: "It was stopped, and Slurm no longer knows why" }
      : (end?.outcome ?? (job && reportedEnd(job, record !== undefined)));
  if (!outcome)
    return record
      ? { state: "unclear", note: "Slurm no longer knows it, and it has left no exit status" }
      : { state: "absent" };
  if (record?.complete && isShown) return { state: "ended", ...receipt, ...end, outcome };
  const otherwise = { ...receipt, ...end, outcome: { ...outcome, sysoutProblem: NOT_SHOWN } };
  // A wrapper that was killed writes no more.
  if (job && record && job.exitCode === undefined) return { state: "ended", ...receipt, ...end, outcome };
  return { state: "unclear", note: "it has ended, and its files have not all arrived", otherwise };
}

function imposedEnd({ id, state }: SlurmJob): Outcome | undefined {
  const cause = CAUSES[state];
  if (cause) return { kind: "failed", cause, reason: `Slurm job ${id} ended as ${state}` };
  return state === "CANCELLED" ? { kind: "failed", reason: `Slurm job ${id} was cancelled` } : undefined;
}

/** The wrapper exits as the script did. */
function reportedEnd({ id, state, exitCode }: SlurmJob, isClaimed: boolean): Outcome {
  if (exitCode !== undefined && (state === "COMPLETED" ? exitCode === 0 : exitCode !== 0 && isClaimed))
    return { kind: "exited", exitCode, cpuMs: 0 };
  const lack = isClaimed ? "left no exit status" : "left no record; the cluster's machines must share the spool folder";
  return { kind: "lost", reason: `Slurm job ${id} ended as ${state} and ${lack}`, isUnseen: true };
}

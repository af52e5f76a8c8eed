import type { Cause, Outcome } from "../../end-of-job/outcome.ts";
import type { Standing } from "../driver.ts";
import type { Trace } from "./spool-driver.ts";

/** Both print NAME|ID|STATE|EXIT|REASON. */
export const SQUEUE = "squeue --me -h -a -t all -O 'Name:|,JobID:|,State:|,exit_code:|,Reason:|'";
export const SACCT = "sacct -X -n -P -o JobName,JobIDRaw,State,ExitCode";

export interface SlurmJob {
  readonly id: string;
  readonly state: string;
  /** Of the batch script, if that has exited by itself. */
  readonly exitCode: number | undefined;
  readonly reason: string;
}

const CAUSES: Record<string, Cause> = {
  TIMEOUT: "time-limit",
  DEADLINE: "time-limit",
  OUT_OF_MEMORY: "memory",
  NODE_FAIL: "node-failure",
  BOOT_FAIL: "node-failure",
  PREEMPTED: "preemption",
};
const ENDED = new Set([...Object.keys(CAUSES), "COMPLETED", "FAILED", "CANCELLED"]);

/** By name. Of two with one name, one that has not ended counts. */
export function parseSlurmJobs(listing: string): Map<string, SlurmJob> {
  const jobs = new Map<string, SlurmJob>();
  for (const line of listing.split("\n")) {
    const [name = "", id = "", told = "", exit = "", reason = ""] = line.split("|").map((field) => field.trim());
    const [state = ""] = told.split(" ");
    // sacct says CODE:SIGNAL, and squeue gives the status of wait(2).
    const [code = 0, signal = 0] = exit.includes(":")
      ? exit.split(":").map(Number)
      : [Number(exit) >> 8, Number(exit) & 127];
    if (name.startsWith("jobnet-") && !(jobs.has(name) && ENDED.has(state)))
      jobs.set(name, { id, state, exitCode: signal === 0 ? code : undefined, reason });
  }
  return jobs;
}

/** Slurm knows why it ended a job, and the wrapper's record how the script did. */
export function slurmStanding(job: SlurmJob | undefined, { record, recordAgeMs, variables }: Trace): Standing {
  if (job && !ENDED.has(job.state)) {
    const { id, state, reason } = job;
    if (state === "PENDING")
      return { state: "queued", id, note: `Queued as Slurm job ${id}${reason === "None" ? "" : ` (${reason})`}` };
    return {
      state: "running",
      id,
      note: `${/SUSPENDED|STOPPED/.test(state) ? "Suspended" : "Running"} as Slurm job ${id}`,
    };
  }
  if (!job && !record) return { state: "absent" };
  const endedAgoMs = record?.outcome && recordAgeMs;
  return {
    state: "ended",
    id: job?.id,
    outcome: outcomeOf(job, record?.outcome, record !== undefined),
    endedAgoMs,
    variables,
  };
}

function outcomeOf(job: SlurmJob | undefined, recorded: Outcome | undefined, isClaimed: boolean): Outcome {
  if (recorded?.kind === "not-started") return recorded;
  if (!job) return recorded ?? { kind: "lost", reason: "Slurm no longer knows it, and it left no exit status" };
  const { id, state, exitCode } = job;
  const cause = CAUSES[state];
  if (cause) return { kind: "failed", cause, reason: `Slurm job ${id} ended as ${state}` };
  if (state === "CANCELLED") return { kind: "failed", reason: `Slurm job ${id} was cancelled` };
  if (recorded) return recorded;
  // A shared file system may show the record's last lines late. The wrapper exits as the script did.
  if (isClaimed && exitCode !== undefined && (exitCode === 0) === (state === "COMPLETED"))
    return { kind: "exited", exitCode, cpuMs: 0 };
  const doubt = isClaimed ? "left no exit status" : "left no record; the cluster's nodes must share the spool folder";
  return { kind: "lost", reason: `Slurm job ${id} ended as ${state} and ${doubt}` };
}

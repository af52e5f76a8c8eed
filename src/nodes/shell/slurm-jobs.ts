import type { Receipt } from "../driver.ts";

/** Both print NAME|ID|STATE|EXIT|REASON|SUBMITTED. With -D, sacct gives every job that has had an id. */
export const SQUEUE = "squeue --me -h -a -t all -O 'Name:|,JobID:|,State:|,exit_code:|,Reason:|,SubmitTime:|'";
export const SACCT = "sacct -X -D -n -P -o JobName,JobIDRaw,State,ExitCode,Reason,Submit";

/** Slurm's commands take options from the environment. Only the way to the cluster stays. */
export const PLAIN_ENVIRONMENT = {
  code: String.raw`for jobnet_name in $(env | sed -n 's/^\(S[A-Z]*_[A-Za-z0-9_]*\)=.*/\1/p'); do
  case $jobnet_name in
    SLURM_CONF | SLURM_CONF_SERVER | SLURM_JWT) ;;
    SLURM_* | SBATCH_* | SQUEUE_* | SACCT_* | SCANCEL_* | SCONTROL_*) unset "$jobnet_name" ;;
  esac
done
slurm() { SLURM_TIME_FORMAT=%s "$@"; }`,
};

export const NAME_PREFIX = "jobnet-";
const NAME_OF_ATTEMPT = new RegExp(`^${NAME_PREFIX}.*-[0-9a-f]{16}$`);
/** The controller's clock may differ from that of the machine that submits, by as much as munge allows. */
const SUBMIT_TOLERANCE_SECONDS = 600;
const ENDED = /^(COMPLETED|FAILED|CANCELLED|TIMEOUT|DEADLINE|OUT_OF_MEMORY|NODE_FAIL|BOOT_FAIL|PREEMPTED)$/;

export interface SlurmJob {
  readonly name: string;
  readonly id: string;
  readonly state: string;
  readonly hasEnded: boolean;
  /** Of the batch script, if that has exited by itself. */
  readonly exitCode: number | undefined;
  readonly reason: string;
  /** When it was submitted, in seconds. */
  readonly serial: string | undefined;
}

/** A name may hold anything, so a line is read from its end. */
export function parseSlurmJobs(listing: string): SlurmJob[] {
  return [...listing.matchAll(/^(.*)\|(\d+)\|([A-Z_]+)[^|\n]*\|([\d:]*)\|([^|\n]*)\|(\d*)[^|\n]*\|?$/gm)].map(
    ([, name = "", id = "", state = "", exit = "", reason = "", serial]) => {
      // sacct says CODE:SIGNAL, and squeue gives the status of wait(2).
      const [code = 0, signal = 0] = exit.includes(":")
        ? exit.split(":").map(Number)
        : [Number(exit) >> 8, Number(exit) & 127];
      const exitCode = signal === 0 ? code : undefined;
      return { name, id, state, hasEnded: ENDED.test(state), exitCode, reason, serial: serial || undefined };
    },
  );
}

/** By its id, and without one by its name. A job can rename itself, and Slurm can give an id out again. */
export function findSlurmJob(jobs: readonly SlurmJob[], name: string, { id, serial }: Receipt): SlurmJob | undefined {
  if (id === undefined) {
    const named = jobs.filter((job) => job.name === name);
    // Should Slurm hold an attempt twice, the one that finds it claimed ends at once.
    return named.find((job) => !job.hasEnded) ?? named[0];
  }
  const isRenamed = (job: SlurmJob): boolean =>
    !NAME_OF_ATTEMPT.test(job.name) &&
    (serial === undefined || Math.abs(Number(job.serial) - Number(serial)) <= SUBMIT_TOLERANCE_SECONDS);
  return jobs.findLast((job) => job.id === id && (job.name === name || isRenamed(job)));
}

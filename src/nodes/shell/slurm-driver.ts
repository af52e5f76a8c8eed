import { createHash } from "node:crypto";
import type { SlurmOptions } from "../../definitions/kinds/node.ts";
import { errorText } from "../../messages/wording.ts";
import { durationMs, MINUTE_MS } from "../../time/duration.ts";
import { NodeDown, type Standing, type Submitted } from "../driver.ts";
import type { Launch } from "../node.ts";
import { wrapperFor } from "../wrapper.ts";
import { type Shell, sh } from "./shell.ts";
import { parseSlurmJobs, SACCT, SQUEUE, slurmStanding } from "./slurm-standing.ts";
import type { Trace } from "./spool-driver.ts";
import { SpoolDriver } from "./spool-driver.ts";

/** What sbatch says when the controller has looked at a job and will not have it. Anything else may pass. */
const REJECTED =
  /invalid (partition|account|qos|generic resource)|Requested (node configuration|partition configuration|time limit)|(Memory|CPU count per node|Node count) specification|can not be satisfied|More processors requested|Access\/permission denied|group not permitted|No partition specified/i;

/** By this name an attempt is found whose id has not come back. */
function slurmName({ folder, key }: Launch): string {
  return `jobnet-${key.split(".")[0]}-${createHash("sha256").update(`${folder}/${key}`).digest("hex").slice(0, 16)}`;
}

/** A Slurm cluster whose nodes share the spool with the machine that submits. */
export class SlurmDriver extends SpoolDriver {
  constructor(
    shell: Shell,
    spool: string | undefined,
    private readonly defaults: SlurmOptions = {},
  ) {
    super(shell, spool);
  }

  async probe(): Promise<void> {
    await this.shell.run(sh`${this.requiring("sbatch", "squeue", "scancel", "scontrol", "flock")}
scontrol ping 2>&1 | grep -q " is UP" || { echo "no Slurm controller answers" >&2; exit 1; }`);
  }

  /**
   * Under a lock that sbatch inherits, so that a submission that has outlived its daemon or its connection is waited
   * for and then found. Should Slurm ever hold an attempt twice all the same, the wrapper's claim runs it once.
   */
  async submit(launch: Launch): Promise<{ id?: string | undefined } | { refused: string }> {
    const { partition, account, cpus, memory, time } = { ...this.defaults, ...launch.slurm };
    const minutes = time && Math.ceil(durationMs(time) / MINUTE_MS);
    const options = Object.entries({
      partition,
      account,
      "cpus-per-task": cpus,
      mem: memory?.toUpperCase(),
      time: minutes,
    })
      .filter(([, value]) => value !== undefined)
      .map(([option, value]) => `--${option}=${value}`);
    // Slurm keeps and shows a batch script, so the environment, with its secrets, goes through a file that is read once.
    const batch = sh`#!/bin/sh
jobnet_stem=$1 jobnet_folder=\${1%/*}
. "$jobnet_stem.env" && command -p rm -f -- "$jobnet_stem.env" || exit 1
exec /bin/sh -c ${wrapperFor(launch.script, "slurm")} "$@"\n`;
    try {
      const id = await this.shell.run(
        sh`${this.at(launch)}
trap '' HUP PIPE
(umask 077; mkdir -p -- "$jobnet_folder") && exec 9>>"$jobnet_stem.slurm" && flock -w 40 9 || exit 1
[ ! -s "$jobnet_stem.slurm" ] || exec cat -- "$jobnet_stem.slurm"
found=$(squeue --me -h -t all -n ${slurmName(launch)} -o %i) || exit 1
[ -z "$found" ] && [ ! -e "$jobnet_stem.record" ] || { echo "$found"; exit 0; }
${this.storing(launch)}
(umask 077; printf '%s\\n' ${this.setting(launch).code} >"$jobnet_stem.env") || exit 1
output=$(printf %s "$jobnet_stem.sysout" | sed 's/%/%%/g')
printf %s ${batch} | sbatch --parsable --no-requeue --job-name=${slurmName(launch)} --output="$output" --open-mode=append ${options} /dev/stdin "$jobnet_stem" >&9 &&
  exec cat -- "$jobnet_stem.slurm"
exit 1`,
        { input: launch.script },
      );
      return { id: /^\d+/.exec(id)?.[0] };
    } catch (error) {
      if (error instanceof NodeDown || !REJECTED.test(errorText(error))) throw error;
      await this.shell.run(sh`${this.at(launch)}\nexec rm -f -- "$jobnet_stem.env"`);
      return { refused: `Slurm refuses it: ${errorText(error).replaceAll("sbatch: error: ", "")}` };
    }
  }

  async status(attempts: readonly Submitted[]): Promise<Standing[]> {
    const { opening, traces } = await this.traces(attempts, `${SQUEUE} || exit 1`, ":");
    const jobs = parseSlurmJobs(opening);
    // The controller forgets a job some minutes after its end; accounting, where there is any, does not.
    const forgotten = attempts.flatMap(({ launch, id }) => (id && !jobs.has(slurmName(launch)) ? id : []));
    const past = parseSlurmJobs(
      forgotten.length > 0 ? await this.shell.run(sh`${{ code: SACCT }} -j ${forgotten.join()} 2>/dev/null; :`) : "",
    );
    return attempts.map(({ launch }, index) =>
      slurmStanding(jobs.get(slurmName(launch)) ?? past.get(slurmName(launch)), traces[index] as Trace),
    );
  }

  /** A signal comes first, so that the job has its own grace time instead of the cluster's. */
  async cancel({ launch }: Submitted, force: boolean): Promise<void> {
    const ours = ["--me", `--name=${slurmName(launch)}`];
    await this.shell.run(sh`${this.at(launch)}
if ${this.withdrawing()}; then rm -f -- "$jobnet_stem.env"; exec scancel ${ours}; fi
scancel ${ours} --state=RUNNING --full --signal=${force ? "KILL" : "TERM"} || exit 1
${{ code: force ? sh`exec scancel ${ours}` : ":" }}`);
  }
}

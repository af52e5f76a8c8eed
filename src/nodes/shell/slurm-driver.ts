import type { NodeDefinition, SlurmOptions } from "../../definitions/kinds/node.ts";
import { sbatchLines } from "../../definitions/parse/sbatch-lines.ts";
import { shorten } from "../../messages/wording.ts";
import { durationMs, MINUTE_MS, SECOND_MS } from "../../time/duration.ts";
import type { Receipt, Standing, Submitted } from "../driver.ts";
import type { Launch } from "../node.ts";
import { type Shell, sh } from "./shell.ts";
import { findSlurmJob, NAME_PREFIX, PLAIN_ENVIRONMENT, parseSlurmJobs, SACCT, SQUEUE } from "./slurm-jobs.ts";
import { slurmStanding } from "./slurm-standing.ts";
import type { Trace } from "./spool-driver.ts";
import { SpoolDriver } from "./spool-driver.ts";
import { markOf, wrapperFor } from "./wrapper.ts";

/** What sbatch says of trouble that passes by itself. Anything else is a refusal. */
const PASSING =
  /Socket timed out|Unable to contact slurm|temporarily (unavailable|unable)|Zero Bytes were|Connection (refused|reset|timed out)|Communication .*failure|Message (send|receive) failure|in standby mode|authentication (error|credential)|Munge|I\/O error writing script|Submit\w*Limit|inactive or drain/i;
/** While nothing changes, the controller is left alone for this part of the time that nothing has. */
const CALM = { share: 0.2, mostMs: MINUTE_MS };

/** Prints the sizes of the sysout and the variables, then the id and the time of the submission if sbatch has answered. */
const REMARK = `{ wc -c <"$jobnet_stem.sysout" || echo 0; wc -c <"$jobnet_stem.variables" || echo 0; cat "$jobnet_stem.slurm"; } 2>/dev/null`;

/** By this name an attempt is found whose id has not come back. */
const slurmName = (launch: Launch): string => `${NAME_PREFIX}${launch.key.split(".")[0]}-${markOf(launch)}`;

function optionsOf({ partition, account, cpus, memory, time }: SlurmOptions = {}): string[] {
  const minutes = time && Math.ceil(durationMs(time) / MINUTE_MS);
  return Object.entries({ partition, account, "cpus-per-task": cpus, mem: memory?.toUpperCase(), time: minutes })
    .filter(([, value]) => value !== undefined)
    .map(([option, value]) => `--${option}=${value}`);
}

/** A Slurm cluster whose nodes share the spool with the machine that submits. */
export class SlurmDriver extends SpoolDriver {
  /** NFS may go on saying for a minute that a file is not there. */
  readonly lagMs = 75 * SECOND_MS;
  private last: { files: string; standings: Standing[]; changedAtMs: number; askedAtMs: number } | undefined;

  constructor(
    shell: Shell,
    private readonly node: Pick<NodeDefinition, "spool" | "loginShell" | "slurm">,
  ) {
    super(shell, node);
  }

  probe(): Promise<string | undefined> {
    return this.examine(
      ["sbatch", "squeue", "scancel", "scontrol", "flock"],
      sh`${PLAIN_ENVIRONMENT}
scontrol ping 2>&1 | grep -q " is UP" || { echo "no Slurm controller answers" >&2; exit 1; }`,
    );
  }

  /**
   * Under a lock that sbatch inherits, so that a submission that has outlived its daemon or its connection is waited
   * for and then found. Should Slurm ever hold an attempt twice all the same, the wrapper's claim runs it once.
   * Slurm lists some jobs that it has refused as FAILED; one that has really run has a record.
   */
  async submit(launch: Launch): Promise<Receipt | { refused: string }> {
    const answer = await this.shell.run(
      sh`${this.at(launch)}
${PLAIN_ENVIRONMENT}
trap '' HUP PIPE
(umask 077; mkdir -p -- "$jobnet_folder") && exec 9>>"$jobnet_stem.slurm" && flock -w 40 9 || exit 1
[ ! -s "$jobnet_stem.slurm" ] || exec cat -- "$jobnet_stem.slurm"
unless_there() {
  found=$(squeue --me -h -a -t all -n ${slurmName(launch)} -o '%i %T') || exit 1
  found=$(echo "$found" | grep -v ' FAILED$')
  [ -z "$found" ] && [ ! -e "$jobnet_stem.record" ] || { echo $found | sed 's/ .*//'; exit 0; }
}
unless_there
${this.storing(launch)}
${this.readingProfile}
(umask 077
  printf "jobnet_exports='%s'\\n" "$(printf %s "$jobnet_exports" | sed "s/'/'\\\\\\\\''/g")" >"$jobnet_stem.env" &&
  printf '%s\\n' ${this.setting(launch).code} >>"$jobnet_stem.env") || exit 1
output=$(printf %s "$jobnet_stem.sysout" | sed 's/%/%%/g')
if said=$(printf %s ${this.batchScript(launch)} | sbatch --parsable --no-requeue --job-name=${slurmName(launch)} --output="$output" --open-mode=append ${optionsOf(launch.slurm)} /dev/stdin "$jobnet_stem" 2>&1 >&9)
then date +%s >&9; exec cat -- "$jobnet_stem.slurm"; fi
: >"$jobnet_stem.slurm"
unless_there
printf 'failed: %s' "$said"`,
      { input: launch.script },
    );
    if (!answer.startsWith("failed: ")) return receiptIn(answer);
    const said = answer.slice("failed: ".length).replace(/^sbatch: (error: )?/gm, "");
    const words = shorten(said.trim().replace(/\s*\n\s*/g, "; "), 500);
    // An sbatch that was killed says nothing.
    if (PASSING.test(said) || !words) throw new Error(words || "sbatch has failed without a word");
    const refused = `Slurm refuses it: ${words}`;
    return (await this.withdraw(launch, refused)) ? { refused } : {};
  }

  /**
   * Slurm keeps and shows a batch script, so the environment, with its secrets, goes through a file that is read once.
   * Of two lines for one option the later counts, and the command line comes before both.
   */
  private batchScript(launch: Launch): string {
    const { lines } = sbatchLines(launch.script);
    const hasMemory = lines.some((line) => line.includes("--mem"));
    const defaults = optionsOf({ ...this.node.slurm, ...(hasMemory && { memory: undefined }) });
    return sh`#!/bin/sh
${{ code: [...defaults.map((option) => `#SBATCH ${option}`), ...lines].join("\n") }}
jobnet_stem=$1 jobnet_folder=\${1%/*} jobnet_waited=0
until [ -e "$jobnet_stem.env" ] && [ -e "$jobnet_stem.jcl" ] || [ -e "$jobnet_stem.record" ] || [ $jobnet_waited -ge ${this.lagMs / SECOND_MS} ]; do
  jobnet_waited=$((jobnet_waited + 1)); command -p sleep 1
done
. "$jobnet_stem.env" && command -p rm -f -- "$jobnet_stem.env" || exit 1
exec /bin/sh -c ${wrapperFor(launch, "slurm")} "$@"\n`;
  }

  /** The spool is looked at every time. The controller is asked when that has changed, and otherwise ever more rarely. */
  async status(attempts: readonly Submitted[]): Promise<Standing[]> {
    const { last } = this;
    const askedAtMs = performance.now();
    const filesOf = (traces: Trace[]): string =>
      JSON.stringify(attempts.map(({ launch, isStopping }, at) => [markOf(launch), isStopping, traces[at]?.record]));
    if (last && askedAtMs - last.askedAtMs < Math.min((askedAtMs - last.changedAtMs) * CALM.share, CALM.mostMs)) {
      if (filesOf((await this.traces(attempts, ":", ":")).traces) === last.files) return last.standings;
    }
    const { opening, traces } = await this.traces(
      attempts,
      sh`${PLAIN_ENVIRONMENT}\nslurm ${{ code: SQUEUE }} || exit 1`,
      REMARK,
    );
    const standings = await this.standingsOf(attempts, traces, opening);
    const files = filesOf(traces);
    const isSame = last?.files === files && Bun.deepEquals(last.standings, standings);
    this.last = { files, standings, askedAtMs, changedAtMs: isSame ? last.changedAtMs : askedAtMs };
    return standings;
  }

  private async standingsOf(attempts: readonly Submitted[], traces: Trace[], queue: string): Promise<Standing[]> {
    const listed = parseSlurmJobs(queue);
    const looks = attempts.map((attempt, index) => {
      const trace = traces[index] as Trace;
      const [sysout, variables, ...answer] = trace.remark.split("\n");
      const [written, { sizes, slurmId } = {}] = [receiptIn(answer.join("\n")), trace.record];
      const receipt = { id: slurmId ?? attempt.id ?? written.id, serial: attempt.serial ?? written.serial };
      const name = slurmName(attempt.launch);
      const isShown = !sizes || (Number(sysout) >= sizes.sysout && Number(variables) >= sizes.variables);
      const job = findSlurmJob(listed, name, receipt);
      const wasRefused = job?.state === "FAILED" && receipt.id === undefined && !trace.record;
      return { trace, receipt, name, isShown, job: wasRefused ? undefined : job };
    });
    // The controller forgets a job some minutes after its end; accounting, where there is any, does not.
    const forgotten = looks.flatMap(({ job, receipt: { id = "" } }) => (!job && /^\d+$/.test(id) ? id : []));
    const script = sh`${PLAIN_ENVIRONMENT}\nslurm timeout 20 ${{ code: SACCT }} -j ${forgotten.join()} 2>/dev/null; :`;
    // What accounting has as running and the controller does not know, nobody follows any more.
    const past = parseSlurmJobs(forgotten.length > 0 ? await this.shell.run(script) : "").filter((job) => job.hasEnded);
    return looks.map(({ trace, receipt, name, isShown, job }) => {
      const recorded = findSlurmJob(past, name, { ...receipt, serial: receipt.serial ?? "unknown" });
      return slurmStanding(job ?? recorded, trace, isShown);
    });
  }

  /** A signal comes first, so that the job has its own grace time instead of the cluster's. */
  async cancel(attempt: Submitted, force: boolean): Promise<void> {
    this.last = undefined;
    const [standing] = await this.status([attempt]);
    this.last = undefined;
    if ((standing?.state !== "queued" && standing?.state !== "running") || !standing.id) return;
    await this.shell.run(sh`${this.at(attempt.launch)}
${PLAIN_ENVIRONMENT}
if ${this.withdrawing()}; then rm -f -- "$jobnet_stem.env"; exec scancel -Q ${standing.id}; fi
scancel -Q --state=RUNNING --full --signal=TERM ${standing.id} || exit 1
${{ code: force ? sh`sleep 1; scancel -Q --state=RUNNING --full --signal=KILL ${standing.id}` : "" }}
${{ code: force || standing.state === "queued" ? sh`exec scancel -Q ${standing.id}` : ":" }}`);
  }
}

/** In what sbatch has printed, and the time after it. */
function receiptIn(text: string): Receipt {
  const [, id, serial] = /^(\d+).*(?:\n(\d+))?/.exec(text) ?? [];
  return { id, serial };
}

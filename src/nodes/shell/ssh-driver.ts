import type { Standing, Submitted } from "../driver.ts";
import type { Launch } from "../node.ts";
import { EMPTY_CLAIM_LIMIT_MS, wrapperFor } from "../wrapper.ts";
import { sh } from "./shell.ts";
import type { Trace } from "./spool-driver.ts";
import { SpoolDriver } from "./spool-driver.ts";

/*
 * Prints what lives of the attempt at $jobnet_stem: "wrapper", only others of its "group", or nothing, or that the host
 * has "rebooted". The record's first line is "claimed", the wrapper's /proc/PID/stat and the boot's id. The kernel
 * gives a pid away only when its group is empty, and a group of zombies still takes signals.
 */
const LIVING = `read -r boot </proc/sys/kernel/random/boot_id
set -f
living() {
  read -r claim 2>/dev/null <"$jobnet_stem.record" || return 0
  set -- $claim
  [ "$1" = claimed ] || return 0
  pid=$2 began=\${23}
  [ "\${claim##* }" = "$boot" ] || { echo rebooted; return; }
  if read -r now 2>/dev/null </proc/$pid/stat; then
    set -- $now
    [ "\${22}" = "$began" ] || return 0
    [ "$3" = Z ] || { echo wrapper; return; }
  fi
  if kill -s 0 -- "-$pid" 2>/dev/null && (set +f; cat /proc/[0-9]*/stat 2>/dev/null) | grep -q ") [^ZX] [0-9]* $pid "; then echo group; fi
}`;

/** A Linux host. The wrapper runs in a session of its own there, so it outlives the connection and the daemon. */
export class SshDriver extends SpoolDriver {
  async probe(): Promise<void> {
    await this.shell.run(sh`[ -r /proc/$$/stat ] || { echo "it is not a Linux host" >&2; exit 1; }
${this.requiring("setsid", "stat", "sync")}`);
  }

  /** Returns only once the attempt is claimed, so that a record that is missing later means that it is lost. */
  async submit(launch: Launch): Promise<{ id: string }> {
    const cwd = launch.cwd ?? ".";
    await this.shell.run(
      sh`${this.at(launch)}
[ ! -e "$jobnet_stem.record" ] || exit 0
if [ ! -d ${cwd} ]; then ${this.withdrawing(sh`${` the working folder ${cwd} does not exist`}`)}
else
  ${this.storing(launch)}
  jobnet_setsid=$(command -v setsid)
  (${this.setting(launch)}
  exec "$jobnet_setsid" -f /bin/sh -c ${wrapperFor(launch.script, "remote")} "$@" </dev/null >/dev/null 2>&1)
fi
for pause in 0.002 0.005 0.01 0.02 0.05 0.1 0.2 0.5 1 2 4; do [ ! -s "$jobnet_stem.record" ] || exit 0; sleep $pause; done
echo "its record cannot be written; is the disk full?" >&2; exit 1`,
      { input: launch.script },
    );
    return { id: launch.key };
  }

  async status(attempts: readonly Submitted[]): Promise<Standing[]> {
    const { traces } = await this.traces(attempts, LIVING, "living");
    return attempts.map((attempt, index) => standingOf(attempt, traces[index] as Trace));
  }

  async cancel({ launch }: Submitted, force: boolean): Promise<void> {
    await this.shell.run(sh`${this.at(launch)}
${this.withdrawing()} && exit 0
${{ code: LIVING }}
case $(living) in wrapper | group)
  read -r _ pid _ <"$jobnet_stem.record"
  for signal in ${force ? ["KILL"] : ["TERM", "CONT"]}; do kill -s $signal -- "-$pid" 2>/dev/null; done ;;
"") [ -s "$jobnet_stem.record" ] || { echo "its claim is being written" >&2; exit 1; } ;;
esac
exit 0`);
  }
}

function standingOf({ launch, isStopping }: Submitted, { record, recordAgeMs, remark, variables }: Trace): Standing {
  if (!record) return { state: "absent" };
  const id = launch.key;
  const lives = remark === "wrapper" || remark === "group";
  // While the script's end is unknown, or it is being stopped, any process of its group counts.
  const goesOn = record.outcome && !isStopping ? !record.complete && remark === "wrapper" : lives;
  if (goesOn) return { state: "running", id };
  if (record.outcome) return { state: "ended", id, outcome: record.outcome, endedAgoMs: recordAgeMs, variables };
  if (!record.wrapper && recordAgeMs < EMPTY_CLAIM_LIMIT_MS) return { state: "queued" };
  const reason =
    remark === "rebooted" ? "The host restarted while it ran" : "Its processes are gone and left no exit status";
  return { state: "ended", id, outcome: { kind: "lost", reason } };
}

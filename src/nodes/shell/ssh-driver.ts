import type { Standing, Submitted } from "../driver.ts";
import type { Launch } from "../node.ts";
import { EMPTY_CLAIM_LIMIT_MS } from "../wrapper-record.ts";
import { LIVING } from "./living.ts";
import { sh } from "./shell.ts";
import type { Trace } from "./spool-driver.ts";
import { recordedEnd, SpoolDriver } from "./spool-driver.ts";
import { markOf, wrapperFor } from "./wrapper.ts";

/** A host with a POSIX shell. The wrapper runs in a session of its own there, so it outlives the connection and the daemon. */
export class SshDriver extends SpoolDriver {
  probe(): Promise<string | undefined> {
    return this.examine(
      [],
      `if [ ! -r /proc/$$/stat ]; then
  ps -A -o pid= -o ppid= -o pgid= -o args= >/dev/null 2>&1 || { echo "it lacks both Linux's /proc and a POSIX ps" >&2; exit 1; }
  echo "Linux's /proc, to follow a job's whole session"
fi
command -v setsid >/dev/null || echo "setsid, so its jobs ignore SIGINT and SIGQUIT"`,
    );
  }

  /**
   * Returns only once the attempt is claimed. A setsid that leads its group forks, so two do what not every one has an
   * option for. Without it the wrapper keeps the session that sshd has made for this call.
   */
  async submit(launch: Launch): Promise<{ id: string }> {
    const cwd = launch.cwd ?? ".";
    await this.shell.run(
      sh`${this.at(launch)}
[ ! -e "$jobnet_stem.record" ] || exit 0
if [ ! -d ${cwd} ]; then ${this.withdrawing(`the working folder ${cwd} does not exist`)}
else
  ${this.storing(launch)}
  ${this.readingProfile}
  jobnet_setsid=$(command -v setsid) jobnet_wrapper=${wrapperFor(launch, "host")}
  (${this.setting(launch)}
  exec </dev/null >/dev/null 2>&1
  [ -z "$jobnet_setsid" ] || exec "$jobnet_setsid" "$jobnet_setsid" /bin/sh -c "$jobnet_wrapper" "$@"
  /bin/sh -c "$jobnet_wrapper" "$@" &)
fi
for pause in 0.002 0.005 0.01 0.02 0.05 0.1 0.2 0.5 1 2 4; do
  [ ! -s "$jobnet_stem.record" ] || exit 0
  sleep $pause 2>/dev/null || sleep 1
done
echo "its wrapper has written no record in $jobnet_folder" >&2; exit 1`,
      { input: launch.script },
    );
    return { id: launch.key };
  }

  async status(attempts: readonly Submitted[]): Promise<Standing[]> {
    const { traces } = await this.traces(attempts, LIVING, "living");
    return attempts.map((attempt, index) => standingOf(attempt, traces[index] as Trace));
  }

  /** A process that has left the session is known only while its parent lives, so those that are found are written down. */
  async cancel({ launch }: Submitted, force: boolean): Promise<void> {
    await this.shell.run(sh`${this.at(launch)}; mark=${markOf(launch)}
${{ code: LIVING }}
case $(living) in wrapper | others)
  claim; found=$(processes)
  echo "$found" 2>/dev/null >>"$jobnet_stem.stopped"
  for signal in ${force ? ["KILL"] : ["TERM", "CONT"]}; do
    for one in $found; do kill -s $signal "\${one%:*}" 2>/dev/null; done
  done ;;
elsewhere*) echo "it was started on another machine of that name" >&2; exit 1 ;;
"") [ ! -e "$jobnet_stem.record" ] || [ -s "$jobnet_stem.record" ] || { echo "its claim is being written" >&2; exit 1; } ;;
esac
exit 0`);
  }
}

function standingOf({ launch, isStopping }: Submitted, trace: Trace): Standing {
  const { record, recordAgeMs, remark } = trace;
  if (!record) return { state: "absent" };
  const id = launch.key;
  const lives = remark === "wrapper" || remark === "others";
  // While the script's end is unknown, or it is being stopped, any of its processes counts.
  const goesOn = record.outcome && !isStopping ? !record.complete && remark === "wrapper" : lives;
  if (goesOn) return { state: "running", id };
  const [word, host] = remark.split(" ");
  if (word === "elsewhere" && !record.complete)
    return { state: "unclear", note: `it was started on ${host}, and another machine answers now` };
  const end = recordedEnd(trace);
  if (end) return { state: "ended", id, ...end };
  if (word === "unknown")
    return { state: "unclear", note: "its wrapper is gone, and processes that may be its own are left" };
  if (!record.wrapper && recordAgeMs < EMPTY_CLAIM_LIMIT_MS) return { state: "queued" };
  return {
    state: "ended",
    id,
    outcome:
      word === "rebooted"
        ? { kind: "lost", reason: "The host restarted while it ran" }
        : { kind: "lost", reason: "Its processes are gone and left no exit status", isUnseen: true },
  };
}

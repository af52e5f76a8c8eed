/*
 * A job on another machine runs under the wrapper: sh -c WRAPPER jobnet-job STEM CWD COMMAND...
 *
 * Creating STEM.record under `set -C` is the claim: of several wrappers for one attempt, one gets past it. Signals are
 * caught, not ignored, so the job gets them while the wrapper lives to record the end. The environment is the job's, so
 * each variable begins with jobnet_ and each program is found with `command -p`.
 */
import { createHash } from "node:crypto";
import type { Launch } from "../node.ts";

/** The wrapper's exit status when it made the record but could not write to it, and so started nothing. */
const CLAIM_NOT_WRITTEN = 73;
const SIGNALS = "HUP INT QUIT TERM USR1 USR2 ALRM";

/** The claim names the boot and is synced, so that its absence proves something after a reboot too. */
const CLAIM = `trap : ${SIGNALS}
trap jobnet_stopped=1 TERM
jobnet_record=$1.record jobnet_stat=$$ jobnet_boot=-
[ ! -r /proc/$$/stat ] || { read -r jobnet_stat </proc/$$/stat; read -r jobnet_boot </proc/sys/kernel/random/boot_id; }
jobnet_claim="claimed $jobnet_stat $jobnet_boot
host $(command -p uname -n)
slurm $SLURM_JOB_ID"
set -C
exec >"$jobnet_record" 2>&1
set +C
printf '%s\\n' "$jobnet_claim" &&
  { command -p sync "$jobnet_record" "\${1%/*}" "\${1%/*/*}" || ! command -p sync /; } 2>/dev/null ||
  { command -p rm -f "$jobnet_record"; exit ${CLAIM_NOT_WRITTEN}; }
jobnet_says() {
  while read -r jobnet_word jobnet_value; do [ "$jobnet_word" != "$1" ] || return 0; done <"$jobnet_record"; return 1
}`;

/** Output goes through a pipe, as opening /dev/stderr would empty a file. Nothing waits for the relay, which background processes keep. */
const RUN = `exec 3>&1
{ trap : ${SIGNALS}; (exec 2>&1 3>&-; cd -- "$2" || exit 126; unset OLDPWD; export JOBNET_MARK="$jobnet_mark"; shift 2; exec "$@"); echo "status $?" >&3; } | {
  trap '' ${SIGNALS}; exec 4<&0
  { jobnet_cat=$(command -pv cat)
    "$jobnet_cat" <&4 >>"$1.sysout" 3>&- & echo "relay $!"
    wait $! || { echo cut; "$jobnet_cat" <&4 >/dev/null; }
    jobnet_says end || echo drained
  } &
}
times`;

/** A relay that sleeps has found the pipe empty. Where that cannot be seen, it gets a second or so. */
const DRAIN = `jobnet_nap() { command -p sleep "$1" 2>/dev/null || { jobnet_naps=$((jobnet_naps + 50)); command -p sleep 1; }; }
jobnet_naps=0
until jobnet_says drained || jobnet_says cut; do
  if [ "$jobnet_boot" = - ]; then [ $jobnet_naps -lt 100 ] || break
  elif jobnet_says relay && read -r _ _ jobnet_state _ 2>/dev/null <"/proc/$jobnet_value/stat" && [ "$jobnet_state" = S ]; then break
  elif [ $jobnet_naps -ge 3000 ]; then echo cut; break; fi
  jobnet_naps=$((jobnet_naps + 1)); jobnet_nap 0.01
done
[ -z "$jobnet_stopped" ] || echo stopped`;

/** Without /proc only the wrapper can be recognised, so after a stop it stays for as long as anything can write output. */
const END = `echo end
[ -z "$jobnet_stopped" ] || [ "$jobnet_boot" != - ] || ! jobnet_says relay ||
  while kill -s 0 "$jobnet_value" 2>/dev/null; do jobnet_nap 0.1; done`;

/**
 * Slurm's own records then show how the script ended. Without cgroups Slurm loses sight of what a script that was
 * stopped leaves behind. So the wrapper tells those outside its group, and stays with all until a second SIGTERM.
 */
const END_IN_SLURM = `jobnet_left() { command -p grep -lzxF "JOBNET_MARK=$jobnet_mark" /proc/[0-9]*/environ 2>/dev/null | command -p tr -cs 0-9 ' '; }
if [ -n "$jobnet_stopped" ]; then
  trap jobnet_signal=KILL TERM; jobnet_signal=0
  for jobnet_pid in $(jobnet_left); do
    read -r jobnet_stat 2>/dev/null <"/proc/$jobnet_pid/stat" && (set -- \${jobnet_stat##*) }; [ "$3" = $$ ] || kill -s TERM "$jobnet_pid") 2>/dev/null
  done
  while jobnet_pids=$(jobnet_left); [ -n "$jobnet_pids" ]; do kill -$jobnet_signal $jobnet_pids 2>/dev/null; jobnet_nap 0.1; done
fi
jobnet_size() { if [ -s "$1" ]; then command -p wc -c <"$1"; else echo 0; fi; }
echo sizes $(jobnet_size "$1.sysout") $(jobnet_size "$1.variables")
echo end
[ -z "$jobnet_stopped" ] || kill -s KILL -- -$$ 2>/dev/null
jobnet_says status && exit "$jobnet_value"`;

/** Names an attempt where other people's jobs and processes are listed too. */
export function markOf({ folder, key }: Launch): string {
  return createHash("sha256").update(`${folder}/${key}`).digest("hex").slice(0, 16);
}

export function wrapperFor(launch: Launch, place: "host" | "slurm"): string {
  return [`jobnet_mark=jobnet-${markOf(launch)}`, CLAIM, RUN, DRAIN, place === "slurm" ? END_IN_SLURM : END].join("\n");
}

import { constants } from "node:os";
import type { Outcome } from "../end-of-job/outcome.ts";

/** The wrapper's exit status when it made the record but could not write to it, and so started nothing. */
const CLAIM_NOT_WRITTEN = 73;

/*
 * A job on another machine runs under the wrapper: sh -c WRAPPER jobnet-job STEM CWD COMMAND...
 *
 * Creating STEM.record under `set -C` is the claim: of several wrappers for one attempt, one gets past it. It uses
 * only built-ins, so a job costs one process more than its script. Signals to the process group are caught, not
 * ignored, so the job gets them while the wrapper lives to record the end.
 */
const CATCH = "trap : HUP INT QUIT TERM USR1 USR2 ALRM";
const OPEN_RECORD = `${CATCH}
read -r jobnet_stat </proc/$$/stat
set -C
exec >"$1.record" 2>&1`;

/** The claim names the boot and is synced, so that its absence proves something after a reboot too. */
const CLAIM = `${OPEN_RECORD}
read -r jobnet_boot </proc/sys/kernel/random/boot_id
echo "claimed $jobnet_stat $jobnet_boot" && command -p sync -- "$1.record" "\${1%/*}" "\${1%/*/*}" 2>/dev/null ||
  { command -p rm -f -- "$1.record"; exit ${CLAIM_NOT_WRITTEN}; }`;

const START = `cd -- "$2" || exit 126; unset OLDPWD; shift 2; exec "$@"`;

const DIRECT = `(exec >>"$1.sysout" 2>&1; ${START})
echo "status $?"`;

const RELAYED = `exec 3>&1
{ ${CATCH}; (exec 2>&1; exec 3>&-; ${START}); echo "status $?" >&3; } |
  (trap '' HUP INT QUIT TERM USR1 USR2 ALRM; exec /bin/cat >>"$1.sysout" 3>&-)`;

/**
 * Slurm's own records then show how the script ended. Without cgroups Slurm loses sight of what a script that was
 * stopped leaves behind, so the wrapper takes its group with it.
 */
const forSlurm = (body: string): string => `trap jobnet_stopped=1 TERM
${body}
[ -z "$jobnet_stopped" ] || kill -s KILL -- -$$ 2>/dev/null
while read -r jobnet_word jobnet_rest; do [ "$jobnet_word" != status ] || exit "$jobnet_rest"; done <"$1.record"`;

/** `>/dev/stderr` opens the sysout file anew and would empty it, so a script that names it writes through a pipe. */
function needsRelay(script: string): boolean {
  return /\/dev\/(stdout|stderr|fd\/[12])|\/proc\/self\/fd\/[12]/.test(script);
}

export function wrapperFor(script: string, place: "remote" | "slurm"): string {
  const whole = `${needsRelay(script) ? RELAYED : DIRECT}\ntimes\necho end`;
  return `${CLAIM}\n${place === "slurm" ? forSlurm(whole) : whole}`;
}

/** A wrapper fills its record right after making it; one that has not by now has died in between. */
export const EMPTY_CLAIM_LIMIT_MS = 10_000;

export interface ProcessFacts {
  readonly pid: number;
  readonly parentId: number;
  readonly groupId: number;
  readonly sessionId: number;
  readonly alive: boolean;
  /** In ticks since boot. With the pid it names one process, where the pid alone may be used again. */
  readonly startTicks: string;
}

/** Reads a line of /proc/PID/stat. */
export function parseProcessStat(line: string): ProcessFacts {
  const fields = line.slice(line.lastIndexOf(")") + 2).split(" ");
  return {
    pid: Number.parseInt(line, 10),
    parentId: Number(fields[1]),
    groupId: Number(fields[2]),
    sessionId: Number(fields[3]),
    // A process whose first thread has ended looks like a zombie.
    alive: (fields[0] !== "Z" && fields[0] !== "X") || Number(fields[17]) > 1,
    startTicks: fields[19] ?? "",
  };
}

export interface WrapperRecord {
  readonly wrapper?: ProcessFacts | undefined;
  readonly outcome?: Outcome | undefined;
  /** The script has ended, but the wrapper may still be writing. */
  readonly complete: boolean;
  /** The script has not started so far, with the shell's complaint if it has made one. Proof only within one boot. */
  readonly unstarted?: string | undefined;
  /** The relay did not write all of the output. */
  readonly isCut?: boolean | undefined;
}

/** A record that is this word, perhaps with a reason, keeps every wrapper from starting the attempt. */
export const WITHDRAWN = "withdrawn";

/** It also reads the lines `preparing`, `started` and `cut`, which the local wrapper of format 9 has written. */
export function parseRecord(text: string): WrapperRecord {
  if (text.startsWith(WITHDRAWN)) {
    const reason = text.slice(WITHDRAWN.length).trim() || "it was stopped first";
    return { outcome: { kind: "not-started", reason }, complete: true };
  }
  const claim = /^claimed (.*)\n/.exec(text)?.[1];
  const [, notice = "", status] = /^claimed .*\n(?:preparing\nstarted\n)?([\s\S]*?)^status (\d+)\n/m.exec(text) ?? [];
  const wrapper = claim === undefined ? undefined : parseProcessStat(claim);
  if (/^claimed .*\npreparing\n/.test(text) && !text.includes("started\n")) {
    const complaint = /^jobnet-job: (?:(?:line )?\d+: )?(.*)/m.exec(text)?.[1];
    return { wrapper, complete: false, unstarted: complaint ?? "it ended early" };
  }
  if (status === undefined) return { wrapper, complete: false };

  const childTimes = [...text.matchAll(/(\d+)m([\d.,]+)s/g)].slice(-2);
  const seconds = childTimes.reduce((sum, [, m, s = ""]) => sum + Number(m) * 60 + Number(s.replace(",", ".")), 0);
  const cpuMs = Math.round(seconds * 1000);
  // Status 128+n is `exit 128+n` or signal n. Only after a signal does the shell print a notice, such as "Killed".
  const number = Number(status) - 128;
  const signal = Object.entries(constants.signals).find(([, value]) => value === number)?.[0] ?? `signal ${number}`;
  const outcome: Outcome =
    notice !== "" && number > 0
      ? { kind: "signalled", signal, cpuMs }
      : { kind: "exited", exitCode: Number(status), cpuMs };
  return { wrapper, outcome, complete: text.endsWith("\nend\n"), isCut: /^cut$|\bfork\b/m.test(text) };
}

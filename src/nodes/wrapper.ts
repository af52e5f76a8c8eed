import { constants } from "node:os";
import type { Outcome } from "../end-of-job/outcome.ts";

/** The wrapper's exit status when it made the record but could not write to it, and so started nothing. */
export const CLAIM_NOT_WRITTEN = 73;

/*
 * The wrapper: sh -c WRAPPER jobnet-job STEM CWD COMMAND...
 *
 * Creating STEM.record under `set -C` is the claim: of several wrappers for one attempt, one gets past it. It uses
 * only built-ins, so a job costs one process more than its script. Signals to the process group are caught, not
 * ignored, so the job gets them while the wrapper lives to record the end.
 */
const CLAIM = `trap : HUP INT QUIT TERM USR1 USR2 ALRM
read -r jobnet_stat </proc/$$/stat
set -C
exec >"$1.record" 2>&1
echo "claimed $jobnet_stat" || exit ${CLAIM_NOT_WRITTEN}`;

const START = `cd -- "$2" || exit 126; unset OLDPWD; shift 2; exec "$@"`;

const DIRECT = `${CLAIM}
(exec >>"$1.sysout" 2>&1; ${START})
echo "status $?"
times
echo end`;

const RELAYED = `${CLAIM}
exec 3>&1
{ trap : HUP INT QUIT TERM USR1 USR2 ALRM; (exec 2>&1 3>&-; ${START}); echo "status $?" >&3; } |
  (trap '' HUP INT QUIT TERM USR1 USR2 ALRM; exec /bin/cat >>"$1.sysout" 3>&-)
times
echo end`;

/** `>/dev/stderr` opens the sysout file anew and would empty it, so a script that names it writes through a pipe. */
export function wrapperFor(script: string): string {
  return /\/dev\/(stdout|stderr|fd\/[12])|\/proc\/self\/fd\/[12]/.test(script) ? RELAYED : DIRECT;
}

export interface ProcessFacts {
  readonly pid: number;
  readonly groupId: number;
  readonly alive: boolean;
  /** In ticks since boot. With the pid it names one process, where the pid alone may be used again. */
  readonly startTicks: string;
}

/** Reads a line of /proc/PID/stat. */
export function parseProcessStat(line: string): ProcessFacts {
  const fields = line.slice(line.lastIndexOf(")") + 2).split(" ");
  return {
    pid: Number.parseInt(line, 10),
    groupId: Number(fields[2]),
    alive: fields[0] !== "Z" && fields[0] !== "X",
    startTicks: fields[19] ?? "",
  };
}

export interface WrapperRecord {
  readonly wrapper?: ProcessFacts | undefined;
  readonly outcome?: Outcome | undefined;
  /** The script has ended, but the wrapper may still be writing. */
  readonly complete: boolean;
}

export const WITHDRAWN_RECORD = "withdrawn\n";

export function parseRecord(text: string): WrapperRecord {
  if (text === WITHDRAWN_RECORD) {
    return { outcome: { kind: "not-started", reason: "it was stopped first" }, complete: true };
  }
  const claim = /^claimed (.*)\n/.exec(text)?.[1];
  const [, notice = "", status] = /^claimed .*\n([\s\S]*?)^status (\d+)\n/m.exec(text) ?? [];
  const wrapper = claim === undefined ? undefined : parseProcessStat(claim);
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
  return { wrapper, outcome, complete: text.endsWith("\nend\n") };
}

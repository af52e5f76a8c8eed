import { constants } from "node:os";
import type { Outcome } from "../end-of-job/outcome.ts";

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
  /** Of the Slurm job in which the wrapper runs. */
  readonly slurmId?: string | undefined;
  /** The sizes of the attempt's files at its end, which a shared file system may show late. */
  readonly sizes?: { readonly sysout: number; readonly variables: number } | undefined;
  /** The wrapper has had a SIGTERM. */
  readonly wasStopped?: boolean | undefined;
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

/** Reads what `shell/wrapper.ts` writes, and the lines `preparing` and `started` of format 9's local wrapper. */
export function parseRecord(whole: string): WrapperRecord {
  const text = whole.replace(/^(host .*|slurm .*|relay \d+|drained|cut)\n/gm, "");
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
  const slurmId = /^slurm (\d+)\n/m.exec(whole)?.[1];
  if (status === undefined) return { wrapper, slurmId, complete: false };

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
  const [, sysout, variables] = /^sizes (\d+) (\d+)\n/m.exec(text) ?? [];
  return {
    wrapper,
    slurmId,
    outcome,
    sizes: sysout === undefined ? undefined : { sysout: Number(sysout), variables: Number(variables) },
    wasStopped: /^stopped$/m.test(text),
    complete: text.includes("\nend\n"),
    isCut: /^cut$|\bfork\b/m.test(whole),
  };
}

import { readdirSync, readFileSync, stat } from "node:fs";
import { errorCode } from "../messages/wording.ts";
import { type ProcessFacts, parseProcessStat } from "./wrapper-record.ts";

const THREAD_RETRY_MS = 1000;

export function bootId(): string {
  return readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
}

let hasFileThread = false;

/**
 * Bun starts a thread for asynchronous file access when it first needs one, and keeps it. If none can be had then, that
 * access hangs until another one succeeds in starting it. So this asks early, and again until there is one.
 */
export function reserveFileThread(): void {
  if (hasFileThread) return;
  const again = setTimeout(reserveFileThread, THREAD_RETRY_MS).unref();
  stat("/", () => {
    hasFileThread = true;
    clearTimeout(again);
  });
}

export function processFacts(pid: number | string): ProcessFacts | undefined {
  try {
    return parseProcessStat(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch (error) {
    if (["ENOENT", "ESRCH", "EACCES", "EPERM"].includes(errorCode(error))) return undefined;
    throw error;
  }
}

export function isAlive(process: Pick<ProcessFacts, "pid" | "startTicks">): boolean {
  const now = processFacts(process.pid);
  return now?.alive === true && now.startTicks === process.startTicks;
}

/** Whether anything lives in the process group that `leader` began. */
export function groupIsAlive(leader: ProcessFacts): boolean {
  const now = processFacts(leader.pid);
  // The kernel gives a pid away only when its group is empty.
  if (now && now.startTicks !== leader.startTicks) return false;
  if (now?.alive) return true;
  // A group of zombies still takes signals.
  return signalProcess(-leader.pid, 0) && allProcesses().some(({ alive, groupId }) => alive && groupId === leader.pid);
}

export function allProcesses(): ProcessFacts[] {
  return readdirSync("/proc").flatMap((entry) => (/^\d+$/.test(entry) && processFacts(entry)) || []);
}

/** A negative number names a group. Returns whether there is such a thing. */
export function signalProcess(pid: number, signal: NodeJS.Signals | 0): boolean {
  if (!(Math.abs(pid) > 1)) return false;
  try {
    process.kill(pid, signal);
    return true;
  } catch (error) {
    return errorCode(error) !== "ESRCH";
  }
}

import { readFileSync } from "node:fs";
import { allProcesses, signalProcess } from "../processes.ts";
import { orNothing } from "../unless-missing.ts";
import type { ProcessFacts } from "../wrapper-record.ts";
import { killCgroup, pidsInCgroup } from "./cgroups.ts";
import type { KeeperRecord } from "./protocol.ts";

export const MARK_VARIABLE = "JOBNET_MARK";
const MARKED = new RegExp(`(?:^|\0)${MARK_VARIABLE}=(\\w+)`);

export type Tree = Pick<KeeperRecord, "mark" | "cgroup" | "leader">;

const textOf = (pid: number, file: string): string =>
  orNothing(() => readFileSync(`/proc/${pid}/${file}`, "latin1")) ?? "";
const identityOf = ({ pid, startTicks }: ProcessFacts): string => `${pid} ${startTicks}`;

/** Nothing if it cannot be told now: within an exec, a process shows no environment. */
function ownMarkOf(pid: number): string | undefined {
  const environment = textOf(pid, "environ");
  return environment === "" ? undefined : (MARKED.exec(environment)?.[1] ?? "");
}

/**
 * Finds the processes of attempts. One belongs to an attempt if it is in its cgroup or its session, has its mark, or
 * descends from one that belongs to it. What has been found stays known when its parent ends.
 */
export class Census {
  private marks = new Map<string, string>();
  private members = new Map<string, number[]>();

  take(trees: readonly Tree[]): void {
    const all = new Map(allProcesses().map((facts) => [facts.pid, facts]));
    const sinceTicks = Math.min(...trees.map(({ leader }) => Number(leader?.startTicks ?? 0)));
    // The kernel gives a pid away only when its session is empty.
    const sessions = new Map(
      trees.flatMap(({ leader, mark }) =>
        leader && (all.get(leader.pid) ?? leader).startTicks === leader.startTicks ? [[leader.pid, mark]] : [],
      ),
    );
    const marks = new Map<string, string>();
    const unknown: string[] = [];
    const markOf = (facts: ProcessFacts | undefined): string => {
      if (!facts || facts.pid === process.pid || Number(facts.startTicks) < sinceTicks) return "";
      const identity = identityOf(facts);
      if (marks.has(identity)) return marks.get(identity) ?? "";
      marks.set(identity, "");
      const known = this.marks.get(identity);
      const mark =
        sessions.get(facts.sessionId) || known || markOf(all.get(facts.parentId)) || (known ?? ownMarkOf(facts.pid));
      if (mark === undefined) unknown.push(identity);
      marks.set(identity, mark ?? "");
      return mark ?? "";
    };
    const depths = new Map<number, number>();
    const depthOf = (pid: number): number => {
      const parentId = all.get(pid)?.parentId;
      if (parentId !== undefined && !depths.has(pid)) depths.set(pid, 0).set(pid, depthOf(parentId) + 1);
      return depths.get(pid) ?? 0;
    };
    const alive = [...all.values()].filter((facts) => facts.alive).sort((a, b) => depthOf(a.pid) - depthOf(b.pid));
    this.members = new Map([...Map.groupBy(alive, markOf)].map(([mark, some]) => [mark, some.map(({ pid }) => pid)]));
    for (const identity of unknown) marks.delete(identity);
    this.marks = marks;
  }

  /** As of the last census, but for its cgroup. */
  pidsOf({ mark, cgroup }: Tree): number[] {
    return [...new Set([...(this.members.get(mark) ?? []), ...(cgroup ? pidsInCgroup(cgroup) : [])])];
  }

  /** Each process gets the signal once, and before its children: a shell that saw a step end would begin the next. */
  signal(tree: Tree, signal: NodeJS.Signals): void {
    if (signal === "SIGKILL" && tree.cgroup) killCgroup(tree.cgroup);
    for (const pid of this.pidsOf(tree)) signalProcess(pid, signal);
  }
}

/** What the processes hold in memory, with each shared page counted once; but only roughly if that is within `limitBytes`. */
export function memoryBytesOf(pids: readonly number[], limitBytes: number): number {
  const bytesIn = (text: string, key: string): number =>
    1024 * Number(new RegExp(`^${key}:\\s*(\\d+)`, "m").exec(text)?.[1] ?? 0);
  const rough = pids.reduce((sum, pid) => sum + bytesIn(textOf(pid, "status"), "VmRSS"), 0);
  if (rough <= limitBytes || pids.length === 1) return rough;
  // Between vfork and exec a child tells of its parent's very memory, while the parent waits.
  const ownBytes = (pid: number): number => {
    const before = textOf(pid, "status");
    const parent = textOf(Number(/^PPid:\s*(\d+)/m.exec(before)?.[1]), "status");
    const isBorrowed = bytesIn(before, "VmSize") === bytesIn(parent, "VmSize") && /^State:\s*D/m.test(parent);
    return isBorrowed ? 0 : bytesIn(textOf(pid, "smaps_rollup"), "Pss");
  };
  const exact = (): number => pids.reduce((sum, pid) => sum + ownBytes(pid), 0);
  const first = exact();
  return first <= limitBytes ? first : Math.min(first, exact(), exact());
}

let keepersPeakBytes = 0;

/** The kernel counts the keeper's memory as the least that a child has had. So a figure up to that says nothing, and is 0. */
export function ownPeakBytes(reportedBytes: number): number {
  if (reportedBytes > keepersPeakBytes)
    keepersPeakBytes = 1024 * Number(/^VmHWM:\s*(\d+)/m.exec(textOf(process.pid, "status"))?.[1] ?? 0);
  return reportedBytes > 1.05 * keepersPeakBytes ? reportedBytes : 0;
}

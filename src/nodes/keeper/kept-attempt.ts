import { appendFileSync, existsSync, writeFileSync } from "node:fs";
import { formatSize } from "../../definitions/base/size.ts";
import type { Outcome } from "../../end-of-job/outcome.ts";
import { isAlive } from "../processes.ts";
import { orNothing } from "../unless-missing.ts";
import type { Cgroups } from "./cgroups.ts";
import { pidsInCgroup } from "./cgroups.ts";
import type { OutputPipe } from "./output-pipe.ts";
import type { Census } from "./process-tree.ts";
import { memoryBytesOf, ownPeakBytes } from "./process-tree.ts";
import type { KeeperRecord, KeptEnd } from "./protocol.ts";

/** A job that has passed a limit gets this long between SIGTERM and SIGKILL. */
const LIMIT_GRACE_MS = 2000;
/** Output that is awaited counts as complete when it has been quiet so long, or after the longest wait. */
const QUIET_MS = 1000;
const LONGEST_WAIT_MS = 10_000;

/** One attempt in the keeper, from its claim to its end. */
export class KeptAttempt {
  pipe: OutputPipe | undefined;
  /** The keeper's own child. An attempt that an earlier keeper has started has none. */
  child: Bun.Subprocess | undefined;
  /** Whether the record has all that `record` has. */
  isRecorded = true;
  private exit: Outcome | undefined;
  private exitedAt: { readonly ms: number; readonly clockMs: number } | undefined;
  private breach: Outcome | undefined;
  private stopping: { graceMs: number; killAtMs?: number; emptyLooks: number } | undefined;
  private sampledBytes = 0;
  private isUndisturbed = false;

  constructor(
    readonly id: string,
    public record: KeeperRecord,
    private readonly keeper: { readonly cgroups: Cgroups; ended(attempt: KeptAttempt): void; lookSoon(): void },
    private readonly awaitsOutput = false,
  ) {}

  get isStopping(): boolean {
    return this.stopping !== undefined && !this.record.end;
  }

  /** Whether `look` needs to know all of the machine's processes. */
  get needsCensus(): boolean {
    const { end, leader, cgroup, maxMemoryBytes } = this.record;
    return !end && (this.isStopping || (!this.child && !leader) || (maxMemoryBytes !== undefined && !cgroup));
  }

  /** What cannot be written is kept in memory, and goes with the next line. */
  note(facts: Partial<KeeperRecord>): void {
    this.record = { ...this.record, ...facts };
    const path = `${this.id}.record`;
    const write = (): true => {
      if (existsSync(path)) appendFileSync(path, `\n${JSON.stringify(this.isRecorded ? facts : this.record)}`);
      else writeFileSync(path, JSON.stringify(this.record));
      return true;
    };
    this.isRecorded = orNothing(write) ?? false;
  }

  /** A script that has ended is left alone, also while its output is awaited. */
  stop(graceMs: number): void {
    if (!this.exit || this.stopping) this.beginStop(graceMs);
  }

  private beginStop(graceMs: number): void {
    if (this.stopping && this.stopping.killAtMs === undefined)
      this.stopping.graceMs = Math.min(graceMs, this.stopping.graceMs);
    this.stopping ??= { graceMs, emptyLooks: 0 };
    this.keeper.lookSoon();
  }

  outputOverflowed(): void {
    this.passLimit({
      kind: "failed",
      reason: `its output has passed maxSysout, ${formatSize(this.record.maxSysoutBytes ?? 0)}`,
    });
  }

  exited(exit: Outcome): void {
    this.exit = exit;
    this.isUndisturbed = this.stopping?.killAtMs === undefined;
    if (!this.stopping) this.pipe?.drain();
    this.exitedAt = { ms: Date.now(), clockMs: performance.now() };
    if (this.stopping) this.keeper.lookSoon();
    else this.finish();
  }

  outputClosed(): void {
    if (this.exitedAt && !this.record.end) this.keeper.lookSoon();
  }

  look(census: Census): void {
    const { record, stopping } = this;
    const { end, leader, cgroup, maxMemoryBytes } = record;
    if (end) return;
    this.pipe?.keepBlocking();
    if (stopping) {
      const isEmpty = (this.exit || !this.child) && census.pidsOf(record).length === 0;
      // A process that forks and ends during a census can be missed by it.
      stopping.emptyLooks = isEmpty ? stopping.emptyLooks + 1 : 0;
      if (stopping.emptyLooks > 1) this.finish();
      else if (stopping.killAtMs === undefined) {
        stopping.killAtMs = performance.now() + stopping.graceMs;
        for (const signal of ["SIGTERM", "SIGCONT"] as const) census.signal(record, signal);
      } else if (performance.now() >= stopping.killAtMs) census.signal(record, "SIGKILL");
    } else if (this.exit || (!this.child && (leader ? !isAlive(leader) : census.pidsOf(record).length === 0)))
      this.finish();
    else if (maxMemoryBytes !== undefined) {
      this.requireMemoryWithin(memoryBytesOf(cgroup ? pidsInCgroup(cgroup) : census.pidsOf(record), maxMemoryBytes));
    }
  }

  private requireMemoryWithin(bytes: number): void {
    const { maxMemoryBytes = Infinity } = this.record;
    if (bytes <= maxMemoryBytes) return;
    this.sampledBytes = Math.max(this.sampledBytes, bytes);
    const reason = `it has used ${formatSize(bytes)}, and maxMemory is ${formatSize(maxMemoryBytes)}`;
    this.passLimit({ kind: "failed", cause: "memory", reason });
  }

  private passLimit(breach: Outcome): void {
    if (this.record.end) return;
    this.breach ??= breach;
    this.beginStop(LIMIT_GRACE_MS);
  }

  private get isOutputDue(): boolean {
    const { pipe, exitedAt } = this;
    if (!this.awaitsOutput || !pipe?.isOpen || !exitedAt) return false;
    const quietAtMs = Math.max(pipe.lastReadAtMs, exitedAt.clockMs) + QUIET_MS;
    return performance.now() < Math.min(quietAtMs, exitedAt.clockMs + LONGEST_WAIT_MS);
  }

  private finish(): void {
    const { cgroup, startedAtMs, wasOrphaned } = this.record;
    const usage = this.child?.resourceUsage();
    const ownPeak = ownPeakBytes(usage?.maxRSS ?? 0);
    if (!this.stopping) this.requireMemoryWithin(ownPeak);
    if (this.stopping?.emptyLooks === 0) return;
    this.pipe?.drain();
    if (!this.stopping && this.isOutputDue) return;
    if (this.awaitsOutput) this.pipe?.complete();
    const cgroupMs = cgroup ? this.keeper.cgroups.cpuMsOf(cgroup) : 0;
    const problem = wasOrphaned
      ? "some of it may be missing, as the keeper was killed"
      : this.pipe?.problem && `it was cut short: ${this.pipe.problem}`;
    const outcome: Outcome = {
      ...((this.child ? this.breach : undefined) ?? this.exit ?? this.unseen()),
      ...(usage && {
        cpuMs: Math.round(Math.max(Number(usage.cpuTime.total) / 1000, cgroupMs)),
      }),
      peakMemoryBytes: Math.max(ownPeak, this.sampledBytes) || undefined,
      sysoutProblem: problem,
    };
    const endedAtMs = (this.stopping ? undefined : this.exitedAt?.ms) ?? Date.now();
    const end: KeptEnd = { outcome, startedAtMs, endedAtMs, isUndisturbed: this.isUndisturbed };
    this.note({ end });
    this.keeper.ended(this);
    // A later keeper would take the cgroup for this attempt's, if the record lacks the end.
    if (cgroup && this.child && this.isRecorded && !this.stopping) this.keeper.cgroups.giveBack(cgroup);
  }

  private unseen(): Outcome {
    const stopped = this.breach?.kind === "failed" ? `It was stopped, as ${this.breach.reason}. ` : "";
    return {
      kind: "lost",
      isUnseen: true,
      reason: `${stopped}The keeper was killed while it ran, so nobody has seen how it ended`,
    };
  }
}

import type { Clock } from "../clock/clock.ts";
import { nameKey } from "../definitions/base/names.ts";
import { catalogue } from "../messages/catalogue.ts";
import type { Message } from "../messages/message.ts";
import type { ActiveJob, WaitingJob } from "../monitor/core/job.ts";
import type { Observer } from "../monitor/core/observer.ts";
import type { Subject } from "../monitor/core/subject.ts";
import type { Wait } from "../monitor/core/wait.ts";
import type { Forecast, PathStep } from "../operations/reports/forecast-result.ts";
import type { SubjectColumns } from "../store/engine/tables.ts";
import type { Run } from "../store/queries/runs.ts";
import { DELAY_ROUTINE } from "./stand-ins.ts";

/** Why a job started when it did. */
export interface Beginning {
  readonly waitedFor: PathStep["waitedFor"];
  /** The job whose end let it. */
  readonly afterJobId: number | undefined;
}

interface Sleep extends Pick<Wait, "kind" | "name" | "topic"> {
  readonly sinceMs: number;
  /** The job whose end had let it get that far. */
  readonly afterJobId: number | undefined;
}

export interface Usage {
  peak: number;
  peakAtMs: number | null;
  waits: number;
  waitedMs: number;
}

/** Notes, while the monitor runs, what the state at the end no longer tells: why each job started when it did. */
export class Recorder implements Observer {
  readonly beginnings = new Map<number, Beginning & { readonly atMs: number; readonly firstAtMs: number }>();
  /** By name key. */
  readonly usage = new Map<string, Usage>();
  readonly missedStarts: Forecast["missedStarts"] = [];
  readonly lastEndedOfRun = new Map<number, number>();
  lastProgressMs = 0;
  jobCount = 0;
  onSleep: ((job: ActiveJob, wait: Wait) => void) | undefined;
  private readonly sleeps = new Map<number, Sleep>();
  private readonly activations = new Map<number, Beginning>();
  private readonly causes = new Map<string, number | undefined>();
  private lastEnded: { id: number; atMs: number } | undefined;
  private lastStarted: ActiveJob | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly isReported: (run: Run) => boolean,
    private readonly isInRange: (atMs: number) => boolean,
  ) {}

  private get justEnded(): number | undefined {
    return this.lastEnded?.atMs === this.clock.now() ? this.lastEnded.id : undefined;
  }

  logged({ code, text }: Message, { owner, network }: Subject | SubjectColumns): void {
    if (code === catalogue.startMissed.code && owner && network && this.isInRange(this.clock.now()))
      this.missedStarts.push({ owner, network, text });
  }

  activated({ id, origin }: Run): void {
    const ofCaller = origin === "sub-network" && this.lastStarted && this.beginnings.get(this.lastStarted.id);
    if (origin !== "schedule") this.activations.set(id, ofCaller || { waitedFor: null, afterJobId: this.justEnded });
  }

  slept(job: ActiveJob, wait: Wait): void {
    const { kind, name, topic } = wait;
    const before = this.sleeps.get(job.id);
    if (before?.kind === kind && before.name === name) return;
    this.sleeps.set(job.id, { kind, name, topic, sinceMs: this.clock.now(), afterJobId: this.wake(job).afterJobId });
    this.onSleep?.(job, wait);
  }

  started(job: WaitingJob): void {
    const atMs = this.clock.now();
    const queuedMs = job.step === "queued" || job.step === "bound" ? atMs - (job.readyAt ?? atMs) : 0;
    const woken = this.wake(job, atMs - queuedMs);
    const forSlot = queuedMs > 0 && {
      waitedFor: { kind: "slot", name: job.node ?? "local", ms: queuedMs },
      afterJobId: this.justEnded,
    };
    const beginning = forSlot || woken;
    const first = this.beginnings.get(job.id);
    // A later attempt counts where another job has kept it waiting.
    const wasKept =
      beginning.afterJobId !== undefined &&
      beginning.afterJobId !== job.id &&
      (beginning.waitedFor?.ms ?? 0) > 0 &&
      beginning !== this.activations.get(job.runId);
    if (!first || wasKept) this.beginnings.set(job.id, { ...beginning, atMs, firstAtMs: first?.firstAtMs ?? atMs });
    this.lastStarted = job;
    this.jobCount += 1;
  }

  ended(job: ActiveJob): void {
    this.lastEnded = { id: job.id, atMs: this.clock.now() };
    this.lastEndedOfRun.set(job.runId, job.id);
    if (this.isReported(job.run)) this.lastProgressMs = this.clock.now();
  }

  announced(topic: string): void {
    this.causes.set(topic, this.justEnded);
  }

  took(resource: string, used: number): void {
    const usage = this.usageOf(resource);
    if (used > usage.peak && this.lastStarted && this.isReported(this.lastStarted.run))
      Object.assign(usage, { peak: used, peakAtMs: this.clock.now() });
  }

  released(resource: string): void {
    this.causes.set(nameKey(resource), this.justEnded);
  }

  usageOf(resource: string): Usage {
    return this.usage.getOrInsertComputed(nameKey(resource), () => ({
      peak: 0,
      peakAtMs: null,
      waits: 0,
      waitedMs: 0,
    }));
  }

  /** Ends the job's sleep, if it is in one. */
  private wake(job: ActiveJob, atMs = this.clock.now()): Beginning {
    const sleep = this.sleeps.get(job.id);
    if (!sleep) return this.activations.get(job.runId) ?? { waitedFor: null, afterJobId: undefined };
    this.sleeps.delete(job.id);
    const { kind, name, topic = "", sinceMs } = sleep;
    const ms = Math.max(0, atMs - sinceMs);
    if (name === DELAY_ROUTINE)
      return { waitedFor: { kind: "delay", name: job.name, ms }, afterJobId: sleep.afterJobId };
    if (kind === "resource" && ms > 0 && this.isReported(job.run)) {
      const usage = this.usageOf(name);
      Object.assign(usage, { waits: usage.waits + 1, waitedMs: usage.waitedMs + ms });
    }
    const afterJobId =
      kind === "time" ? undefined : (this.causes.get(kind === "resource" ? nameKey(name) : topic) ?? this.justEnded);
    return { waitedFor: { kind, name, ms }, afterJobId };
  }
}

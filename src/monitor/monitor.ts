import type { Cancel, Clock } from "../clock/clock.ts";
import { type Message, message } from "../messages/message.ts";
import { errorCode, errorText } from "../messages/wording.ts";
import type { ExecutionNode, OtherNodes } from "../nodes/node.ts";
import type { Notifier } from "../notify/notifier.ts";
import type { HostApi, Sandbox } from "../sandbox/sandbox.ts";
import { isStorageError, type Store } from "../store/engine/store.ts";
import type { Vault } from "../store/home/vault.ts";
import { firstBatch, hasBatches, lastBatch } from "../store/queries/jobs-in-bulk.ts";
import { monitorState } from "../store/queries/monitor-state.ts";
import { finishBatches } from "./activation/run-batches.ts";
import { clockTrouble } from "./activation/watch-clock.ts";
import type { Observer } from "./core/observer.ts";
import { newTimings } from "./core/timings.ts";
import { type Caller, type Engine, MONITOR_USER, type Parts, Work } from "./core/work.ts";
import { nextCycleMs, runCycle } from "./cycle.ts";
import { settleRuns } from "./life-cycle/settle-runs.ts";
import { wakeResourceWaiters } from "./resources/resource-queue.ts";
import { resumeWork } from "./resume-work.ts";

const RETRY_AFTER_FAILURE_MS = 1000;
const PAUSE_ON_FULL_DISK_MS = 200;
/** A phase that fails stays due, and must not keep the monitor spinning. */
const PAUSE_AFTER_FAILED_PHASE_MS = 250;

/**
 * What is urgent may use the reserve of a full disk: it stops jobs, frees room, or lets a person in to do that. Neither
 * that nor what is aside, and so concerns no run or definition, has the batches of large runs finished first.
 */
export type Urgency = "urgent" | "aside" | undefined;

/** Decides when a cycle runs: after an event, after an operation, and at the next due time. */
export class Monitor implements Engine {
  readonly store: Store;
  readonly clock: Clock;
  readonly node: ExecutionNode;
  readonly otherNodes: OtherNodes;
  readonly sandbox: Sandbox;
  readonly notifier: Notifier;
  readonly vault: Vault;
  readonly routineApi: (caller: Caller) => HostApi;
  readonly manualOnly: boolean;
  readonly observer: Observer | undefined;
  readonly reserve: Parts["reserve"];
  readonly homeWarnings: Parts["homeWarnings"];
  readonly reader: Parts["reader"];
  readonly jobsPerBatch: number | undefined;
  readonly startedAtMs: number;
  readonly timings = newTimings();
  isRunning = false;
  /** Why cycles cannot commit at present. */
  trouble: Message | undefined;

  private readonly events: ((work: Work) => void)[] = [];
  private readonly tasks = new Set<Promise<void>>();
  private readonly aborts = new Map<number, Set<AbortController>>();
  private readonly ofMasters = new Map<string, unknown>();
  private failedPhases: Message[] = [];
  private cycleDone: PromiseWithResolvers<void> | undefined;
  /** For batches that are finished outside a cycle. Who waits for them must come before the next one starts their jobs. */
  private runsCompleted = Promise.withResolvers<void>();
  private cancelAlarm: Cancel | undefined;
  private lastError = "";
  private clockReported = false;
  private stopped = false;
  /** What the full disk has said. Until the reserve is whole again, only what is urgent is written. */
  private diskError: unknown;

  /** `report` gets what cannot be written to the log. */
  constructor(
    parts: Parts,
    private readonly report: (trouble: Message) => void,
  ) {
    this.store = parts.store;
    this.clock = parts.clock;
    this.node = parts.node;
    this.otherNodes = parts.otherNodes;
    this.sandbox = parts.sandbox;
    this.notifier = parts.notifier;
    this.vault = parts.vault;
    this.routineApi = parts.routineApi;
    this.manualOnly = parts.manualOnly ?? false;
    this.observer = parts.observer;
    this.reserve = parts.reserve;
    this.homeWarnings = parts.homeWarnings;
    this.reader = parts.reader;
    this.jobsPerBatch = parts.jobsPerBatch;
    this.startedAtMs = parts.clock.now();
  }

  start(): void {
    this.isRunning = true;
    this.commit(MONITOR_USER, "monitor", resumeWork, "urgent");
    this.wake();
  }

  /** No more cycles; operations still work. */
  pause(): void {
    this.isRunning = false;
    this.cancelAlarm?.();
  }

  /** What was under way is in the database, and the next monitor picks it up. */
  stop(): void {
    this.pause();
    this.stopped = true;
    this.node.close();
    this.otherNodes.close();
    for (const jobId of this.aborts.keys()) this.abort(jobId);
    this.sandbox.close();
  }

  /** Runs an operation's changes as one transaction, and has the monitor look at what they affect. */
  transact<Result>(user: string, body: (work: Work) => Result, urgency?: Urgency): Result {
    try {
      if (!urgency) this.completeRuns();
      return this.commit(user, "person", body, urgency === "aside" ? undefined : urgency);
    } finally {
      this.wake();
    }
  }

  /** On a full disk they stay so, and are not worth waiting for. */
  get hasIncompleteRuns(): boolean {
    return this.isRunning && !this.diskError && lastBatch(this.store) !== undefined;
  }

  /** Resolves when the large changes that have been begun so far are complete: those of one run, or of all. */
  async runsComplete(runId?: number): Promise<void> {
    const lastId = (runId === undefined ? lastBatch(this.store) : hasBatches(this.store, { runId }))?.id;
    if (lastId === undefined) return;
    const isDue = (): boolean => (firstBatch(this.store)?.id ?? Infinity) <= lastId;
    while (this.cycleDone && isDue()) await Promise.race([this.cycleDone.promise, this.runsCompleted.promise]);
    if (isDue()) this.completeRuns();
  }

  /** It never uses the reserve, which one large run would use up. */
  completeRuns(): void {
    if (!lastBatch(this.store)) return;
    this.commit(MONITOR_USER, "monitor", (work) => finishBatches(work), undefined);
    this.runsCompleted.resolve();
    this.runsCompleted = Promise.withResolvers();
  }

  /** Runs changes only to see what they would give: none is kept, and none has an effect. */
  rehearse<Result>(user: string, body: (work: Work) => Result): Result {
    return this.store.transaction(() => body(new Work(this, user, "person", true)), "roll back");
  }

  /** For an operation that only reads. */
  view(): Work {
    return new Work(this, MONITOR_USER, "monitor");
  }

  post(event: (work: Work) => void): void {
    this.events.push(event);
    if (!this.trouble) this.wake();
  }

  track(task: Promise<void>): void {
    const tracked = task.catch((error) => this.reportError(error)).finally(() => this.tasks.delete(tracked));
    this.tasks.add(tracked);
  }

  abortable<Result>(jobId: number, task: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const controller = new AbortController();
    const controllers = this.aborts.getOrInsert(jobId, new Set()).add(controller);
    return Promise.try(task, controller.signal).finally(() => {
      controllers.delete(controller);
      if (controllers.size === 0) this.aborts.delete(jobId);
    });
  }

  abort(jobId: number): void {
    for (const controller of this.aborts.get(jobId) ?? []) controller.abort();
  }

  /** What keeps the monitor from doing all of its work. */
  get hindrance(): Message | undefined {
    return this.trouble ?? clockTrouble(monitorState(this.store)) ?? this.failedPhases[0];
  }

  get isIdle(): boolean {
    return !this.cycleDone && this.tasks.size === 0;
  }

  /** Resolves when nothing more happens until time passes or a job ends. */
  async idle(): Promise<void> {
    while (!this.isIdle) await Promise.all([this.cycleDone?.promise, ...this.tasks]);
  }

  private wake(): void {
    if (this.cycleDone || !this.isRunning) return;
    const done = Promise.withResolvers<void>();
    this.cycleDone = done;
    // Events of the same turn of the event loop share one cycle, and so one write to disk.
    setImmediate(() => {
      this.cycleDone = undefined;
      if (this.isRunning) this.cycle();
      done.resolve();
    });
  }

  private cycle(): void {
    this.cancelAlarm?.();
    const events = this.events.splice(0);
    let nextMs: number | undefined;
    let handled = false;
    const beganAt = performance.now();
    try {
      if (this.diskError && this.reserve?.refill()) this.diskError = undefined;
      const { diskError } = this;
      const body = (work: Work): Message[] => {
        if (this.trouble && !diskError) work.log(message("storeRecovered", { error: this.lastError }));
        const failures = runCycle(work, events, diskError !== undefined);
        for (const failure of failures)
          if (!this.failedPhases.some(({ text }) => text === failure.text)) work.log(failure);
        return failures;
      };
      this.failedPhases = this.commit(
        MONITOR_USER,
        "monitor",
        body,
        diskError ? "urgent" : undefined,
        this.failedPhases.length === 0,
      );
      handled = true;
      if (diskError) throw diskError;
      this.timings.cycle.observe(performance.now() - beganAt);
      nextMs = this.failedPhases.length > 0 ? this.clock.now() + PAUSE_AFTER_FAILED_PHASE_MS : nextCycleMs(this.view());
      this.trouble = undefined;
      this.reportClock();
    } catch (error) {
      if (!handled) this.events.unshift(...events);
      this.lastError = errorText(error);
      const trouble = message(isStorageError(error) ? "storeFailing" : "internalError", { error: this.lastError });
      if (trouble.text !== this.trouble?.text) this.report(trouble);
      this.trouble = trouble;
      nextMs = this.clock.now() + (this.diskError ? PAUSE_ON_FULL_DISK_MS : RETRY_AFTER_FAILURE_MS);
    }
    if (nextMs === undefined) return;
    if (nextMs <= this.clock.now()) this.wake();
    else this.cancelAlarm = this.clock.at(nextMs, () => this.wake());
  }

  private commit<Result>(
    user: string,
    agent: "person" | "monitor",
    body: (work: Work) => Result,
    urgency: Urgency,
    isHopeful = false,
  ): Result {
    if (this.stopped) throw new Error("the monitor has stopped");
    if (this.diskError && !urgency && !this.reserve?.refill()) throw this.diskError;
    for (;;) {
      const work = Object.assign(new Work(this, user, agent), { isHopeful });
      if (agent === "person") this.ofMasters.clear();
      else work.ofMasters = this.ofMasters;
      try {
        return this.commitOnce(work, body);
      } catch (error) {
        if (work.isSpoilt && !isStorageError(error)) return this.commit(user, agent, body, urgency);
        if (errorCode(error) !== "SQLITE_FULL" || !this.reserve) throw error;
        this.diskError = error;
        if (!urgency || !this.reserve.release()) throw error;
      }
    }
  }

  private commitOnce<Result>(work: Work, body: (work: Work) => Result): Result {
    const result = this.store.transaction(() => {
      const value = body(work);
      settleRuns(work);
      if (work.changedResources.size > 0) work.contain({}, () => wakeResourceWaiters(work));
      if (work.isSpoilt) throw new Error("a part of the cycle has failed");
      return value;
    });
    for (const effect of work.effects) {
      try {
        effect();
      } catch (error) {
        this.reportError(error);
      }
    }
    return result;
  }

  private reportClock(): void {
    const trouble = clockTrouble(monitorState(this.store));
    if (trouble && !this.clockReported) this.report(trouble);
    this.clockReported = trouble !== undefined;
  }

  private reportError(error: unknown): void {
    if (!this.stopped) this.report(message("internalError", { error: errorText(error) }));
  }
}

import type { Clock } from "../../clock/clock.ts";
import { nameKey } from "../../definitions/base/names.ts";
import type { Writer } from "../../definitions/base/writer.ts";
import type { Settings } from "../../definitions/kinds/settings.ts";
import type { Message } from "../../messages/message.ts";
import { message } from "../../messages/message.ts";
import { errorText } from "../../messages/wording.ts";
import type { ExecutionNode, OtherNodes } from "../../nodes/node.ts";
import type { Notifier } from "../../notify/notifier.ts";
import type { HostApi, Sandbox } from "../../sandbox/sandbox.ts";
import { insertRow } from "../../store/engine/query.ts";
import type { Store } from "../../store/engine/store.ts";
import { isStorageError } from "../../store/engine/store.ts";
import type { SubjectColumns } from "../../store/engine/tables.ts";
import type { Reserve } from "../../store/home/reserve.ts";
import type { Vault } from "../../store/home/vault.ts";
import { readSettings } from "../../store/queries/definitions.ts";
import { monitorState } from "../../store/queries/monitor-state.ts";
import { type Run, runById } from "../../store/queries/runs.ts";
import { Budget } from "../../symbols/budget.ts";
import type { Observer } from "./observer.ts";
import type { Subject } from "./subject.ts";
import type { Timings } from "./timings.ts";

/** The user that the log names for what the monitor does by itself. */
export const MONITOR_USER = "monitor";
export const routineUser = (routine: string): string => `routine ${routine}`;

/** An owner's share of one cycle, in steps of expansion. */
const STEPS_PER_CYCLE = 100_000;

/** Who causes a transition. A routine acts as a person does, through the same operations. */
export type Agent = "person" | "monitor" | "node";

/** On whose behalf a routine is called. */
export interface Caller extends Subject {
  readonly routine: string;
  readonly callPlace: string;
  readonly owner: string;
  readonly isRehearsal: boolean;
  /** With this user's rights, instead of the owner's. */
  readonly user?: string | undefined;
  /** The writers of the values that it has read so far. What it gives may be made of those. */
  readonly read: Writer[];
}

/** Reads the database on another thread. The answer is JSON. */
export interface Reader {
  read(task: object): Promise<string>;
}

/** What the monitor is given. Tests and forecasts give it a virtual clock and simulated nodes. */
export interface Parts {
  readonly store: Store;
  readonly clock: Clock;
  /** The daemon's own machine. It also holds the sysout of every attempt that has ended. */
  readonly node: ExecutionNode;
  readonly otherNodes: OtherNodes;
  readonly sandbox: Sandbox;
  readonly notifier: Notifier;
  readonly vault: Vault;
  /** Without one, all is read on the monitor's thread. */
  readonly reader?: Reader | undefined;
  /** How many jobs a run gets in one cycle. */
  readonly jobsPerBatch?: number | undefined;
  /** Room on the disk for when it is full. */
  readonly reserve?: Pick<Reserve, "release" | "refill"> | undefined;
  /** What is amiss with the home, and does not keep the monitor from working. */
  readonly homeWarnings?: readonly Message[] | undefined;
  /** No schedule starts a run, and nothing is cleaned up. */
  readonly manualOnly?: boolean;
  readonly observer?: Observer | undefined;
  routineApi(caller: Caller): HostApi;
}

/** The way back into the monitor, for what happens outside a transaction. */
export interface Engine extends Parts {
  readonly startedAtMs: number;
  readonly timings: Timings;
  /** Has the next cycle handle an event. If that cycle does not commit, the one after handles it again. */
  post(event: (work: Work) => void): void;
  /** Tells the monitor of work on another thread, so that it knows when it is idle. */
  track(task: Promise<void>): void;
  /** Runs work for a job in the daemon, so that `abort`, or the monitor's end, stops it. */
  abortable<Result>(jobId: number, task: (signal: AbortSignal) => Promise<Result>): Promise<Result>;
  abort(jobId: number): void;
}

/** One transaction, of a monitor cycle or of an operation, and what is to follow its commit. */
export class Work {
  readonly store: Store;
  readonly nowMs: number;
  readonly effects: (() => void)[] = [];
  /** Runs whose state may have changed; they are settled before the commit. */
  readonly touchedRuns = new Set<number>();
  /** Name keys of the resources whose queues may move; they are woken before the commit. */
  readonly changedResources = new Set<string>();
  /** Name keys of the owners whose jobs' texts have had their share of this cycle. */
  readonly busyOwners = new Set<string>();
  /** Savepoints copy each page that changes. So a cycle first goes without most; if that is spoilt, it is undone and done again with all. */
  isHopeful = false;
  isSpoilt = false;
  /** What has been found out about the master networks. Only a person changes those, so until one acts, cycles share it. */
  ofMasters = new Map<string, unknown>();
  private readonly stepsOfOwner = new Map<string, number>();
  private readonly budgets = new Map<string, Budget>();
  private readonly settledRuns: number[] = [];
  private isNodeReporting = false;
  private readonly runs = new Map<number, Run>();
  private readonly memos = new Map<string, unknown>();

  constructor(
    readonly engine: Engine,
    readonly user: string,
    private readonly principal: Exclude<Agent, "node">,
    /** It will be rolled back. */
    readonly isRehearsal = false,
  ) {
    this.store = engine.store;
    this.nowMs = engine.clock.now();
  }

  get agent(): Agent {
    return this.isNodeReporting ? "node" : this.principal;
  }

  /** What `body` does is on the word of a node, which can report on an attempt and decides nothing. */
  forNode(body: () => void): void {
    this.isNodeReporting = true;
    try {
      body();
    } finally {
      this.isNodeReporting = false;
    }
  }

  get settings(): Settings {
    return readSettings(this.store);
  }

  /** While it is not, nothing happens because of the time of day. */
  get isClockTrusted(): boolean {
    return monitorState(this.store).distrustedAt === null;
  }

  findRun(id: number): Run | undefined {
    const run = this.runs.get(id) ?? runById(this.store, id);
    if (run) this.runs.set(id, run);
    return run;
  }

  run(id: number): Run {
    const run = this.findRun(id);
    if (!run) throw new Error(`run ${id} is not stored`);
    return run;
  }

  /** After a run's row is written. Once a savepoint has been rolled back, the transaction has a new copy of the run. */
  noteChange(run: Run, changes: object): void {
    for (const copy of [run, this.run(run.id)]) Object.assign(copy, changes);
    this.touchedRuns.add(run.id);
  }

  noteSettled(runId: number): void {
    this.touchedRuns.delete(runId);
    this.settledRuns.push(runId);
  }

  /** After a run is deleted, which also changes those that it had called. */
  forgetRuns(): void {
    this.runs.clear();
  }

  /** Reads something once for the whole transaction; whoever changes it calls `forget`. */
  remember<Value>(key: string, read: () => Value): Value {
    return this.memos.getOrInsertComputed(key, read) as Value;
  }

  /** Like `remember`, for what follows from the master networks alone. */
  rememberOfMasters<Value>(key: string, read: () => Value): Value {
    return this.ofMasters.getOrInsertComputed(key, read) as Value;
  }

  forget(key: string): void {
    this.memos.delete(key);
  }

  /** All texts of a job, or of a run, share one in a transaction. */
  budgetOf(run: Run, jobId: number | undefined): Budget {
    const count = (steps: number): void => this.charge(run.owner, steps);
    return this.budgets.getOrInsertComputed(`${run.id} ${jobId}`, () => new Budget(count));
  }

  /** Counts work towards the owner's share of this cycle. */
  charge(owner: string, steps: number): void {
    const key = nameKey(owner);
    const sum = (this.stepsOfOwner.get(key) ?? 0) + steps;
    this.stepsOfOwner.set(key, sum);
    if (sum > STEPS_PER_CYCLE) this.busyOwners.add(key);
  }

  /** Whatever reaches outside the database goes through here. */
  afterCommit(effect: () => void): void {
    this.effects.push(effect);
  }

  /** If `body` throws, its writes and effects are undone, and the rest of the transaction stands. */
  isolate<Result>(body: () => Result): Result {
    const [effectCount, settledCount] = [this.effects.length, this.settledRuns.length];
    try {
      return this.store.transaction(body);
    } catch (error) {
      this.effects.length = effectCount;
      for (const runId of this.settledRuns.splice(settledCount)) this.touchedRuns.add(runId);
      this.runs.clear();
      this.memos.clear();
      this.ofMasters.clear();
      throw error;
    }
  }

  /** Like `isolate`, but gives the error's text instead of throwing. Only the database's own trouble is thrown. */
  attempt(body: () => void): string | undefined {
    try {
      this.isolate(body);
      return undefined;
    } catch (error) {
      if (isStorageError(error)) throw error;
      return errorText(error);
    }
  }

  /** Like `attempt`, for work that hardly ever fails. In a hopeful transaction it spares the savepoint. */
  guard(body: () => void, isPhase = false): string | undefined {
    // What an observer has been told cannot be undone, so there one job's error must not spoil the cycle.
    if (!this.isHopeful || (this.engine.observer && !isPhase)) return this.attempt(body);
    try {
      body();
      return undefined;
    } catch (error) {
      this.isSpoilt = true;
      throw error;
    }
  }

  /** An error in one piece of work is undone and logged, and stops no other. Returns whether all went well. */
  contain(subject: Subject | SubjectColumns, body: () => void): boolean {
    const error = this.guard(body);
    if (error !== undefined) this.log(message("internalError", { error }), subject);
    return error === undefined;
  }

  /** Returns the entry's id. */
  log(entry: Message, subject: Subject | SubjectColumns = {}): number {
    if (this.engine.observer) {
      this.engine.observer.logged(entry, subject);
      return 0;
    }
    const [{ code, text }, { owner, network, run, job }] = [entry, subject];
    return insertRow(this.store, "log", { at: this.nowMs, user: this.user, code, owner, network, run, job, text });
  }
}

/** In `changedResources`: who reserves may have changed in any queue. */
export const EVERY_RESOURCE = "*";

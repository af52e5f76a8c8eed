import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Outcome } from "../end-of-job/outcome.ts";
import { errorCode, errorText } from "../messages/wording.ts";
import { crashPoint } from "../store/engine/crash-point.ts";
import { type LocalLaunch, localCommandOf, readVariables, seemsCutShort } from "./local-launch.ts";
import type { AttemptListener } from "./node.ts";
import { groupIsAlive, isAlive, reserveFileThread, signalGroup } from "./processes.ts";
import { lookUpAccount } from "./submit-user.ts";
import {
  CLAIM_NOT_WRITTEN,
  EMPTY_CLAIM_LIMIT_MS,
  type ProcessFacts,
  parseRecord,
  unrecordedOutcome,
  WITHDRAWN,
  type WrapperRecord,
} from "./wrapper.ts";

/** A wrapper that is not our child gives no exit event, so it is looked at: soon at first, then at this pace. */
const MAX_LOOK_INTERVAL_MS = 500;
const MAX_RETRY_INTERVAL_MS = 5000;

/** One attempt on this machine. Every event leads to `look`, which acts on the record and the processes alone. */
export class LocalAttempt {
  private timer: Timer | undefined;
  private looks = 0;
  private failures = 0;
  private delayReason: string | undefined;
  /** What our wrapper told by its exit status. */
  private unrecorded: Outcome | undefined;
  private isOurChild = false;
  private claimed = false;
  private lookedUp: { account: Awaited<ReturnType<typeof lookUpAccount>> } | undefined;
  private closed = false;
  private startedAtMs: number | undefined;
  private stopping: { graceMs: number; killAt?: number; killed?: boolean } | undefined;

  constructor(
    private readonly launch: LocalLaunch,
    private readonly listener: AttemptListener,
  ) {
    reserveFileThread();
  }

  stop(graceMs: number): void {
    this.stopping ??= { graceMs };
    this.looks = 0;
    this.look();
  }

  hasStarted(): boolean {
    const record = this.readRecord();
    return record?.wrapper !== undefined && record.unstarted === undefined;
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
  }

  look(childJustEnded = false): void {
    if (this.closed) return;
    clearTimeout(this.timer);
    try {
      const record = this.readRecord();
      if (record?.wrapper) this.claimed = true;
      if (record?.wrapper && record.unstarted === undefined) this.endDelay();
      if (record) this.watch(record, childJustEnded);
      else this.handleUnclaimed();
    } catch (error) {
      if (errorCode(error) === "E2BIG") this.end({ kind: "not-started", reason: "its environment is too large" });
      else this.retry(errorText(error));
    }
  }

  private handleUnclaimed(): void {
    if (this.launch.restored) this.lost("The home was restored from a backup, and has no record of it");
    else if (!this.launch.sameBoot) {
      // A claim is not synced to disk, so after a reboot its absence proves nothing.
      this.end({ kind: "lost", reason: "The machine restarted, and it is unknown whether the job ran" });
    } else if (this.claimed) this.lost("Its record was removed while it ran");
    else if (this.stopping) this.withdraw();
    else if (!this.isOurChild) this.start();
  }

  /** Takes the claim away from any wrapper that is on its way to it. */
  private withdraw(): void {
    try {
      mkdirSync(dirname(this.launch.stem), { recursive: true });
      writeFileSync(`${this.launch.stem}.record`, `${WITHDRAWN}\n`, { flag: "wx" });
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw error;
    }
    this.look();
  }

  private start(): void {
    const { submitUser, submitGroup } = this.launch;
    if ((submitUser ?? submitGroup) !== undefined && !this.lookedUp) {
      void lookUpAccount(this.launch).then((account) => {
        this.lookedUp = { account };
        this.look();
      });
      return;
    }
    const account = this.lookedUp?.account;
    const prepared = account && "problem" in account ? account : localCommandOf(this.launch, account);
    if ("problem" in prepared) {
      this.end({ kind: "not-started", reason: prepared.problem });
      return;
    }
    crashPoint("script-written");
    this.startedAtMs = Date.now();
    Bun.spawn(prepared.command, {
      cwd: "/",
      env: prepared.env,
      detached: true,
      stdio: ["ignore", "ignore", "ignore"],
      onExit: (_, exitCode) => queueMicrotask(() => this.childEnded(exitCode)),
    });
    this.isOurChild = true;
    crashPoint("wrapper-spawned");
    if (this.delayReason !== undefined) this.lookLater();
  }

  private childEnded(exitCode: number | null): void {
    this.isOurChild = false;
    if (this.closed) return;
    try {
      if (exitCode) this.unrecorded = unrecordedOutcome(this.launch.script, exitCode);
      if (exitCode === CLAIM_NOT_WRITTEN) rmSync(`${this.launch.stem}.record`, { force: true });
      // Only a wrapper that gave up by itself, before its last line, is known to have started nothing.
      if (!exitCode || this.unrecorded) this.claimed = true;
      else if (!this.readRecord()) throw new Error("its record cannot be written; is the disk full?");
      this.look(exitCode === 0);
    } catch (error) {
      this.retry(errorText(error));
    }
  }

  private watch(seen: WrapperRecord, childJustEnded: boolean): void {
    const { wrapper } = seen;
    const { sameBoot } = this.launch;
    if (seen.complete && seen.outcome && !this.stopping) {
      this.end(this.withSysoutProblem(seen.outcome, seen), childJustEnded ? Date.now() : this.recordTimeMs());
    } else if (wrapper && sameBoot && this.isStillRunning(seen, wrapper)) {
      this.press(wrapper);
      this.lookLater();
    } else if (!wrapper && !seen.complete && sameBoot && Date.now() - this.recordTimeMs() < EMPTY_CLAIM_LIMIT_MS) {
      this.lookLater();
    } else {
      // The wrapper may have written its last lines between the reading and the look at the processes.
      const last = this.readRecord();
      if (last?.outcome) this.end(this.withSysoutProblem(last.outcome, last), this.recordTimeMs());
      else if (last?.unstarted !== undefined && sameBoot) {
        // A claim that was filled only just now belongs to a wrapper that has not been looked for.
        if (wrapper) this.release(last.unstarted);
        else this.lookLater();
      } else if (last && this.unrecorded) this.end(this.withSysoutProblem(this.unrecorded, last));
      else if (this.stopping?.killed) this.end({ kind: "signalled", signal: "SIGKILL", cpuMs: 0 });
      else
        this.lost(sameBoot ? "Its processes are gone and left no exit status" : "The machine restarted while it ran");
    }
  }

  /** Frees the claim of a wrapper that is gone and certainly started nothing, so that another may try. */
  private release(complaint: string): void {
    // The exit of our own wrapper is yet to be heard of, and must not be taken for that of the next.
    if (this.isOurChild) return;
    rmSync(`${this.launch.stem}.record`);
    this.claimed = false;
    this.unrecorded = undefined;
    this.retry(`its wrapper could not start it: ${complaint}`);
  }

  private withSysoutProblem(outcome: Outcome, { isCut }: WrapperRecord): Outcome {
    if (outcome.kind !== "exited" || !(isCut || seemsCutShort(this.launch))) return outcome;
    return { ...outcome, sysoutProblem: "it seems to have been cut short, as by a full disk" };
  }

  /** While the script's end is unknown, or it is being stopped, any process of its group counts. */
  private isStillRunning(record: WrapperRecord, wrapper: ProcessFacts): boolean {
    return (record.outcome ?? this.unrecorded) && record.unstarted === undefined && !this.stopping
      ? isAlive(wrapper)
      : groupIsAlive(wrapper);
  }

  private press(wrapper: ProcessFacts): void {
    const { stopping } = this;
    if (!stopping) return;
    if (stopping.killAt === undefined) {
      stopping.killAt = performance.now() + stopping.graceMs;
      signalGroup(wrapper, "SIGTERM");
      signalGroup(wrapper, "SIGCONT");
    } else if (performance.now() >= stopping.killAt) {
      stopping.killed = true;
      signalGroup(wrapper, "SIGKILL");
    }
  }

  private lookLater(): void {
    const intervalMs = Math.min(5 * 2 ** this.looks++, this.stopping ? 50 : MAX_LOOK_INTERVAL_MS);
    this.timer = setTimeout(() => this.look(), intervalMs);
  }

  private retry(reason: string): void {
    if (!this.claimed && reason !== this.delayReason) {
      this.delayReason = reason;
      this.listener.delayed(reason);
    }
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.look(), Math.min(100 * 2 ** this.failures++, MAX_RETRY_INTERVAL_MS));
  }

  private endDelay(): void {
    if (this.delayReason === undefined) return;
    this.delayReason = undefined;
    this.listener.noted?.("Running");
  }

  private lost(reason: string): void {
    this.end({ kind: "lost", reason });
  }

  private end(outcome: Outcome, endedAtMs = Date.now()): void {
    crashPoint("end-seen");
    const variables = readVariables(this.launch.stem);
    this.close();
    this.listener.ended({ outcome, startedAtMs: this.startedAtMs, endedAtMs, variables });
  }

  private recordTimeMs(): number {
    return Math.round(statSync(`${this.launch.stem}.record`).mtimeMs);
  }

  private readRecord(): WrapperRecord | undefined {
    const path = `${this.launch.stem}.record`;
    return statSync(path, { throwIfNoEntry: false }) && parseRecord(readFileSync(path, "utf8"));
  }
}

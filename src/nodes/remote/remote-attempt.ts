import { appendFile } from "node:fs/promises";
import type { Outcome } from "../../end-of-job/outcome.ts";
import { errorCode, errorText } from "../../messages/wording.ts";
import { type Driver, NodeDown, type Standing, type Submitted } from "../driver.ts";
import type { AttemptEnd, AttemptListener, Launch, Settlement } from "../node.ts";
import { objectionTo } from "../node.ts";
import { Ledger } from "./ledger.ts";

/** A submission in doubt is looked for this often, this far apart, before the operator is asked. */
const LOOKS_BEFORE_ASKING = 3;
const LOOKS_APART_MS = 1000;
const FETCH_PATIENCE_MS = 20_000;

/** One attempt on another node. Its `RemoteNode` calls one of these methods at a time. */
export class RemoteAttempt implements Submitted {
  id: string | undefined;
  /** A submission has left, or may have. */
  isSent = false;
  hasStarted = false;
  isBusy = false;
  isOver = false;
  private readonly ledger: Ledger;
  private stopping: { graceMs: number; killAt?: number; isKilled?: boolean } | undefined;
  private isSignalled = false;
  private fetchFailures = 0;
  private fetchFailedAt: number | undefined;
  private misses = 0;
  private missedAt = -Infinity;
  private hasAsked = false;
  private note: string | undefined;
  private trouble: string | undefined;
  private fetching: Promise<void> | undefined;

  /** `stem` is the path of its files on the daemon's machine, without their endings. */
  constructor(
    readonly launch: Launch,
    private readonly stem: string,
    private readonly listener: AttemptListener,
    private readonly driver: () => Driver,
  ) {
    this.ledger = new Ledger(`${stem}.ledger`);
  }

  get isStopping(): boolean {
    return this.stopping !== undefined;
  }

  /** When it must be looked at to be ended by force. */
  get killAt(): number {
    return (!this.stopping?.isKilled && this.stopping?.killAt) || Infinity;
  }

  /** It can be ended without a word with the node. */
  get isMoot(): boolean {
    return (
      !this.isSent && (this.isStopping || objectionTo(this.launch) !== undefined || this.launch.restored !== undefined)
    );
  }

  /** Takes up what an earlier daemon has left. */
  resume(): void {
    const entry = this.ledger.read();
    [this.isSent, this.id] = [entry !== undefined, entry?.id];
    this.isSignalled = entry?.isSignalled ?? false;
    if (entry?.end) this.report(entry.end);
  }

  stop(graceMs: number): void {
    this.stopping ??= { graceMs };
  }

  async send(): Promise<void> {
    if (this.isMoot) {
      const reason = objectionTo(this.launch) ?? "it was stopped first";
      return this.end(
        this.launch.restored
          ? { kind: "lost", reason: "The home was restored from a backup, and has no record of it" }
          : { kind: "not-started", reason },
      );
    }
    const isFirst = await this.ledger.begin();
    this.isSent = true;
    if (!isFirst || this.isOver) return;
    await this.submit().catch(async (error: unknown) => {
      if (error instanceof NodeDown && error.isUnsent) await this.unsend();
      throw error;
    });
  }

  /** Acts on what the node says of it. */
  async take(standing: Standing): Promise<void> {
    if (standing.state === "absent") return this.miss();
    if (this.id === undefined) await this.learn(standing.id);
    if (standing.state === "ended") {
      const endedAtMs = Date.now() - (standing.endedAgoMs ?? 0);
      const wasKilled = standing.outcome.kind === "lost" && this.stopping?.isKilled;
      const sysoutProblem = await this.fetchAll();
      const { outcome, variables } = standing;
      const told: Outcome = wasKilled
        ? { kind: "signalled", signal: "SIGKILL", cpuMs: 0 }
        : outcome.kind === "exited"
          ? { ...outcome, sysoutProblem }
          : outcome;
      return this.end(told, { endedAtMs, variables, isUndisturbed: !this.isSignalled });
    }
    this.hasStarted ||= standing.state === "running";
    this.tell(standing.note ?? "Running");
    await this.press();
  }

  fetchOutput(isFinal = false): Promise<void> {
    this.fetching ??= this.driver()
      .fetchOutput(this, `${this.stem}.sysout`, isFinal)
      .finally(() => {
        this.fetching = undefined;
      });
    return this.fetching;
  }

  async settle(settlement: Settlement): Promise<void> {
    if (settlement.as === "lost") return this.end({ kind: "lost", reason: "An operator has given it up" });
    const driver = this.driver();
    if (!this.isSent || this.id !== undefined || driver.submitsOnce) throw new Error("its submission is not in doubt");
    const id = settlement.as === "arrived" ? settlement.id : undefined;
    const [standing] = await driver.status([{ launch: this.launch, id }]);
    if (standing && "isAssumed" in standing) throw new Error(standing.note);
    const isThere = standing?.state !== "absent";
    if (isThere === (id === undefined))
      throw new Error(isThere ? "it has been found on the node just now" : `the node has no job ${id}`);
    await (id === undefined ? this.unsend() : this.learn(id));
  }

  /** Says once what is in its way. */
  fail(error: unknown): void {
    const trouble = errorText(error);
    if (trouble !== this.trouble && !this.isOver) this.listener.delayed(trouble);
    [this.trouble, this.note] = [trouble, undefined];
  }

  /** Gives the reason if the sysout is not to be had, though the node answers; until that is clear it throws. */
  private async fetchAll(): Promise<string | undefined> {
    // A copy that began before the end may lack the last lines.
    await this.fetching?.catch(() => {});
    try {
      await this.fetchOutput(true);
      return undefined;
    } catch (error) {
      this.fetchFailedAt ??= performance.now();
      const isHopeless =
        ++this.fetchFailures > 2 && (this.isStopping || performance.now() - this.fetchFailedAt > FETCH_PATIENCE_MS);
      if (!isHopeless || errorCode(error) === "ENOSPC") throw error;
      await appendFile(
        `${this.stem}.sysout`,
        `\njobnet: the rest of the sysout could not be read: ${errorText(error)}\n`,
      );
      return errorText(error);
    }
  }

  private async submit(): Promise<void> {
    const result = await this.driver().submit(this.launch);
    await ("refused" in result ? this.end({ kind: "not-started", reason: result.refused }) : this.learn(result.id));
  }

  private async unsend(): Promise<void> {
    await this.ledger.withdraw();
    [this.isSent, this.misses, this.hasAsked] = [false, 0, false];
  }

  private async learn(id: string | undefined): Promise<void> {
    if (id === undefined) return;
    this.id = id;
    await this.ledger.add({ id });
  }

  private async miss(): Promise<void> {
    if (this.id !== undefined || this.hasStarted)
      await this.end({ kind: "lost", reason: "Its node had it, and no longer knows it" });
    else if (!this.driver().submitsOnce) {
      if (this.trouble) this.hasAsked = false;
      if (this.isLongMissed() && !this.hasAsked) {
        this.hasAsked = true;
        this.listener.inDoubt?.();
      }
      [this.trouble, this.note] = [undefined, undefined];
    } else if (this.isStopping || objectionTo(this.launch)) {
      // The node is told, so that a submission that is still on its way starts nothing.
      await this.driver().cancel(this, false);
      if (this.isLongMissed())
        await this.end({ kind: "not-started", reason: objectionTo(this.launch) ?? "it was stopped first" });
    } else await this.submit();
  }

  private isLongMissed(): boolean {
    if (performance.now() - this.missedAt >= LOOKS_APART_MS)
      [this.misses, this.missedAt] = [this.misses + 1, performance.now()];
    return this.misses >= LOOKS_BEFORE_ASKING;
  }

  private async press(): Promise<void> {
    const { stopping } = this;
    if (!stopping) return;
    const force = stopping.killAt !== undefined && performance.now() >= stopping.killAt;
    if (stopping.killAt !== undefined && !force) return;
    if (!this.isSignalled) await this.ledger.add({ isSignalled: true });
    this.isSignalled = true;
    stopping.isKilled ||= force;
    await this.driver().cancel(this, force);
    stopping.killAt ??= performance.now() + stopping.graceMs;
  }

  private tell(note: string): void {
    if (note !== this.note && !this.isOver) this.listener.noted?.(note);
    [this.trouble, this.note] = [undefined, note];
  }

  private async end(outcome: Outcome, more: Partial<AttemptEnd> = {}): Promise<void> {
    if (this.isOver) return;
    const end = { outcome, endedAtMs: Date.now(), ...more };
    await this.ledger.add({ end });
    this.report(end);
  }

  private report(end: AttemptEnd): void {
    if (this.isOver) return;
    this.isOver = true;
    this.listener.ended(end);
  }
}

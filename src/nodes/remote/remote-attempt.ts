import type { Outcome } from "../../end-of-job/outcome.ts";
import { errorText } from "../../messages/wording.ts";
import { type Driver, NodeDown, type NodeEnd, type Receipt, type Standing, type Submitted } from "../driver.ts";
import type { AttemptEnd, AttemptListener, Doubt, Launch, Settlement } from "../node.ts";
import { objectionTo } from "../node.ts";
import type { Ledger } from "./ledger.ts";
import { Patience } from "./patience.ts";
import type { SysoutCopy } from "./sysout-copy.ts";

/** For this long a job that does not show is only asked about again. */
const LAG_MS = 3000;
const MAX_BACK_OFF_MS = 30_000;

export function backOffMs(failures: number): number {
  return Math.min(100 * 2 ** failures, MAX_BACK_OFF_MS);
}

export interface Surroundings {
  readonly ledger: Pick<Ledger, "read" | "begin" | "add" | "withdraw">;
  readonly sysout: Pick<SysoutCopy, "update" | "complete">;
  driver(): Driver;
  nowMs(): number;
  /** By a clock that nobody sets. */
  elapsedMs(): number;
}

/**
 * One attempt on another node. It ends only on the node's word that it is over, or on an operator's: what is merely not
 * seen is in doubt. Its `RemoteNode` calls one of these methods at a time.
 */
export class RemoteAttempt implements Submitted {
  id: string | undefined;
  serial: string | undefined;
  /** A submission has left, or may have. */
  isSent = false;
  isBusy = false;
  isOver = false;
  private seenRunning: { readonly fromMs: number; readonly toMs: number } | undefined;
  private isAccepted = false;
  private stopping: { graceMs: number; killAt?: number; isKilled?: boolean } | undefined;
  private isSignalled = false;
  private submissions = { count: 0, nextAtMs: 0 };
  private readonly patience: Patience;
  /** What the listener has heard last. */
  private told: string | undefined;

  constructor(
    readonly launch: Launch,
    private readonly listener: AttemptListener,
    private readonly around: Surroundings,
  ) {
    this.patience = new Patience(around.elapsedMs);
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
    return !this.isSent && (this.objection !== undefined || this.launch.restored !== undefined);
  }

  private get objection(): string | undefined {
    return objectionTo(this.launch, this.around.nowMs()) ?? (this.isStopping ? "it was stopped first" : undefined);
  }

  /** Takes up what an earlier daemon has left. */
  resume(): void {
    const entry = this.around.ledger.read();
    [this.isSent, this.id, this.serial] = [entry !== undefined, entry?.id, entry?.serial];
    this.isAccepted = entry?.isAccepted ?? this.id !== undefined;
    this.isSignalled = entry?.isSignalled ?? false;
    if (entry?.end) this.report(entry.end);
  }

  stop(graceMs: number): void {
    this.stopping ??= { graceMs };
  }

  async send(): Promise<void> {
    if (this.launch.restored)
      return this.end({
        kind: "lost",
        reason: "The home was restored from a backup, and has no record of it",
        isUnseen: true,
      });
    const { objection } = this;
    if (objection) return this.end({ kind: "not-started", reason: objection });
    const isFirst = await this.around.ledger.begin();
    this.isSent = true;
    if (!isFirst || this.isOver) return;
    await this.submit().catch(async (error: unknown) => {
      if (error instanceof NodeDown && error.isUnsent) await this.unsend();
      throw error;
    });
  }

  /** Acts on what the node says of it. */
  async take(standing: Standing): Promise<void> {
    if (standing.state === "absent" && !this.isAccepted) return this.pursueSubmission();
    if (standing.state === "absent") return this.wonder("its node had it, and does not show it");
    await this.learn(standing.state === "unclear" ? (standing.otherwise ?? {}) : standing);
    if (standing.state === "ended") return this.conclude(standing);
    if (standing.state === "unclear") {
      // It may be over already, so it is not stopped: that would make its result look disturbed.
      if (!standing.otherwise) return this.wonder(standing.note);
      return this.isLongUnseen() ? this.conclude(standing.otherwise) : undefined;
    }
    this.patience.renew();
    const atMs = this.around.elapsedMs();
    if (standing.state === "running") this.seenRunning = { fromMs: this.seenRunning?.fromMs ?? atMs, toMs: atMs };
    // A stop that is refused is the news then, round after round.
    await this.press();
    this.tell(standing.note ?? "Running", (note) => this.listener.noted?.(note));
  }

  /** Whether the node has shown it as running, in looks that lie so far apart. */
  hasRun(forMs = 0): boolean {
    return this.seenRunning !== undefined && this.seenRunning.toMs - this.seenRunning.fromMs >= forMs;
  }

  fetchOutput(): Promise<unknown> {
    return this.around.sysout.update(this);
  }

  async settle(settlement: Settlement): Promise<void> {
    if (settlement.as === "lost") return this.end({ kind: "lost", reason: "An operator has given it up" });
    if (!this.isSent || this.isAccepted) throw new Error("its submission is not in doubt");
    const id = settlement.as === "arrived" ? settlement.id : undefined;
    const [standing] = await this.around.driver().status([{ launch: this.launch, id }]);
    if (standing?.state === "unclear") throw new Error(standing.note);
    const isThere = standing?.state !== "absent";
    if (isThere === (id === undefined))
      throw new Error(isThere ? "it has been found on the node just now" : `the node has no job ${id}`);
    await (id === undefined ? this.unsend() : this.learn({ id }));
    this.tell("Running", (note) => this.listener.noted?.(note));
  }

  /** Says once what is in its way. */
  fail(error: unknown): void {
    this.tell(errorText(error), (trouble) => this.listener.delayed(trouble));
  }

  /** The node has not answered the question about it. */
  missAnswer(error: unknown): void {
    if (this.isSent && !this.isAccepted && this.patience.runsOut(LAG_MS)) this.doubt({ of: "submission" });
    else this.fail(error);
  }

  private async submit(): Promise<void> {
    const count = this.submissions.count + 1;
    this.submissions = { count, nextAtMs: this.around.elapsedMs() + backOffMs(count) };
    this.patience.renew();
    const result = await this.around.driver().submit(this.launch);
    await ("refused" in result ? this.end({ kind: "not-started", reason: result.refused }) : this.learn(result));
  }

  private async unsend(): Promise<void> {
    await this.around.ledger.withdraw();
    this.isSent = false;
    this.patience.renew();
  }

  private async learn({ id = this.id, serial }: Receipt): Promise<void> {
    const known = (id === this.id && this.serial) || serial;
    if (this.isAccepted && id === this.id && known === this.serial) return;
    if (!this.isAccepted) this.patience.renew();
    [this.isAccepted, this.id, this.serial] = [true, id, known];
    await this.around.ledger.add({ isAccepted: true, id, serial: known });
  }

  /** Its submission has had no answer, and the node does not show it. */
  private async pursueSubmission(): Promise<void> {
    const driver = this.around.driver();
    const { objection } = this;
    if (driver.submitsOnce && !objection) {
      this.patience.renew();
      return this.around.elapsedMs() < this.submissions.nextAtMs ? undefined : this.submit();
    }
    if (this.patience.runsOut(LAG_MS)) this.doubt({ of: "submission" });
    if (objection && driver.withdraw) await driver.withdraw(this.launch, objection);
    else if (driver.submitsOnce && this.isStopping) await this.signal(false);
  }

  private isLongUnseen(): boolean {
    return this.patience.runsOut(this.around.driver().lagMs ?? LAG_MS);
  }

  private wonder(reason: string): void {
    if (!this.isLongUnseen()) return;
    this.seenRunning = undefined;
    this.doubt({ of: "job", reason });
  }

  private doubt(doubt: Doubt): void {
    this.tell(JSON.stringify(doubt), () => this.listener.inDoubt?.(doubt));
  }

  private async conclude({ outcome, variables, endedAgoMs = 0 }: NodeEnd): Promise<void> {
    const endedAtMs = this.around.nowMs() - endedAgoMs;
    const sysoutProblem = (await this.around.sysout.complete(this)) ?? outcome.sysoutProblem;
    // A stop that has reached it explains why it has left no result.
    const told: Outcome =
      outcome.kind === "lost" && this.stopping?.isKilled ? { kind: "signalled", signal: "SIGKILL", cpuMs: 0 } : outcome;
    await this.end(
      { ...told, ...(sysoutProblem && { sysoutProblem }) },
      { endedAtMs, variables, isUndisturbed: !this.isSignalled },
    );
  }

  private async press(): Promise<void> {
    const { stopping, around } = this;
    if (!stopping) return;
    const force = stopping.killAt !== undefined && around.elapsedMs() >= stopping.killAt;
    if (stopping.killAt !== undefined && !force) return;
    await this.signal(force);
    stopping.isKilled ||= force;
    stopping.killAt ??= around.elapsedMs() + stopping.graceMs;
  }

  private async signal(force: boolean): Promise<void> {
    const note = async (isSignalled: boolean): Promise<void> => {
      if (isSignalled !== this.isSignalled) await this.around.ledger.add({ isSignalled });
      this.isSignalled = isSignalled;
    };
    const before = this.isSignalled;
    await note(true);
    try {
      await this.around.driver().cancel(this, force);
    } catch (error) {
      if (!(error instanceof NodeDown) || error.isUnsent) await note(before);
      throw error;
    }
  }

  private tell(news: string, hear: (news: string) => void): void {
    if (news !== this.told && !this.isOver) hear(news);
    this.told = news;
  }

  private async end(outcome: Outcome, more: Partial<AttemptEnd> = {}): Promise<void> {
    if (this.isOver) return;
    const end = { outcome, endedAtMs: this.around.nowMs(), ...more };
    await this.around.ledger.add({ end });
    this.report(end);
  }

  private report(end: AttemptEnd): void {
    if (this.isOver) return;
    this.isOver = true;
    this.listener.ended(end);
  }
}

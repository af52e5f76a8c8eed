import { type Driver, NodeDown } from "../driver.ts";
import { backOffMs, type RemoteAttempt } from "./remote-attempt.ts";

const FIRST_LOOK_MS = 25;

/** Looks at all of a node's attempts in one round: soon after a change, then at the node's pace, and ever more rarely while it is down. */
export class Rounds {
  /** By the path of their files. */
  readonly attempts = new Map<string, RemoteAttempt>();
  private timer: Timer | undefined;
  private nextRoundAt = Infinity;
  private isInRound = false;
  private calmRounds = 0;
  private failures = 0;

  constructor(private readonly reached: () => { readonly driver: Driver; readonly everyMs: number }) {}

  get isNodeDown(): boolean {
    return this.failures > 0;
  }

  /** The attempts go on, and nothing more is reported of them. */
  stop(): void {
    for (const attempt of this.attempts.values()) attempt.isOver = true;
    this.attempts.clear();
    clearTimeout(this.timer);
    this.nextRoundAt = Infinity;
  }

  hurry(inMs = 0): void {
    this.calmRounds = 0;
    this.roundIn(inMs);
  }

  private roundIn(waitMs: number): void {
    if (this.attempts.size === 0 || performance.now() + waitMs >= this.nextRoundAt) return;
    this.nextRoundAt = performance.now() + waitMs;
    clearTimeout(this.timer);
    if (!this.isInRound) this.timer = setTimeout(() => this.round(), waitMs);
  }

  private async round(): Promise<void> {
    [this.isInRound, this.nextRoundAt] = [true, Infinity];
    const idle = [...this.attempts.values()].filter((attempt) => !attempt.isBusy);
    const [sent, unsent] = [idle.filter((attempt) => attempt.isSent), idle.filter((attempt) => !attempt.isSent)];
    const send = (attempt: RemoteAttempt): void => this.occupy(attempt, () => attempt.send(), FIRST_LOOK_MS);
    // While the node is down, nothing is sent that would then be in doubt.
    const held = unsent.filter((attempt) => this.failures > 0 && !attempt.isMoot);
    for (const attempt of unsent) if (!held.includes(attempt)) send(attempt);
    try {
      if (sent.length === 0 && held.length > 0) await this.reached().driver.probe();
      const ids = sent.map((attempt) => attempt.id);
      const standings = sent.length > 0 ? await this.reached().driver.status(sent) : [];
      if (sent.length + held.length > 0) this.failures = 0;
      for (const [index, attempt] of sent.entries()) {
        const standing = standings[index];
        // An operator may have settled it meanwhile.
        if (standing && attempt.isSent && attempt.id === ids[index]) this.occupy(attempt, () => attempt.take(standing));
      }
      for (const attempt of held) send(attempt);
    } catch (error) {
      this.failures += 1;
      for (const attempt of [...sent, ...held]) attempt.missAnswer(error);
    }
    const wantedAt = this.attempts
      .values()
      .reduce((first, attempt) => Math.min(first, attempt.killAt), this.nextRoundAt);
    const paceMs =
      this.failures > 0
        ? backOffMs(this.failures)
        : Math.min(FIRST_LOOK_MS * 1.5 ** this.calmRounds++, this.reached().everyMs);
    [this.isInRound, this.nextRoundAt] = [false, Infinity];
    this.roundIn(this.failures > 0 ? paceMs : Math.min(paceMs, Math.max(FIRST_LOOK_MS, wantedAt - performance.now())));
  }

  /** An attempt that is slow to submit or to copy holds up no other. */
  private occupy(attempt: RemoteAttempt, task: () => Promise<void>, lookAgainInMs?: number): void {
    if (attempt.isBusy || attempt.isOver) return;
    attempt.isBusy = true;
    task()
      .then(
        () => lookAgainInMs !== undefined && this.hurry(lookAgainInMs),
        (error: unknown) => {
          if (error instanceof NodeDown) this.failures ||= 1;
          attempt.fail(error);
        },
      )
      .finally(() => {
        attempt.isBusy = false;
      });
  }
}

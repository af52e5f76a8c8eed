import type { Cancel, Clock } from "../clock/clock.ts";
import type { Outcome } from "../end-of-job/outcome.ts";
import type { AttemptEnd, AttemptListener, ExecutionNode, FileFacts, Launch } from "./node.ts";

export interface Behaviour {
  readonly durationMs: number;
  readonly exitCode?: number;
  readonly sysout?: string;
}

interface SimulatedAttempt {
  readonly folder: string;
  readonly sysout: string;
  end: AttemptEnd;
  following?: { listener: AttemptListener; cancel: Cancel } | undefined;
}

/** A node on which nothing runs: each attempt lasts and ends as `behave` says. It outlives a monitor, as a machine does. */
export class SimulatedNode implements ExecutionNode {
  readonly epoch = "simulated";
  readonly files = new Map<string, FileFacts>();
  private readonly attempts = new Map<string, SimulatedAttempt>();

  constructor(
    private readonly clock: Clock,
    private readonly behave: (launch: Launch) => Behaviour,
  ) {}

  follow(launch: Launch, listener: AttemptListener, stopGraceMs?: number): void {
    const attempt = this.attempts.getOrInsertComputed(launch.key, () => {
      const { durationMs, exitCode = 0, sysout = "" } = this.behave(launch);
      const outcome: Outcome = { kind: "exited", exitCode, cpuMs: 0 };
      return {
        folder: launch.folder,
        sysout,
        end: { outcome, startedAtMs: this.clock.now(), endedAtMs: this.clock.now() + durationMs },
      };
    });
    attempt.following?.cancel();
    const report = (): void => {
      attempt.following = undefined;
      listener.ended(attempt.end);
    };
    if (attempt.end.endedAtMs <= this.clock.now()) report();
    else attempt.following = { listener, cancel: this.clock.at(attempt.end.endedAtMs, report) };
    if (stopGraceMs !== undefined) this.stop(launch);
  }

  stop(launch: Launch): void {
    const attempt = this.attempts.get(launch.key);
    if (!attempt?.following || attempt.end.endedAtMs <= this.clock.now()) return;
    const outcome: Outcome = { kind: "signalled", signal: "SIGTERM", cpuMs: 0 };
    attempt.end = { ...attempt.end, outcome, endedAtMs: this.clock.now() };
    this.follow(launch, attempt.following.listener);
  }

  async readSysout(launch: Launch, offset: number, maxBytes: number): Promise<Uint8Array> {
    return new TextEncoder().encode(this.attempts.get(launch.key)?.sysout).subarray(offset).subarray(0, maxBytes);
  }

  async fileFacts(path: string): Promise<FileFacts | undefined> {
    return this.files.get(path);
  }

  async removeFolder(folder: string): Promise<void> {
    for (const [key, attempt] of this.attempts) if (attempt.folder === folder) this.attempts.delete(key);
  }

  close(): void {
    for (const attempt of this.attempts.values()) {
      attempt.following?.cancel();
      attempt.following = undefined;
    }
  }
}

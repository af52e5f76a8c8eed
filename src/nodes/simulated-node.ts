import type { Cancel, Clock } from "../clock/clock.ts";
import type { Outcome } from "../end-of-job/outcome.ts";
import { type Hit, type Search, scanBytes } from "../end-of-job/scanner.ts";
import type { AttemptEnd, AttemptListener, ExecutionNode, FileFacts, Launch } from "./node.ts";

export interface Behaviour {
  readonly durationMs: number;
  readonly exitCode?: number;
  readonly sysout?: string;
  readonly variables?: string;
}

interface SimulatedAttempt {
  readonly folder: string;
  sysout: string;
  end: AttemptEnd;
  following?: { listener: AttemptListener; cancel: Cancel } | undefined;
}

/** A node on which nothing runs: each attempt lasts and ends as `behave` says. It outlives a monitor, as a machine does. */
export class SimulatedNode implements ExecutionNode {
  readonly epoch = "simulated";
  readonly files = new Map<string, FileFacts & { readonly text?: string }>();
  private readonly attempts = new Map<string, SimulatedAttempt>();

  constructor(
    private readonly clock: Clock,
    private readonly behave: (launch: Launch) => Behaviour,
  ) {}

  follow(launch: Launch, listener: AttemptListener, stopGraceMs?: number): void {
    const attempt = this.attempts.getOrInsertComputed(launch.key, () => {
      const { durationMs, exitCode = 0, sysout = "", variables } = this.behave(launch);
      const outcome: Outcome = { kind: "exited", exitCode, cpuMs: 0 };
      return {
        folder: launch.folder,
        sysout,
        end: { outcome, variables, startedAtMs: this.clock.now(), endedAtMs: this.clock.now() + durationMs },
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

  hasStarted(launch: Launch): boolean {
    return this.attempts.has(launch.key);
  }

  async writeSysout({ key, folder }: Launch, sysout: string): Promise<void> {
    const end: AttemptEnd = { outcome: { kind: "exited", exitCode: 0, cpuMs: 0 }, endedAtMs: this.clock.now() };
    this.attempts.set(key, { folder, sysout, end });
  }

  async deleteSysout(launch: Launch): Promise<void> {
    const attempt = this.attempts.get(launch.key);
    if (attempt) attempt.sysout = "";
  }

  async scan(source: Launch | string, searches: readonly Search[]): Promise<Hit[][]> {
    const text = typeof source === "string" ? this.files.get(source)?.text : this.attempts.get(source.key)?.sysout;
    return scanBytes(new TextEncoder().encode(text), searches);
  }

  async readFile(path: string): Promise<Uint8Array> {
    if (!this.files.has(path)) throw new Error("there is no such file");
    return new TextEncoder().encode(this.files.get(path)?.text);
  }

  async readSysout(launch: Launch, offset: number, maxBytes: number): Promise<Uint8Array> {
    return new TextEncoder().encode(this.attempts.get(launch.key)?.sysout).subarray(offset).subarray(0, maxBytes);
  }

  async sysoutSize(launch: Launch): Promise<number> {
    return (await this.readSysout(launch, 0, Infinity)).length;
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

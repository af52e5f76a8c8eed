import type { Cancel, Clock } from "../clock/clock.ts";
import { nameKey } from "../definitions/base/names.ts";
import type { Outcome } from "../end-of-job/outcome.ts";
import { type Hit, type Search, scanBytes } from "../end-of-job/scanner.ts";
import { NodeDown } from "./driver.ts";
import type {
  AttemptEnd,
  AttemptListener,
  ExecutionNode,
  FileFacts,
  Launch,
  NodeAccess,
  OtherNodes,
  Staging,
} from "./node.ts";
import { objectionTo } from "./node.ts";

export interface Behaviour {
  readonly durationMs: number;
  readonly exitCode?: number;
  /** Instead of an exit. */
  readonly outcome?: Outcome | undefined;
  /** It has been running since then; `durationMs` is what is left. */
  readonly startedAtMs?: number;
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
  /** While it has one, it is down. */
  problem: string | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly behave: (launch: Launch) => Behaviour,
    private readonly attempts = new Map<string, SimulatedAttempt>(),
  ) {}

  /** Another node, with files and troubles of its own. As in earnest, its sysout can be read here. */
  sibling(): SimulatedNode {
    return new SimulatedNode(this.clock, this.behave, this.attempts);
  }

  follow(launch: Launch, listener: AttemptListener, stopGraceMs?: number): void {
    const attempt = this.attempts.getOrInsertComputed(launch.key, () => {
      const reason = objectionTo(launch, this.clock.now());
      const behaviour: Behaviour = reason
        ? { durationMs: 0, outcome: { kind: "not-started", reason } }
        : this.behave(launch);
      const {
        durationMs,
        exitCode = 0,
        sysout = "",
        variables,
        startedAtMs = this.clock.now(),
        outcome = { kind: "exited", exitCode, cpuMs: 0 },
      } = behaviour;
      return {
        folder: launch.folder,
        sysout,
        end: { outcome, variables, startedAtMs, endedAtMs: this.clock.now() + durationMs },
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

  async probe(): Promise<undefined> {
    if (this.problem) throw new NodeDown(this.problem, true);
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
    await this.probe();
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
    await this.probe();
    return this.files.get(path);
  }

  /** Nothing is carried: a transfer only makes a file be there. */
  async staging(): Promise<Staging> {
    return { path: "/dev/null", [Symbol.asyncDispose]: async () => {} };
  }

  async download(path: string): Promise<boolean> {
    return (await this.fileFacts(path)) !== undefined;
  }

  async upload(_source: string, path: string): Promise<void> {
    await this.probe();
    this.files.set(path, { sizeBytes: 0, modifiedAtMs: this.clock.now() });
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

export class SimulatedNodes implements OtherNodes {
  private readonly nodes = new Map<string, SimulatedNode>();

  constructor(private readonly local: SimulatedNode) {}

  named(name: string): SimulatedNode {
    return this.nodes.getOrInsertComputed(nameKey(name), () => this.local.sibling());
  }

  reach({ definition }: NodeAccess): SimulatedNode {
    return this.named(definition.name);
  }

  close(): void {
    this.local.close();
  }
}

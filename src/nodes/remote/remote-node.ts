import { mkdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { durationMs } from "../../calendar/duration.ts";
import type { Hit, Search } from "../../end-of-job/scanner.ts";
import { errorText } from "../../messages/wording.ts";
import { type Driver, NodeDown, type NodeFiles } from "../driver.ts";
import type {
  AttemptListener,
  ExecutionNode,
  FileFacts,
  FileSystem,
  Launch,
  NodeAccess,
  Settlement,
  TransferLimits,
} from "../node.ts";
import { scanFile } from "../scan-file.ts";
import { ShellFiles } from "../shell/shell-files.ts";
import { Spool } from "../spool.ts";
import { RemoteAttempt } from "./remote-attempt.ts";

const FIRST_LOOK_MS = 25;
const DEFAULT_EVERY = "2s";
const MAX_BACK_OFF_MS = 30_000;
/** Whoever reads a running job's sysout gets what has been copied by then. */
const LIVE_OUTPUT_WAIT_MS = 2000;

/**
 * A node that a driver speaks to. All its attempts are looked at in one round: soon after a change, and then at the
 * node's pace. An attempt's sysout is copied to the daemon's spool, wholly before its end is reported.
 */
export class RemoteNode extends Spool implements ExecutionNode {
  readonly epoch = "remote";
  private readonly attempts = new Map<string, RemoteAttempt>();
  private reached: { key: string; driver: Driver; everyMs: number };
  private timer: Timer | undefined;
  private nextRoundAt = Infinity;
  private isInRound = false;
  private calmRounds = 0;
  private failures = 0;
  private isClosed = false;

  constructor(
    spool: string,
    access: NodeAccess,
    private readonly driverFor: (access: NodeAccess) => Driver,
  ) {
    super(spool);
    this.reached = this.open(access);
  }

  private get driver(): Driver {
    return this.reached.driver;
  }

  /** From now on it is reached like this. */
  use(access: NodeAccess): void {
    this.reached.everyMs = durationMs(access.definition.every ?? DEFAULT_EVERY);
    if (keyOf(access) === this.reached.key) return;
    this.driver.close();
    this.reached = this.open(access);
    this.hurry();
  }

  async probe(): Promise<void> {
    await this.driver.probe();
    if (this.failures > 0) this.hurry();
  }

  follow(launch: Launch, listener: AttemptListener, stopGraceMs?: number): void {
    const stem = this.stem(launch);
    const ended: AttemptListener["ended"] = (end) => {
      this.attempts.delete(stem);
      listener.ended(end);
    };
    const attempt = new RemoteAttempt(launch, stem, { ...listener, ended }, () => this.driver);
    this.attempts.set(stem, attempt);
    this.isClosed = false;
    if (stopGraceMs !== undefined) attempt.stop(stopGraceMs);
    attempt.resume();
    this.hurry();
  }

  stop(launch: Launch, graceMs: number): void {
    this.attempts.get(this.stem(launch))?.stop(graceMs);
    this.hurry();
  }

  hasStarted(launch: Launch): boolean {
    return this.attempts.get(this.stem(launch))?.hasStarted ?? false;
  }

  async settle(launch: Launch, settlement: Settlement): Promise<void> {
    const attempt = this.attempts.get(this.stem(launch));
    if (!attempt) throw new Error("it has ended");
    if (settlement.as === "lost") return attempt.settle(settlement);
    if (attempt.isBusy) throw new Error("the node is being asked about it; try again");
    attempt.isBusy = true;
    await attempt.settle(settlement).finally(() => {
      attempt.isBusy = false;
      this.hurry();
    });
  }

  override async sysoutSize(launch: Launch): Promise<number> {
    await this.refresh(launch);
    return super.sysoutSize(launch);
  }

  override async readSysout(launch: Launch, offset: number, maxBytes: number): Promise<Uint8Array> {
    if (offset < 0 || offset + maxBytes > (await super.sysoutSize(launch))) await this.refresh(launch);
    return super.readSysout(launch, offset, maxBytes);
  }

  override async deleteSysout(launch: Launch): Promise<void> {
    await super.deleteSysout(launch);
    await this.driver.removeOutput?.(launch);
  }

  override async removeFolder(folder: string): Promise<void> {
    await this.driver.removeFolder?.(folder);
    await super.removeFolder(folder);
  }

  /** A job's end depends on it, so a node that is down is waited for. */
  async scan(source: Launch | string, searches: readonly Search[]): Promise<Hit[][]> {
    if (typeof source !== "string") return scanFile(`${this.stem(source)}.sysout`, searches);
    for (let failures = 0; ; failures++) {
      await using copy = await this.staging();
      try {
        return (await this.download(source, copy.path, {}))
          ? await scanFile(copy.path, searches)
          : searches.map(() => []);
      } catch (error) {
        if (!(error instanceof NodeDown) || this.isClosed) throw error;
        await new Promise((resume) => setTimeout(resume, backOffMs(failures)).unref());
      }
    }
  }

  async readFile(path: string, maxBytes: number): Promise<Uint8Array> {
    await using copy = await this.staging();
    if (!(await this.download(path, copy.path, { maxBytes }))) throw new Error("there is no such file");
    return await readFile(copy.path);
  }

  async fileFacts(path: string): Promise<FileFacts | undefined> {
    return this.files.facts(path);
  }

  async download(path: string, target: string, limits: TransferLimits): Promise<boolean> {
    return this.files.download(path, target, limits);
  }

  async upload(source: string, path: string, { signal }: TransferLimits): Promise<void> {
    return this.files.upload(source, path, signal);
  }

  get fileSystem(): FileSystem | undefined {
    return this.driver.files instanceof ShellFiles ? this.driver.files : undefined;
  }

  async operatorCommand(command: string, signal: AbortSignal): Promise<string[]> {
    if (!this.driver.operatorCommand) throw new Error("only a zosmf node takes operator commands");
    return this.driver.operatorCommand(command, signal);
  }

  close(): void {
    for (const attempt of this.attempts.values()) attempt.isOver = true;
    this.attempts.clear();
    clearTimeout(this.timer);
    [this.isClosed, this.nextRoundAt] = [true, Infinity];
    this.driver.close();
  }

  private get files(): NodeFiles {
    if (!this.driver.files) throw new Error("a command node has no files that jobnet can reach");
    return this.driver.files;
  }

  private open(access: NodeAccess): RemoteNode["reached"] {
    return {
      key: keyOf(access),
      driver: this.driverFor(access),
      everyMs: durationMs(access.definition.every ?? DEFAULT_EVERY),
    };
  }

  private async refresh(launch: Launch): Promise<void> {
    const attempt = this.attempts.get(this.stem(launch));
    if (!attempt?.hasStarted || this.failures > 0) return;
    mkdirSync(dirname(this.stem(launch)), { recursive: true });
    const { promise, resolve } = Promise.withResolvers<unknown>();
    const timer = setTimeout(resolve, LIVE_OUTPUT_WAIT_MS);
    attempt.fetchOutput().then(resolve, resolve);
    await promise;
    clearTimeout(timer);
  }

  private hurry(inMs = 0): void {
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
      if (sent.length === 0 && held.length > 0) await this.driver.probe();
      const ids = sent.map((attempt) => attempt.id);
      const standings = sent.length > 0 ? await this.driver.status(sent) : [];
      if (sent.length + held.length > 0) this.failures = 0;
      for (const [index, attempt] of sent.entries()) {
        const standing = standings[index];
        // An operator may have settled it meanwhile.
        if (standing && attempt.isSent && attempt.id === ids[index]) this.occupy(attempt, () => attempt.take(standing));
      }
      for (const attempt of held) send(attempt);
    } catch (error) {
      this.failures += 1;
      for (const attempt of [...sent, ...held]) attempt.fail(errorText(error));
    }
    const wantedAt = this.attempts
      .values()
      .reduce((first, attempt) => Math.min(first, attempt.killAt), this.nextRoundAt);
    const paceMs =
      this.failures > 0
        ? backOffMs(this.failures)
        : Math.min(FIRST_LOOK_MS * 1.5 ** this.calmRounds++, this.reached.everyMs);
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

/** A driver remembers that its password was rejected, so it is kept as long as the way to the node is the same. */
function keyOf(access: NodeAccess): string {
  return JSON.stringify(access, (key, value) =>
    ["description", "number", "maxJobs", "every"].includes(key) ? undefined : value,
  );
}

function backOffMs(failures: number): number {
  return Math.min(100 * 2 ** failures, MAX_BACK_OFF_MS);
}

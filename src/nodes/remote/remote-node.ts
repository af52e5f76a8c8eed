import { mkdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname } from "node:path";
import type { Hit, Search } from "../../end-of-job/scanner.ts";
import { durationMs } from "../../time/duration.ts";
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
import { hasLostFolder, Spool } from "../spool.ts";
import { Ledger } from "./ledger.ts";
import { backOffMs, RemoteAttempt } from "./remote-attempt.ts";
import { Rounds } from "./rounds.ts";
import { SysoutCopy } from "./sysout-copy.ts";

const DEFAULT_EVERY = "2s";
/** Whoever reads a running job's sysout gets what has been copied by then. */
const LIVE_OUTPUT_WAIT_MS = 2000;

/** A node that a driver speaks to. An attempt's sysout is copied to the daemon's spool, wholly before its end is reported. */
export class RemoteNode extends Spool implements ExecutionNode {
  readonly epoch = "remote";
  private readonly rounds = new Rounds(() => this.reached);
  private reached: { key: string; driver: Driver; everyMs: number };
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
    this.rounds.hurry();
  }

  async probe(): Promise<string | undefined> {
    const lack = await this.driver.probe();
    if (this.rounds.isNodeDown) this.rounds.hurry();
    return lack;
  }

  follow(launch: Launch, listener: AttemptListener, stopGraceMs?: number): void {
    const stem = this.stem(launch);
    const ended: AttemptListener["ended"] = (end) => {
      this.rounds.attempts.delete(stem);
      listener.ended(end);
    };
    const driver = (): Driver => this.driver;
    const attempt = new RemoteAttempt(
      launch,
      { ...listener, ended },
      {
        ledger: new Ledger(`${stem}.ledger`, hasLostFolder(launch, stem)),
        sysout: new SysoutCopy(`${stem}.sysout`, driver),
        driver,
        nowMs: Date.now,
        elapsedMs: () => performance.now(),
      },
    );
    this.rounds.attempts.set(stem, attempt);
    this.isClosed = false;
    if (stopGraceMs !== undefined) attempt.stop(stopGraceMs);
    attempt.resume();
    this.rounds.hurry();
  }

  stop(launch: Launch, graceMs: number): void {
    this.rounds.attempts.get(this.stem(launch))?.stop(graceMs);
    this.rounds.hurry();
  }

  hasStarted(launch: Launch, forMs?: number): boolean {
    return this.rounds.attempts.get(this.stem(launch))?.hasRun(forMs) ?? false;
  }

  async settle(launch: Launch, settlement: Settlement): Promise<void> {
    const attempt = this.rounds.attempts.get(this.stem(launch));
    if (!attempt) throw new Error("it has ended");
    if (settlement.as === "lost") return attempt.settle(settlement);
    if (attempt.isBusy) throw new Error("the node is being asked about it; try again");
    attempt.isBusy = true;
    await attempt.settle(settlement).finally(() => {
      attempt.isBusy = false;
      this.rounds.hurry();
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
    this.rounds.stop();
    this.isClosed = true;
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
    const attempt = this.rounds.attempts.get(this.stem(launch));
    if (!attempt?.hasRun() || this.rounds.isNodeDown) return;
    mkdirSync(dirname(this.stem(launch)), { recursive: true });
    const { promise, resolve } = Promise.withResolvers<unknown>();
    const timer = setTimeout(resolve, LIVE_OUTPUT_WAIT_MS);
    attempt.fetchOutput().then(resolve, resolve);
    await promise;
    clearTimeout(timer);
  }
}

/** A driver has a connection, so it is kept as long as the way to the node is the same. */
function keyOf(access: NodeAccess): string {
  return JSON.stringify(access, (key, value) =>
    ["description", "number", "maxJobs", "every"].includes(key) ? undefined : value,
  );
}

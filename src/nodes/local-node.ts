import { rmSync } from "node:fs";
import { constants, open, stat } from "node:fs/promises";
import { userInfo } from "node:os";
import { join, resolve } from "node:path";
import type { SubmitIdentity } from "../definitions/kinds/grants.ts";
import type { Hit, Search } from "../end-of-job/scanner.ts";
import { LocalAttempt } from "./local-attempt.ts";
import { startFolderOf } from "./local-launch.ts";
import type { AttemptListener, ExecutionNode, FileFacts, Launch, TransferLimits } from "./node.ts";
import { bootId } from "./processes.ts";
import { scanFile } from "./scan-file.ts";
import { LocalShell } from "./shell/shell.ts";
import { ShellFiles } from "./shell/shell-files.ts";
import { Spool, STAGING_FOLDER } from "./spool.ts";
import { becoming, requireAccount, requireOpenable } from "./submit-user.ts";
import { unlessMissing } from "./unless-missing.ts";

const DEFAULT_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/** The machine that the daemon runs on. */
export class LocalNode extends Spool implements ExecutionNode {
  readonly epoch = bootId();
  private readonly attempts = new Map<string, LocalAttempt>();
  private readonly files = new Map<string, ShellFiles>();
  private readonly baseEnv = baseEnvironment();

  constructor(private readonly folders: { readonly spool: string; readonly work: string }) {
    super(folders.spool);
    rmSync(join(folders.spool, STAGING_FOLDER), { recursive: true, force: true });
  }

  follow(launch: Launch, listener: AttemptListener, stopGraceMs?: number): void {
    const stem = this.stem(launch);
    const { spool, work } = this.folders;
    const attempt = new LocalAttempt(
      {
        ...launch,
        stem,
        runFolder: join(spool, launch.folder, "files"),
        work,
        baseEnv: this.baseEnv,
        sameBoot: launch.epoch === this.epoch,
      },
      {
        ...listener,
        ended: (end) => {
          this.attempts.delete(stem);
          listener.ended(end);
        },
      },
    );
    this.attempts.set(stem, attempt);
    if (stopGraceMs === undefined) attempt.look();
    else attempt.stop(stopGraceMs);
  }

  stop(launch: Launch, graceMs: number): void {
    this.attempts.get(this.stem(launch))?.stop(graceMs);
  }

  hasStarted(launch: Launch): boolean {
    return this.attempts.get(this.stem(launch))?.hasStarted() ?? false;
  }

  async probe(): Promise<void> {}

  async scan(source: Launch | string, searches: readonly Search[], as: SubmitIdentity = {}): Promise<Hit[][]> {
    if (typeof source !== "string") return scanFile(`${this.stem(source)}.sysout`, searches);
    const path = resolve(this.folders.work, source);
    const account = await requireAccount(as);
    if (!account) return scanFile(path, searches);
    // What is searched is the very file that the user was able to open.
    await using file = await unlessMissing(open(path, constants.O_RDONLY | constants.O_NONBLOCK));
    if (!file) return searches.map(() => []);
    await requireOpenable(account, path, await file.stat());
    return await scanFile(`/proc/${process.pid}/fd/${file.fd}`, searches);
  }

  async readFile(path: string, maxBytes: number, as: SubmitIdentity = {}): Promise<Uint8Array> {
    const full = resolve(this.folders.work, path);
    const account = await requireAccount(as);
    await using file = await open(full, constants.O_RDONLY | constants.O_NONBLOCK);
    const facts = await file.stat();
    if (!facts.isFile()) throw new Error("it is not a plain file");
    if (account) await requireOpenable(account, full, facts);
    if (facts.size > maxBytes) throw new Error(`it is larger than ${maxBytes} bytes`);
    return await file.readFile();
  }

  async fileFacts(path: string): Promise<FileFacts | undefined> {
    const facts = await unlessMissing(stat(resolve(this.folders.work, path)));
    return facts && { sizeBytes: facts.size, modifiedAtMs: Math.round(facts.mtimeMs) };
  }

  async download(path: string, target: string, limits: TransferLimits): Promise<boolean> {
    return (await this.filesFor(limits.as)).download(path, target, limits);
  }

  async upload(source: string, path: string, { as, signal }: TransferLimits): Promise<void> {
    return (await this.filesFor(as)).upload(source, path, signal);
  }

  close(): void {
    for (const attempt of this.attempts.values()) attempt.close();
    this.attempts.clear();
  }

  private async filesFor(identity: SubmitIdentity = {}): Promise<ShellFiles> {
    const account = await requireAccount(identity);
    return this.files.getOrInsertComputed(
      JSON.stringify(account ?? null),
      () =>
        new ShellFiles(
          account ? new LocalShell(startFolderOf(account), becoming(account)) : new LocalShell(this.folders.work),
        ),
    );
  }
}

/** Of the daemon's own environment a job gets only the search path, language and time zone. */
function baseEnvironment(): Record<string, string> {
  const { username, homedir } = userInfo();
  const { PATH = DEFAULT_PATH, LANG = "C.UTF-8", TZ } = process.env;
  return { PATH, LANG, ...(TZ && { TZ }), HOME: homedir, USER: username, LOGNAME: username, SHELL: "/bin/sh" };
}

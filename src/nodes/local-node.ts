import { constants, mkdir, open, rm, stat, writeFile } from "node:fs/promises";
import { userInfo } from "node:os";
import { join, resolve } from "node:path";
import type { SubmitIdentity } from "../definitions/grants.ts";
import type { Hit, Search } from "../end-of-job/scanner.ts";
import { LocalAttempt } from "./local-attempt.ts";
import type { AttemptListener, ExecutionNode, FileFacts, Launch } from "./node.ts";
import { bootId } from "./processes.ts";
import { scanFile } from "./scan-file.ts";
import { requireAccount, requireOpenable } from "./submit-user.ts";
import { unlessMissing } from "./unless-missing.ts";

const DEFAULT_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/** The machine that the daemon runs on. */
export class LocalNode implements ExecutionNode {
  readonly epoch = bootId();
  private readonly attempts = new Map<string, LocalAttempt>();
  private readonly baseEnv = baseEnvironment();

  constructor(private readonly folders: { readonly spool: string; readonly work: string }) {}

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

  async writeSysout(launch: Launch, text: string): Promise<void> {
    await mkdir(join(this.folders.spool, launch.folder), { recursive: true });
    await writeFile(`${this.stem(launch)}.sysout`, text);
  }

  deleteSysout(launch: Launch): Promise<void> {
    return rm(`${this.stem(launch)}.sysout`, { force: true });
  }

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

  async sysoutSize(launch: Launch): Promise<number> {
    return (await unlessMissing(stat(`${this.stem(launch)}.sysout`)))?.size ?? 0;
  }

  async readSysout(launch: Launch, offset: number, maxBytes: number): Promise<Uint8Array> {
    await using file = await unlessMissing(open(`${this.stem(launch)}.sysout`));
    if (!file) return new Uint8Array();
    const { size } = await file.stat();
    const position = offset < 0 ? Math.max(0, size + offset) : offset;
    const buffer = new Uint8Array(Math.max(0, Math.min(maxBytes, size - position)));
    const { bytesRead } = await file.read(buffer, 0, buffer.length, position);
    return buffer.subarray(0, bytesRead);
  }

  async fileFacts(path: string): Promise<FileFacts | undefined> {
    const facts = await unlessMissing(stat(resolve(this.folders.work, path)));
    return facts && { sizeBytes: facts.size, modifiedAtMs: Math.round(facts.mtimeMs) };
  }

  removeFolder(folder: string): Promise<void> {
    return rm(join(this.folders.spool, folder), { recursive: true, force: true });
  }

  close(): void {
    for (const attempt of this.attempts.values()) attempt.close();
    this.attempts.clear();
  }

  private stem({ folder, key }: Launch): string {
    return join(this.folders.spool, folder, key);
  }
}

/** Of the daemon's own environment a job gets only the search path, language and time zone. */
function baseEnvironment(): Record<string, string> {
  const { username, homedir } = userInfo();
  const { PATH = DEFAULT_PATH, LANG = "C.UTF-8", TZ } = process.env;
  return { PATH, LANG, ...(TZ && { TZ }), HOME: homedir, USER: username, LOGNAME: username, SHELL: "/bin/sh" };
}

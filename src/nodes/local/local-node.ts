import { readdirSync, rmSync } from "node:fs";
import { lstat, readdir, stat } from "node:fs/promises";
import { userInfo } from "node:os";
import { dirname, join, resolve } from "node:path";
import type { SubmitIdentity } from "../../definitions/kinds/grants.ts";
import type { Hit, Search } from "../../end-of-job/scanner.ts";
import { openPlainFile } from "../../store/home/own-files.ts";
import { hiddenTexts } from "../../symbols/mask.ts";
import { PIPES_FOLDER, parseKeeperRecord } from "../keeper/protocol.ts";
import type { AttemptListener, ExecutionNode, FileFacts, Launch, TransferLimits } from "../node.ts";
import { bootId } from "../processes.ts";
import { scanFile } from "../scan-file.ts";
import { LocalShell } from "../shell/shell.ts";
import { ShellFiles } from "../shell/shell-files.ts";
import { Spool, STAGING_FOLDER } from "../spool.ts";
import { becoming, requireAccount, requireOpenable } from "../submit-user.ts";
import { orNothing, unlessMissing } from "../unless-missing.ts";
import { recordTextOf } from "./attempt-files.ts";
import { KeeperLink } from "./keeper-link.ts";
import { LocalAttempt } from "./local-attempt.ts";
import { startFolderOf } from "./local-launch.ts";
import { sharesAnswer } from "./shares.ts";

const COLLECT_AFTER_MS = 250;
const idOf = ({ folder, key }: Launch): string => `${folder}/${key}`;
const DEFAULT_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

/** The machine that the daemon runs on. */
export class LocalNode extends Spool implements ExecutionNode {
  readonly epoch = bootId();
  private readonly attempts = new Map<string, LocalAttempt>();
  private readonly files = new Map<string, ShellFiles>();
  private readonly baseEnv = baseEnvironment();
  private link: KeeperLink | undefined;
  private collectTimer: Timer | undefined;

  /** `unseal` opens a secret that the home's vault has sealed. */
  constructor(
    private readonly folders: { readonly spool: string; readonly work: string; readonly keeper: string },
    private readonly unseal: (sealed: string) => string,
  ) {
    super(folders.spool);
    rmSync(join(folders.spool, STAGING_FOLDER), { recursive: true, force: true });
    this.collectLater();
  }

  private get keeper(): KeeperLink {
    this.link ??= new KeeperLink(this.folders, {
      replied: (reply) => this.attempts.get(reply.id)?.hear(reply),
      broken: (problem) => {
        for (const attempt of this.attempts.values()) attempt.keeperLost(problem);
        this.collectLater();
      },
    });
    return this.link;
  }

  follow(launch: Launch, listener: AttemptListener, stopGraceMs?: number): void {
    const id = idOf(launch);
    const { spool, work } = this.folders;
    const whole = {
      ...launch,
      id,
      stem: this.stem(launch),
      runFolder: join(spool, launch.folder, "files"),
      work,
      baseEnv: this.baseEnv,
      isSameBoot: launch.epoch === this.epoch,
      hidden: this.hiddenOf(launch),
    };
    const attempt = new LocalAttempt(whole, this.keeper, {
      ...listener,
      ended: (end, onStored) => {
        this.attempts.delete(id);
        listener.ended(end, onStored);
      },
    });
    this.attempts.set(id, attempt);
    if (stopGraceMs === undefined) attempt.look();
    else attempt.stop(stopGraceMs);
  }

  stop(launch: Launch, graceMs: number): void {
    this.attempts.get(idOf(launch))?.stop(graceMs);
  }

  hasStarted(launch: Launch): boolean {
    return this.attempts.get(idOf(launch))?.hasStarted() ?? false;
  }

  async probe(): Promise<undefined> {}

  async scan(source: Launch | string, searches: readonly Search[], as: SubmitIdentity = {}): Promise<Hit[][]> {
    if (typeof source !== "string") return scanFile(`${this.stem(source)}.sysout`, searches);
    const path = await this.reach(source);
    const account = await requireAccount(as);
    // What is searched is the very file that the user was able to open.
    return scanFile(path, searches, account && ((facts) => requireOpenable(account, path, facts)));
  }

  async readFile(path: string, maxBytes: number, as: SubmitIdentity = {}): Promise<Uint8Array> {
    const full = await this.reach(path);
    const account = await requireAccount(as);
    await using file = await openPlainFile(full);
    const facts = await file.stat();
    if (account) await requireOpenable(account, full, facts);
    if (facts.size > maxBytes) throw new Error(`it is larger than ${maxBytes} bytes`);
    return await file.readFile();
  }

  async fileFacts(path: string): Promise<FileFacts | undefined> {
    const facts = await unlessMissing(stat(await this.reach(path)));
    return facts && { sizeBytes: facts.size, modifiedAtMs: Math.round(facts.mtimeMs) };
  }

  async download(path: string, target: string, limits: TransferLimits): Promise<boolean> {
    return (await this.filesFor(limits.as)).download(path, target, limits);
  }

  async upload(source: string, path: string, { as, signal }: TransferLimits): Promise<void> {
    return (await this.filesFor(as)).upload(source, path, signal);
  }

  async *idleFolders(beforeMs: number, batchSize: number): AsyncIterable<string[]> {
    const busy = new Set(this.openPipes().map(dirname));
    const names = (await readdir(this.spool)).filter((name) => !busy.has(name));
    for (let from = 0; from < names.length; from += batchSize) {
      const batch = names.slice(from, from + batchSize);
      const facts = await Promise.all(batch.map((name) => unlessMissing(lstat(join(this.spool, name)))));
      yield batch.filter((_, index) => facts[index]?.isDirectory() && facts[index].mtimeMs < beforeMs);
    }
  }

  close(): void {
    clearTimeout(this.collectTimer);
    this.link?.close();
    this.link = undefined;
    for (const attempt of this.attempts.values()) attempt.close();
    this.attempts.clear();
  }

  private async reach(path: string): Promise<string> {
    const full = resolve(this.folders.work, path);
    await sharesAnswer(full);
    return full;
  }

  private hiddenOf({ sealedSecrets = [] }: Pick<Launch, "sealedSecrets">): string[] | undefined {
    return orNothing(() => hiddenTexts(sealedSecrets.map(this.unseal)));
  }

  private openPipes(): string[] {
    const folder = join(this.folders.keeper, PIPES_FOLDER);
    const namesIn = (path: string): string[] => orNothing(() => readdirSync(path)) ?? [];
    return namesIn(folder).flatMap((run) => namesIn(join(folder, run)).map((key) => `${run}/${key}`));
  }

  /** The background processes of attempts that have ended need a keeper too, or they would wait at their full pipes. */
  private collectLater(): void {
    clearTimeout(this.collectTimer);
    this.collectTimer = setTimeout(() => {
      for (const id of this.openPipes().filter((one) => !this.attempts.has(one))) {
        const record = orNothing(() => parseKeeperRecord(recordTextOf(join(this.spool, id)) ?? ""));
        this.keeper.send({ follow: { id, hidden: record && this.hiddenOf(record) } });
      }
    }, COLLECT_AFTER_MS).unref();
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

import { Database } from "bun:sqlite";
import { closeSync, fsyncSync, mkdirSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { message } from "../../messages/message.ts";
import { invalid, Refusal } from "../../messages/refusal.ts";
import { errorCode, errorText } from "../../messages/wording.ts";

/** The folder that holds all of one daemon's state. */
export class Home {
  readonly path: string;
  readonly database: string;
  /** Scripts, sysout and end records of attempts, a folder for each run. */
  readonly spool: string;
  /** Where jobs start, and what their relative paths are relative to. */
  readonly work: string;
  /** The keeper's socket, and the pipes of running jobs. */
  readonly keeper: string;
  readonly lockFile: string;
  readonly reserve: string;

  constructor(path: string) {
    this.path = resolve(path);
    this.database = join(this.path, "jobnet.db");
    this.spool = join(this.path, "spool");
    this.work = join(this.path, "work");
    this.keeper = join(this.path, "keeper");
    this.lockFile = join(this.path, "daemon.lock");
    this.reserve = join(this.path, "reserve");
  }

  /** Creates the home if need be and takes it for this process, until the returned function is called or it dies. */
  lock(): () => void {
    try {
      for (const folder of [this.path, this.spool, this.work]) mkdirSync(folder, { recursive: true, mode: 0o700 });
      // SQLite's file lock is the kernel's: jobs do not inherit it, and it cannot outlive its holder.
      const lock = new Database(this.lockFile, { create: true });
      lock.run("PRAGMA busy_timeout = 300; PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
      return () => lock.close();
    } catch (error) {
      if (errorCode(error) !== "SQLITE_BUSY") throw invalid(`${this.path} cannot be a home: ${errorText(error)}`);
      throw new Refusal("conflict", message("monitorAlreadyActive", { home: this.path }));
    }
  }

  read(note: Note): string | undefined {
    try {
      return readFileSync(join(this.path, note), "utf8").trim();
    } catch (error) {
      if (errorCode(error) === "ENOENT") return undefined;
      throw invalid(`${join(this.path, note)} cannot be read: ${errorText(error)}`);
    }
  }

  /** Readers see the old text or the new, never a part. */
  write(note: Note, text: string): void {
    const draft = join(this.path, `.${note}.new`);
    rmSync(draft, { force: true });
    writeFileSync(draft, `${text}\n`, { mode: 0o600, flush: true });
    renameSync(draft, join(this.path, note));
    syncToDisk(this.path);
  }

  remove(note: Note): void {
    rmSync(join(this.path, note), { force: true });
  }
}

/** For a file its content, and for a folder its entries. */
export function syncToDisk(path: string): void {
  const descriptor = openSync(path, "r");
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

type Note = "endpoint" | "local-endpoint" | "admin.token" | "secret.key";

import { Database } from "bun:sqlite";
import { randomBytes } from "node:crypto";
import { linkSync, lstatSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { wrongState } from "../../messages/refusal.ts";
import { errorCode, errorText } from "../../messages/wording.ts";
import { syncToDisk } from "./home.ts";

const BUSY_TIMEOUT_MS = 10_000;
const MIGRATION_BACKUP = /^\d{8}T[\d.]+Z-format-\d+\.db$/;

export function isDamage(error: unknown): boolean {
  return /^SQLITE_(CORRUPT|NOTADB)/.test(errorCode(error));
}

/** Reads the whole database, and throws the first damage in it. The quick check does not compare indexes with tables. */
export function checkIntegrity(file: string, check: "integrity_check" | "quick_check" = "integrity_check"): void {
  using database = new Database(file, { readonly: true });
  database.run(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
  const finding = String(database.query(`PRAGMA ${check}(1)`).values()[0]?.[0]);
  if (finding !== "ok") throw Object.assign(new Error(finding.replace(/\s+/g, " ")), { code: "SQLITE_CORRUPT" });
}

/** Copies the database as it is at one instant, while others may write to it. `target` appears whole, and replaces nothing. */
export function copyDatabase(source: string, target: string): void {
  if (lstatSync(target, { throwIfNoEntry: false })) throw new Error("it exists, and is not overwritten");
  const draft = join(dirname(target), `.jobnet-${randomBytes(6).toString("hex")}.new`);
  writeFileSync(draft, "", { mode: 0o600, flag: "wx" });
  try {
    using database = new Database(source, { readonly: true });
    database.run(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
    database.run("VACUUM INTO ?", [draft]);
    checkIntegrity(draft);
    syncToDisk(draft);
    publish(draft, target);
  } finally {
    for (const file of [draft, `${draft}-journal`]) rmSync(file, { force: true });
  }
  syncToDisk(dirname(target));
}

function publish(draft: string, target: string): void {
  try {
    linkSync(draft, target);
  } catch (error) {
    if (errorCode(error) === "EEXIST") throw error;
    // A file system without hard links: the name is taken first, so that the rename replaces nobody's file.
    writeFileSync(target, "", { mode: 0o600, flag: "wx" });
    renameSync(draft, target);
  }
}

export function backupsFolderOf(database: string): string {
  return join(dirname(database), "backups");
}

/** The present time, for file names that sort by it. */
export function timeStamp(): string {
  return new Date().toISOString().replace(/[-:]/g, "");
}

/** Returns the backup's path. */
export function backUpBeforeMigration(database: string, format: number): string {
  const backup = join(backupsFolderOf(database), `${timeStamp()}-format-${format}.db`);
  try {
    mkdirSync(dirname(backup), { recursive: true, mode: 0o700 });
    syncToDisk(dirname(database));
    copyDatabase(database, backup);
    return backup;
  } catch (error) {
    if (isDamage(error)) throw error;
    throw wrongState("migrate", database, `its backup ${backup} cannot be written: ${errorText(error)}`);
  }
}

/** Of those taken before a migration. */
export function newestBackupOf(database: string): string | undefined {
  const folder = backupsFolderOf(database);
  try {
    const newest = readdirSync(folder)
      .filter((name) => MIGRATION_BACKUP.test(name))
      .sort()
      .at(-1);
    return newest && join(folder, newest);
  } catch {
    return undefined;
  }
}

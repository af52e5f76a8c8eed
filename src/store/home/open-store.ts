import { Database } from "bun:sqlite";
import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { type Migration, migrations } from "../../../migrations/index.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { errorText } from "../../messages/wording.ts";
import { crashPoint } from "../engine/crash-point.ts";
import { isStorageError, Store } from "../engine/store.ts";
import { backUpBeforeMigration, checkIntegrity, isDamage, newestBackupOf } from "./backup.ts";
import { Home } from "./home.ts";

/** "JNET", in the header of the file. */
const APPLICATION_ID = 0x4a4e4554;
const BUSY_TIMEOUT_MS = 2000;

/**
 * Opens or creates the database and brings it to the newest format. `migrated` names what that took, and `backup` is
 * the copy of how it was before.
 */
export function openStore(
  file: string,
  known: readonly Migration[] = migrations,
  { backUp = true }: { backUp?: boolean } = {},
): { store: Store; migrated: string[]; backup: string | undefined } {
  try {
    refuseEmptied(file);
    const format = existsSync(file) ? readFormat(file, known.length) : 0;
    // Damage that is met only later would stop the monitor in mid-run, after it has written to the file.
    if (format > 0) checkIntegrity(file, "quick_check");
    const backup = backUp && format > 0 && format < known.length ? backUpBeforeMigration(file, format) : undefined;
    const database = new Database(file, { create: true, strict: true });
    database.run(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
    database.run("PRAGMA journal_mode = WAL");
    database.run("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA temp_store = MEMORY");
    const store = new Store(database);
    try {
      return { store, migrated: migrate(store, format, known), backup };
    } catch (error) {
      store.close();
      throw error;
    }
  } catch (error) {
    if (isDamage(error)) throw damaged(file, error);
    throw isStorageError(error) ? unusable(file, errorText(error)) : error;
  }
}

/** SQLite takes an empty file for a new database. In a home that has been served, that would forget all in silence. */
function refuseEmptied(file: string): void {
  if (statSync(file, { throwIfNoEntry: false })?.size === 0 && new Home(dirname(file)).read("admin.token"))
    throw damaged(file, "it has been emptied");
}

/** The refusal for a damaged database, with the way out. */
export function damaged(file: string, error: unknown): Refusal {
  const newest = newestBackupOf(file);
  const hint = newest ? `. The newest that was taken before a migration is ${newest}` : "";
  return unusable(file, `${errorText(error)}. Put a backup in its place with: jobnet restore FILE${hint}`);
}

/** Looks through a read-only connection, so that a file that is refused stays as it is. */
export function readFormat(file: string, newestKnown: number): number {
  using database = new Database(file, { readonly: true });
  const ask = (sql: string): number => Number(database.query(sql).values()[0]?.[0]);
  database.run(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
  const found = ask("PRAGMA user_version");
  if (ask("PRAGMA application_id") !== APPLICATION_ID && ask("SELECT count(*) FROM sqlite_schema") > 0) {
    throw unusable(file, "it belongs to another program");
  }
  if (found > newestKnown) {
    throw new Refusal("unavailable", message("databaseTooNew", { file, found, known: newestKnown }));
  }
  return found;
}

function migrate(store: Store, format: number, known: readonly Migration[]): string[] {
  return known.slice(format).map(({ name, sql }, index) => {
    store.transaction(() => {
      store.database.run(sql);
      crashPoint("mid-migration");
      store.database.run(`PRAGMA application_id = ${APPLICATION_ID}; PRAGMA user_version = ${format + index + 1}`);
    });
    return name;
  });
}

export function unusable(file: string, reason: string): Refusal {
  return new Refusal("unavailable", message("databaseUnusable", { file, reason }));
}

import { existsSync, lchownSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from "node:fs";
import { userInfo } from "node:os";
import { basename, dirname, join } from "node:path";
import { migrations } from "../../migrations/index.ts";
import { type Message, message } from "../messages/message.ts";
import { invalid, Refusal, wrongState } from "../messages/refusal.ts";
import { errorText } from "../messages/wording.ts";
import { restoredLaunch } from "../nodes/local/restored-attempt.ts";
import type { Launch } from "../nodes/node.ts";
import { insertRow } from "../store/engine/query.ts";
import type { Store } from "../store/engine/store.ts";
import { backupsFolderOf, checkIntegrity, copyDatabase, isDamage, timeStamp } from "../store/home/backup.ts";
import { Home, syncToDisk } from "../store/home/home.ts";
import { openStore, readFormat, unusable } from "../store/home/open-store.ts";
import { sealedValuesIn } from "../store/home/sealed-values.ts";
import { readCredential, Vault } from "../store/home/vault.ts";
import { updateMonitorState } from "../store/queries/monitor-state.ts";

/* These work on a home's files, without its daemon: the file system decides who may. */

const KEY_FILE = "secret.key";

export interface BackedUp {
  readonly file: string;
  readonly sizeBytes: number;
  /** The home's key, which is not in the backup. */
  readonly secretKey: string | null;
}

export function backUpHome(home: Home, file: string): BackedUp {
  try {
    if (!statSync(home.database, { throwIfNoEntry: false })) throw invalid(`${home.path} has no database to back up`);
    if (!existsSync(dirname(file))) throw invalid(`the folder ${dirname(file)} does not exist`);
    if (readFormat(home.database, migrations.length) === 0) throw unusable(home.database, "it is empty");
    copyDatabase(home.database, file);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    if (isDamage(error)) throw unusable(home.database, `it is damaged (${errorText(error)})`);
    throw wrongState("write the backup", file, errorText(error));
  }
  const key = join(home.path, KEY_FILE);
  return { file, sizeBytes: statSync(file).size, secretKey: existsSync(key) ? key : null };
}

export interface Restored {
  readonly home: string;
  /** The folder with what the home had before. */
  readonly movedAside: string | null;
  readonly secretsReadable: boolean;
}

/** The backup is made ready beside the database, and takes its place only then. */
export function restoreHome(home: Home, file: string, keyFile?: string): Restored {
  checkBackup(file);
  const key = keyFile === undefined ? undefined : readKey(keyFile);
  const secretsReadable = opensSecrets(new Vault(home, key), file);
  if (keyFile && !secretsReadable) throw invalid(`${keyFile} is not the key of the secrets in ${file}`);

  const unlock = home.lock();
  let draft: Home | undefined;
  try {
    draft = new Home(mkdtempSync(join(home.path, ".restore-")));
    copyDatabase(file, draft.database);
    prepare(draft.database, home, file);
    const hasNewKey = key !== undefined && key !== home.read(KEY_FILE);
    if (hasNewKey) draft.write(KEY_FILE, key);
    const movedAside = swap(home, draft, hasNewKey);
    giveToOwner(home);
    return { home: home.path, movedAside, secretsReadable };
  } catch (error) {
    throw error instanceof Refusal ? error : wrongState("restore", file, errorText(error));
  } finally {
    if (draft) rmSync(draft.path, { recursive: true, force: true });
    unlock();
  }
}

function checkBackup(file: string): void {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw invalid(`there is no file ${file}`);
  try {
    if (readFormat(file, migrations.length) === 0) throw unusable(file, "it is empty");
    checkIntegrity(file);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw unusable(file, isDamage(error) ? `it is damaged, or no backup (${errorText(error)})` : errorText(error));
  }
}

function readKey(keyFile: string): string {
  try {
    const key = readCredential(keyFile).trim();
    if (!/^\S+$/.test(key)) throw new Error("it holds no key");
    return key;
  } catch (error) {
    throw invalid(`${keyFile} cannot be the ${KEY_FILE}: ${errorText(error)}`);
  }
}

/** Whether the vault opens a secret of the backup, or there is none. */
function opensSecrets(vault: Vault, file: string): boolean {
  const secrets = sealedValuesIn(file);
  const opens = (sealed: string): boolean => {
    try {
      vault.open(sealed);
      return true;
    } catch {
      return false;
    }
  };
  return secrets.length === 0 || secrets.some(opens);
}

/** Brings the copy to the present format, holds its monitor, and marks what was under way for `settleRestored`. */
function prepare(database: string, home: Home, file: string): void {
  const { store, migrated } = openStore(database, migrations, { backUp: false });
  const log = ({ code, text }: Message): number =>
    insertRow(store, "log", { at: Date.now(), user: userInfo().username, code, text });
  try {
    store.transaction(() => {
      updateMonitorState(store, { held: 1 });
      markAttempts(store, home);
      store.database.run("UPDATE outbox SET task = json_set(task, '$.restored', 1) WHERE kind <> 'delete-sysout'");
      for (const name of migrated) log(message("migrated", { name }));
      const what = `${file}. The monitor is held, because what waits may have run since; review it, then: jobnet monitor release`;
      log(message("operatorAction", { action: "Restored from a backup", what }));
    });
    // All of it must be in the one file that is moved.
    store.database.run("PRAGMA wal_checkpoint(TRUNCATE)");
  } finally {
    store.close();
  }
  syncToDisk(database);
}

function markAttempts({ database }: Store, home: Home): void {
  const underWay = database
    .query<{ jobId: number; attempt: number; launch: string }, []>(
      `SELECT jobId, attempt, launch FROM attempts WHERE (jobId, attempt) IN (
         SELECT id, attempt FROM jobs WHERE step IN ('executing', 'calling', 'judge', 'judging')
         UNION SELECT jobId, attempt FROM services)`,
    )
    .all();
  for (const { jobId, attempt, launch } of underWay) {
    const marked = JSON.stringify(restoredLaunch(home.spool, JSON.parse(launch) as Launch));
    database.run("UPDATE attempts SET launch = ? WHERE jobId = ? AND attempt = ?", [marked, jobId, attempt]);
  }
}

/**
 * The old database goes first and the new one comes last, so that a crash never leaves one with the wrong `-wal` or
 * without its own. Returns where the old files are.
 */
function swap(home: Home, draft: Home, hasNewKey: boolean): string | null {
  const aside = join(backupsFolderOf(home.database), `replaced-${timeStamp()}`);
  const keys = hasNewKey ? [KEY_FILE] : [];
  const database = basename(home.database);
  const old = [...["", "-wal", "-shm", "-journal"].map((ending) => database + ending), ...keys].filter((name) =>
    existsSync(join(home.path, name)),
  );
  const undo: (() => void)[] = [];
  const move = (name: string, from: string, to: string): void => {
    renameSync(join(from, name), join(to, name));
    undo.unshift(() => renameSync(join(to, name), join(from, name)));
  };
  try {
    if (old.length > 0) {
      mkdirSync(aside, { recursive: true, mode: 0o700 });
      for (const name of old) move(name, home.path, aside);
      for (const folder of [aside, dirname(aside), home.path]) syncToDisk(folder);
    }
    for (const name of [...keys, database]) move(name, draft.path, home.path);
    syncToDisk(home.path);
  } catch (error) {
    for (const step of undo) step();
    throw error;
  }
  return old.length > 0 ? aside : null;
}

/** What root restores into the service's home must be the service's. */
function giveToOwner(home: Home): void {
  const { uid, gid } = statSync(home.path);
  if (process.getuid?.() !== 0 || uid === 0) return;
  const files = [KEY_FILE, "daemon.lock"].map((name) => join(home.path, name));
  for (const path of [home.database, home.spool, home.work, backupsFolderOf(home.database), ...files])
    if (existsSync(path)) lchownSync(path, uid, gid);
}

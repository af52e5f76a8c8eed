import type { Stats } from "node:fs";
import { constants, statSync } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { open } from "node:fs/promises";

/* Closing any descriptor of a file drops all of the process's locks on it. So the daemon never opens the files that SQLite has locked. */

/** Such a descriptor only names its file, and closing it drops no lock. */
const O_PATH = 0o10000000;
const guarded = new Set<string>();
const identityOf = ({ dev, ino }: Pick<Stats, "dev" | "ino">): string => `${dev} ${ino}`;

/** Until the returned function is called. */
export function guardFiles(paths: readonly string[]): () => void {
  const identities = paths.flatMap((path) => statSync(path, { throwIfNoEntry: false }) ?? []).map(identityOf);
  for (const identity of identities) guarded.add(identity);
  return () => {
    for (const identity of identities) guarded.delete(identity);
  };
}

export function isOwnDatabase(facts: Stats): boolean {
  return guarded.has(identityOf(facts));
}

export function refuseOwnDatabase(facts: Stats): void {
  if (isOwnDatabase(facts)) throw new Error("it is part of jobnet's own database, which is never opened as a file");
}

/** Opens a plain file that a user has named, by whatever link. */
export async function openPlainFile(path: string, flags = constants.O_RDONLY): Promise<FileHandle> {
  await using named = await open(path, O_PATH | (flags & constants.O_NOFOLLOW));
  const facts = await named.stat();
  if (!facts.isFile()) throw new Error(`${path} is not a plain file`);
  refuseOwnDatabase(facts);
  return await open(`/proc/self/fd/${named.fd}`, flags & ~constants.O_NOFOLLOW).catch((error: Error) => {
    error.message = error.message.replace(/\/proc\/self\/fd\/\d+/, () => path);
    throw error;
  });
}

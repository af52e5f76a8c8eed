import { randomUUID } from "node:crypto";
import { constants, createWriteStream, type Stats } from "node:fs";
import { type FileHandle, lstat, open, opendir, readlink, rename, rm, stat, statfs } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import { decodeText } from "../../definitions/parse/decode-text.ts";
import { errorCode } from "../../messages/wording.ts";
import type { ExecutionNode } from "../../nodes/node.ts";
import { unlessMissing } from "../../nodes/unless-missing.ts";
import { openPlainFile } from "../../store/home/own-files.ts";
import { isoTime } from "../../time/zoned-time.ts";
import type { PathGuard } from "../system/grants.ts";

export const MAX_READ_BYTES = 4 * 1024 * 1024;
export const MAX_ENTRIES = 10_000;

export interface FileView {
  readonly type: "file" | "folder" | "link" | "other";
  readonly size: number;
  readonly modifiedAt: string;
}

function viewOf(facts: Stats): FileView {
  const type = facts.isFile() ? "file" : facts.isDirectory() ? "folder" : facts.isSymbolicLink() ? "link" : "other";
  return { type, size: facts.size, modifiedAt: isoTime(facts.mtimeMs) };
}

/** A path that stays with what the handle has open, whatever is renamed meanwhile. */
const pinned = (handle: FileHandle): string => `/proc/self/fd/${handle.fd}`;

/** Opens a path that has been admitted, and makes sure that no link has been slipped into it since. */
async function openReal(real: string, flags: number, opening: typeof openPlainFile = open): Promise<FileHandle> {
  const handle = await opening(real, flags | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  if ((await readlink(pinned(handle))) === real) return handle;
  await handle.close();
  throw new Error(`${real} has changed while it was opened`);
}

/** The file system as a routine sees it. */
export class FileViews {
  constructor(
    private readonly guard: PathGuard,
    private readonly node: ExecutionNode,
  ) {}

  async exists(path: string): Promise<boolean> {
    return (await this.node.fileFacts(await this.guard.admit(path, "exists"))) !== undefined;
  }

  async stat(path: string): Promise<FileView | null> {
    const facts = await unlessMissing(stat(await this.guard.admit(path, "read")));
    return facts ? viewOf(facts) : null;
  }

  async list(path: string): Promise<(FileView & { name: string })[]> {
    await using folder = await openReal(await this.guard.admit(path, "read"), constants.O_DIRECTORY);
    const entries = [];
    for await (const { name } of await opendir(pinned(folder))) {
      const facts = await unlessMissing(lstat(`${pinned(folder)}/${name}`));
      if (facts && entries.push({ name, ...viewOf(facts) }) > MAX_ENTRIES)
        throw new Error(`${path} has more than ${MAX_ENTRIES} entries`);
    }
    return entries.sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  async read(path: string): Promise<string> {
    await using file = await this.openPlain(path);
    if ((await file.stat()).size > MAX_READ_BYTES)
      throw new Error(`${path} is larger than the 4 MiB that a routine can read`);
    const decoded = decodeText(await file.readFile());
    if ("problem" in decoded) throw new Error(`${path}:${decoded.line}: ${decoded.problem}`);
    return decoded.text;
  }

  async write(path: string, text: string, append: boolean): Promise<void> {
    if (!append) return this.replace(path, (draft) => pipeline([text], createWriteStream(draft, { flags: "wx" })));
    const real = await this.guard.admit(path, "write");
    await using folder = await openReal(dirname(real), constants.O_DIRECTORY);
    const { O_WRONLY, O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW } = constants;
    const target = `${pinned(folder)}/${basename(real)}`;
    await using file = await open(target, O_WRONLY | O_APPEND | O_CREAT | O_EXCL, 0o666).catch((error) =>
      errorCode(error) === "EEXIST" ? openPlainFile(target, O_WRONLY | O_APPEND | O_NOFOLLOW) : Promise.reject(error),
    );
    await file.appendFile(text);
  }

  async copy(from: string, to: string, signal: AbortSignal): Promise<void> {
    await using source = await this.openPlain(from);
    await this.replace(to, (draft) =>
      pipeline(source.createReadStream({ autoClose: false }), createWriteStream(draft, { flags: "wx" }), { signal }),
    );
  }

  async space(path: string): Promise<{ totalBytes: number; freeBytes: number }> {
    const { bsize, blocks, bavail } = await statfs(await this.guard.admit(path, "read"));
    return { totalBytes: blocks * bsize, freeBytes: bavail * bsize };
  }

  private async openPlain(path: string): Promise<FileHandle> {
    return openReal(await this.guard.admit(path, "read"), constants.O_RDONLY, openPlainFile);
  }

  /** No reader sees half a file. */
  private async replace(path: string, fill: (draft: string) => Promise<void>): Promise<void> {
    const real = await this.guard.admit(path, "write");
    await using folder = await openReal(dirname(real), constants.O_DIRECTORY);
    const draft = `${pinned(folder)}/.${randomUUID()}.new`;
    try {
      await fill(draft);
      await rename(draft, `${pinned(folder)}/${basename(real)}`);
    } finally {
      await rm(draft, { force: true });
    }
  }
}

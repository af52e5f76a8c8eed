import { randomUUID } from "node:crypto";
import { mkdirSync, statSync } from "node:fs";
import { mkdir, rm, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { openPlainFile } from "../store/home/own-files.ts";
import type { Launch, Staging } from "./node.ts";
import { removeTree } from "./remove-tree.ts";
import { orNothing, unlessMissing } from "./unless-missing.ts";

/** Files on their way between nodes. What a crash has left there goes at the next start. */
export const STAGING_FOLDER = ".staging";

/** Differs for a folder that has been removed and made again. */
function folderIdOf(path: string): string | undefined {
  const facts = statSync(path, { throwIfNoEntry: false });
  return facts && `${facts.ino} ${facts.birthtimeMs}`;
}

/** Then the absence of the attempt's files does not prove that it has not started. */
export function hasLostFolder({ folderId }: Launch, stem: string): boolean {
  return folderId !== undefined && folderId !== folderIdOf(dirname(stem));
}

/** The daemon's own folder for attempts' files. Every node's sysout is read from here. */
export class Spool {
  constructor(protected readonly spool: string) {}

  makeFolder(folder: string): string | undefined {
    const path = join(this.spool, folder);
    return orNothing(() => {
      if (folderIdOf(path) === undefined) mkdirSync(path, { recursive: true });
      return folderIdOf(path);
    });
  }

  async writeSysout(launch: Launch, text: string): Promise<void> {
    await mkdir(join(this.spool, launch.folder), { recursive: true });
    await writeFile(`${this.stem(launch)}.sysout`, text);
  }

  deleteSysout(launch: Launch): Promise<void> {
    return rm(`${this.stem(launch)}.sysout`, { force: true });
  }

  async sysoutSize(launch: Launch): Promise<number> {
    return (await unlessMissing(stat(`${this.stem(launch)}.sysout`)))?.size ?? 0;
  }

  async readSysout(launch: Launch, offset: number, maxBytes: number): Promise<Uint8Array> {
    await using file = await unlessMissing(openPlainFile(`${this.stem(launch)}.sysout`));
    if (!file) return new Uint8Array();
    const { size } = await file.stat();
    const position = offset < 0 ? Math.max(0, size + offset) : offset;
    const buffer = new Uint8Array(Math.max(0, Math.min(maxBytes, size - position)));
    const { bytesRead } = await file.read(buffer, 0, buffer.length, position);
    return buffer.subarray(0, bytesRead);
  }

  removeFolder(folder: string): Promise<void> {
    return removeTree(join(this.spool, folder));
  }

  async staging(): Promise<Staging> {
    await mkdir(join(this.spool, STAGING_FOLDER), { recursive: true, mode: 0o700 });
    const path = join(this.spool, STAGING_FOLDER, randomUUID());
    return { path, [Symbol.asyncDispose]: () => rm(path, { force: true }) };
  }

  protected stem({ folder, key }: Launch): string {
    return join(this.spool, folder, key);
  }
}

import { chmod, lstat, readdir, rm } from "node:fs/promises";
import { hasMountWithin } from "../store/home/file-system.ts";
import { unlessMissing } from "./unless-missing.ts";

/** Removes a folder with all in it, also where a job has left folders closed or read-only. It follows no link. */
export async function removeTree(path: string): Promise<void> {
  if (hasMountWithin(path)) throw new Error("something is mounted within it");
  const remove = (): Promise<void> => rm(path, { recursive: true, force: true, maxRetries: 3 });
  await remove().catch(() => openUp(Buffer.from(path)).then(remove));
}

/** Names are bytes, since they need not be UTF-8. */
async function openUp(path: Buffer): Promise<void> {
  if (!(await unlessMissing(lstat(path)))?.isDirectory()) return;
  await chmod(path, 0o700);
  for (const name of await readdir(path, { encoding: "buffer" }))
    await openUp(Buffer.concat([path, Buffer.from("/"), name]));
}

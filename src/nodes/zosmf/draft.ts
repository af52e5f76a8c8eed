import { randomUUID } from "node:crypto";
import { mkdir, rename, rm, writeFile } from "node:fs/promises";
import { dirname } from "node:path";

/** Replaces `target` by all of `pieces`, or leaves it as it is. */
export async function replaceFile(target: string, pieces: AsyncIterable<Uint8Array | string>): Promise<void> {
  const draft = `${dirname(target)}/${draftName()}`;
  await mkdir(dirname(target), { recursive: true, mode: 0o700 });
  try {
    await writeFile(draft, pieces, { flag: "wx" });
    await rename(draft, target);
  } finally {
    await rm(draft, { force: true });
  }
}

export const draftName = (): string => `.jobnet-${randomUUID()}`;

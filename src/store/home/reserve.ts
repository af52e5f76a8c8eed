import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { errorCode } from "../../messages/wording.ts";

const MAX_BYTES = 16 * 1024 * 1024;
const SHARE_OF_DISK = 1 / 8;
/** Whatever has filled the disk may take what is freed, so the reserve is given up in slices. Each is a file, and so holds an inode too. */
const SLICES = 16;
/** What a starting daemon needs for its files. */
const WORKING_SLICES = 6;

/** A folder that holds room on the home's disk, for stopping jobs and cleaning up when the disk is full. */
export class Reserve {
  constructor(private readonly path: string) {}

  /** Returns whether there was anything left to free. */
  release(): boolean {
    const [slice] = this.slices();
    if (slice) rmSync(join(this.path, slice), { force: true });
    return slice !== undefined;
  }

  /** For a small write without which the daemon cannot start. */
  spendOn(write: () => void): void {
    try {
      write();
    } catch (error) {
      if (errorCode(error) !== "ENOSPC" || !this.release()) throw error;
      this.spendOn(write);
    }
  }

  makeRoom(): void {
    for (
      let count = 0;
      count < WORKING_SLICES && existsSync(this.path) && this.measure().freeSlices < WORKING_SLICES;
      count++
    )
      this.release();
  }

  /** Returns whether it is whole, with room beside it. It takes nothing of a disk that it would leave short. */
  refill(): boolean {
    const held = this.slices();
    const missing = Array.from({ length: SLICES }, (_, n) => String(n)).filter((name) => !held.includes(name));
    const { sliceBytes, freeSlices } = this.measure();
    if (freeSlices < missing.length + WORKING_SLICES) return false;
    try {
      mkdirSync(this.path, { recursive: true, mode: 0o700 });
      // Zeros would take no room where files are compressed.
      const slice = randomBytes(missing.length > 0 ? sliceBytes : 0);
      for (const name of missing) writeFileSync(join(this.path, name), slice);
      return true;
    } catch {
      return false;
    }
  }

  private slices(): string[] {
    return existsSync(this.path) ? readdirSync(this.path) : [];
  }

  private measure(): { sliceBytes: number; freeSlices: number } {
    const { blocks, bavail, bsize, files, ffree } = statfsSync(dirname(this.path));
    const sliceBytes = Math.ceil(Math.min(MAX_BYTES, blocks * bsize * SHARE_OF_DISK) / SLICES);
    // A file system without a limit on files tells of none.
    return { sliceBytes, freeSlices: Math.min((bavail * bsize) / sliceBytes, files > 0 ? ffree : Infinity) };
  }
}

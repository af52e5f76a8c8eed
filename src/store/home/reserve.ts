import { randomBytes } from "node:crypto";
import { appendFileSync, existsSync, statfsSync, statSync, truncateSync } from "node:fs";
import { dirname } from "node:path";

const MIB = 1024 * 1024;
const MAX_BYTES = 16 * MIB;
const SHARE_OF_DISK = 1 / 8;
/** Whatever has filled the disk may take what is freed, so the reserve is given up in slices. */
const SLICES = 16;

/** A file that holds room on the home's disk, for stopping jobs and cleaning up when the disk is full. */
export class Reserve {
  constructor(private readonly path: string) {}

  /** Returns whether there was anything left to free. */
  release(): boolean {
    const { heldBytes, sliceBytes } = this.measure();
    if (heldBytes > 0) truncateSync(this.path, Math.max(0, heldBytes - sliceBytes));
    return heldBytes > 0;
  }

  /** For the files that a starting daemon writes. */
  makeRoom(): void {
    for (let count = 0; count < SLICES / 4 && existsSync(this.path); count++) {
      const { freeBytes, sliceBytes } = this.measure();
      if (freeBytes >= 4 * sliceBytes || !this.release()) return;
    }
  }

  /** Returns whether it is whole, with room beside it. It takes nothing of a disk that it would leave short. */
  refill(): boolean {
    const { heldBytes, sliceBytes, freeBytes } = this.measure();
    const missing = Math.max(0, SLICES * sliceBytes - heldBytes);
    if (freeBytes < missing + 4 * sliceBytes) return false;
    try {
      // Zeros would take no room where files are compressed.
      const slice = randomBytes(missing > 0 ? sliceBytes : 0);
      for (let left = missing; left > 0; left -= sliceBytes)
        appendFileSync(this.path, slice.subarray(0, left), { mode: 0o600 });
      return true;
    } catch {
      return false;
    }
  }

  private measure(): { heldBytes: number; sliceBytes: number; freeBytes: number } {
    const { blocks, bavail, bsize } = statfsSync(dirname(this.path));
    return {
      heldBytes: statSync(this.path, { throwIfNoEntry: false })?.size ?? 0,
      sliceBytes: Math.ceil(Math.min(MAX_BYTES, blocks * bsize * SHARE_OF_DISK) / SLICES),
      freeBytes: bavail * bsize,
    };
  }
}

import { readFileSync, statSync } from "node:fs";
import { mkdir, open, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { errorCode } from "../../messages/wording.ts";
import type { Receipt } from "../driver.ts";
import type { AttemptEnd } from "../node.ts";

export interface Entry extends Receipt {
  /** The node has taken or shown it. */
  readonly isAccepted?: boolean;
  readonly isSignalled?: boolean;
  readonly end?: AttemptEnd;
}

/**
 * What the daemon's own disk knows of an attempt on another node, an entry a line. The file exists from before the
 * submission leaves, so without it nothing has been sent, whatever has crashed.
 */
export class Ledger {
  /** With `mayBeRemoved`, a file that is not there proves nothing. */
  constructor(
    private readonly path: string,
    private readonly mayBeRemoved = false,
  ) {}

  read(): Entry | undefined {
    if (!statSync(this.path, { throwIfNoEntry: false })) return this.mayBeRemoved ? {} : undefined;
    // JSON holds no tab, so a line that a crash or a full disk has cut short does not end in one.
    const lines = readFileSync(this.path, "utf8")
      .split("\n")
      .filter((line) => line.endsWith("\t"));
    return Object.assign({}, ...lines.map((line) => JSON.parse(line) as Entry));
  }

  /** Returns whether it was this call that began the file. */
  async begin(): Promise<boolean> {
    const folder = dirname(this.path);
    await mkdir(folder, { recursive: true });
    try {
      await using file = await open(this.path, "wx", 0o600);
      await file.sync();
    } catch (error) {
      if (errorCode(error) === "EEXIST") return false;
      throw error;
    }
    for (const path of [folder, dirname(folder)]) {
      await using entries = await open(path);
      await entries.sync();
    }
    return true;
  }

  async add(entry: Entry): Promise<void> {
    await mkdir(dirname(this.path), { recursive: true });
    await using file = await open(this.path, "a", 0o600);
    await file.appendFile(`\n${JSON.stringify(entry)}\t`);
    await file.sync();
  }

  /** For a submission that certainly has not arrived. */
  withdraw(): Promise<void> {
    return rm(this.path, { force: true });
  }
}

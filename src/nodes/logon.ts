import { createHash } from "node:crypto";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Lane } from "../clock/lane.ts";
import type { NodeAccess } from "./node.ts";

const digest = (value: unknown): string => createHash("sha256").update(JSON.stringify(value)).digest("hex");

/** One password for one account. A few wrong tries lock an account, so a rejection is kept, also over a restart. */
export class Logon {
  /** Whoever sends a password that has not proved right goes alone. */
  readonly lane = new Lane(1);
  private hasFailed = false;

  constructor(private readonly path: string) {}

  get isRejected(): boolean {
    return this.hasFailed || existsSync(this.path);
  }

  reject(): void {
    this.hasFailed = true;
    mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
    writeFileSync(this.path, "");
  }
}

export class Logons {
  private readonly known = new Map<string, Logon>();

  constructor(private readonly folder: string) {}

  /** It is another after each `node logon`, and with another password, of which the name holds too little to guess it by. */
  of({ definition: { name, host, port, url }, user, password = "", loggedOnAt }: NodeAccess): Logon {
    const key = digest([name.toUpperCase(), host, port, url, user, loggedOnAt, digest(password).slice(0, 6)]);
    return this.known.getOrInsertComputed(key, () => new Logon(join(this.folder, `${key.slice(0, 32)}.rejected`)));
  }
}

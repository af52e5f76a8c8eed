import { closeSync, openSync } from "node:fs";
import type { Socket } from "node:net";
import type { Outcome } from "../../end-of-job/outcome.ts";
import { lineSplitter } from "../lines.ts";

/*
 * What a daemon and a keeper say to each other, a line of JSON each, and what the keeper writes into an attempt's record.
 * A keeper outlives upgrades. So these only ever gain optional keys, and each side ignores what it does not know.
 */

export const KEEPER_ROLE = "--as-keeper";
export const KEEPER_VERSION = 1;

/** Within the keeper's folder. An attempt's pipe is its id below it, for as long as anything can write to that. */
export const PIPES_FOLDER = "pipes";

export interface Limits {
  readonly maxSysoutBytes?: number | undefined;
  readonly maxMemoryBytes?: number | undefined;
}

export interface StartOrder extends Limits {
  readonly command: string[];
  readonly env: Record<string, string>;
  readonly cwd: string;
  /** Each is written, once the attempt is claimed, to its id with that ending. */
  readonly files: Readonly<Record<string, string>>;
  /** Whose those and the pipe must be, so that the job can open `/dev/stdout`. */
  readonly owner?: { readonly uid: number; readonly gid: number } | undefined;
  readonly tooLateAtMs?: number | undefined;
  /** Its end is told only when a filter that the script has put behind its output, as by `exec > >(…)`, is through. */
  readonly awaitsOutput?: boolean | undefined;
  /** Only kept in the record, from which a later daemon gives them to a later keeper. */
  readonly sealedSecrets?: readonly string[] | undefined;
}

/** It may be given any number of times. An attempt that is claimed is never started again. */
export interface KeeperOrder {
  /** The attempt's files are this path within the spool, with `.record` and `.sysout`. */
  readonly id: string;
  /** The texts to mask. Without them, because the secrets cannot be read, output is not kept. */
  readonly hidden?: readonly string[] | undefined;
  readonly start?: StartOrder | undefined;
  readonly stopGraceMs?: number | undefined;
}

/** With `stored`, the daemon says that its database has the end of that attempt. */
export interface KeeperRequest {
  readonly follow?: KeeperOrder;
  readonly stored?: string;
  /** The home may have been moved, or given to another user, since the keeper started. */
  readonly daemon?: { readonly spool: string; readonly uid: number | undefined };
}

export interface KeptEnd {
  readonly outcome: Outcome;
  readonly startedAtMs?: number | undefined;
  readonly endedAtMs: number;
  readonly isUndisturbed?: boolean;
}

/** With only an id, it asks the daemon to look at the record. */
export interface KeeperReply {
  readonly id: string;
  readonly end?: KeptEnd;
  /** Nothing has started, for this reason, which may pass. */
  readonly delayed?: string;
}

/** The lines of a record, laid over each other. */
export interface KeeperRecord extends Limits {
  readonly keeper: number;
  /** Is in the environment of the attempt's processes, and names their cgroup. */
  readonly mark: string;
  readonly cgroup?: string | undefined;
  readonly sealedSecrets?: readonly string[] | undefined;
  readonly startedAtMs: number;
  readonly leader?: { readonly pid: number; readonly startTicks: string };
  /** A keeper has died while it ran. */
  readonly wasOrphaned?: boolean;
  readonly end?: KeptEnd;
}

/** Nothing if no keeper has claimed it. A line that was cut off is passed over. */
export function parseKeeperRecord(text: string): KeeperRecord | undefined {
  const lines = text.startsWith("{") ? text.split("\n").flatMap((line) => parsedLine<object>(line) ?? []) : [];
  return lines.length > 0 ? Object.assign({}, ...lines) : undefined;
}

function parsedLine<Line>(line: string): Line | undefined {
  try {
    return line === "" ? undefined : JSON.parse(line);
  } catch {
    return undefined;
  }
}

export function onLines<Line>(socket: Socket, handle: (line: Line) => void): void {
  const linesOf = lineSplitter();
  socket.on("error", () => socket.destroy());
  socket.on("data", (part: Buffer) => {
    for (const text of linesOf(part)) {
      const line = parsedLine<Line>(text);
      if (line) handle(line);
    }
  });
}

/** A socket's path may have only 107 bytes, so it goes through a descriptor of its folder. */
export function socketIn(folder: string): { path: string } & Disposable {
  const descriptor = openSync(folder, "r");
  return { path: `/proc/self/fd/${descriptor}/socket`, [Symbol.dispose]: () => closeSync(descriptor) };
}

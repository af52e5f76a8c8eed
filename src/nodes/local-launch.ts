import {
  chownSync,
  closeSync,
  mkdirSync,
  openSync,
  readSync,
  renameSync,
  rmSync,
  statfsSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { resolve } from "node:path";
import { errorCode } from "../messages/wording.ts";
import { interpreterOf } from "../symbols/interpreter.ts";
import { type Launch, MAX_VARIABLES_BYTES, objectionTo, wholeVariables } from "./node.ts";
import { type Account, asAccount } from "./submit-user.ts";
import { wrapperFor } from "./wrapper.ts";

const BLOCK_BYTES = 4096;
const NEARLY_FULL_BYTES = 1024 * 1024;
const AMPLE_BYTES = 1024 * 1024 * 1024;

export interface LocalLaunch extends Launch {
  /** The attempt's files are this path with `.jcl`, `.record`, `.sysout` and `.variables`. */
  readonly stem: string;
  readonly runFolder: string;
  readonly work: string;
  readonly baseEnv: Record<string, string>;
  readonly sameBoot: boolean;
}

/** Writes the attempt's script, and gives the command that starts its wrapper. */
export function localCommandOf(
  { stem, runFolder, script, work, baseEnv, ...launch }: LocalLaunch,
  account: Account | undefined,
): { command: string[]; env: Record<string, string> } | { problem: string } {
  const problem = objectionTo(launch);
  if (problem) return { problem };
  const start = account ? startFolderOf(account) : work;
  const cwd = resolve(start, launch.cwd ?? ".");
  if (!isFolder(cwd)) return { problem: `the working folder ${cwd} does not exist` };

  mkdirSync(runFolder, { recursive: true });
  // A wrapper from before a crash may be reading the script, so it is replaced in one step.
  writeFileSync(`${stem}.new`, script, { mode: 0o600 });
  if (account) {
    writeFileSync(`${stem}.variables`, "", { mode: 0o600, flag: "a" });
    for (const file of [`${stem}.new`, `${stem}.variables`]) chownSync(file, account.uid, account.gid);
  }
  renameSync(`${stem}.new`, `${stem}.jcl`);

  const wrapper = ["/bin/sh", "-c", wrapperFor(script), "jobnet-job", stem];
  const interpreter = interpreterOf(script);
  if (!account) {
    const env = { ...baseEnv, ...launch.env, JOBNET_RUN_DIR: runFolder, JOBNET_VARIABLES: `${stem}.variables` };
    return { command: [...wrapper, cwd, ...interpreter, `${stem}.jcl`, ...(launch.arguments ?? [])], env };
  }
  const env = { ...baseEnv, HOME: account.home, USER: account.name, LOGNAME: account.name, ...launch.env };
  const switched = asAccount(account, { stem, interpreter, env, cwd });
  return { command: [...wrapper, "/", ...switched.command, ...(launch.arguments ?? [])], env: switched.env };
}

export function startFolderOf({ home }: Account): string {
  return isFolder(home) ? home : "/";
}

export function readVariables(stem: string): string | undefined {
  const path = `${stem}.variables`;
  const facts = statSync(path, { throwIfNoEntry: false });
  if (!facts?.isFile() || facts.size === 0) return undefined;
  return wholeVariables(readAt(path, 0, Math.min(facts.size, MAX_VARIABLES_BYTES + 1)));
}

/**
 * The script writes straight to its sysout, so nobody else sees a write fail. But a file that could not grow ends with a
 * full block: it counts as cut if the disk is still full, or if that is in mid-line and the disk is short of room. With
 * ample room, such an end is more likely the script's own, as of `head -c 1M` or of records without line ends.
 */
export function seemsCutShort({ stem, submitUser }: LocalLaunch): boolean {
  const path = `${stem}.sysout`;
  const facts = statSync(path, { throwIfNoEntry: false });
  if (!facts?.isFile() || facts.size % BLOCK_BYTES !== 0) return false;
  const endsInMidLine = facts.size > 0 && readAt(path, facts.size - 1, 1).toString() !== "\n";
  const { bavail, bsize } = statfsSync(path);
  if (endsInMidLine && bavail * bsize < AMPLE_BYTES) return true;
  // A quota that is used up shows only to the probe.
  if (!endsInMidLine && bavail * bsize >= NEARLY_FULL_BYTES) return false;
  // Blocks that are reserved for root would take the probe, but not another user's output.
  if (submitUser !== undefined && bavail === 0) return true;
  try {
    writeFileSync(`${stem}.probe`, Buffer.alloc(BLOCK_BYTES, 1));
    return false;
  } catch (error) {
    if (["ENOSPC", "EDQUOT"].includes(errorCode(error))) return true;
    throw error;
  } finally {
    rmSync(`${stem}.probe`, { force: true });
  }
}

function readAt(path: string, position: number, maxBytes: number): Buffer {
  const buffer = Buffer.alloc(maxBytes);
  const descriptor = openSync(path, "r");
  try {
    return buffer.subarray(0, readSync(descriptor, buffer, 0, maxBytes, position));
  } finally {
    closeSync(descriptor);
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

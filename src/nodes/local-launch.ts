import { chownSync, closeSync, mkdirSync, openSync, readSync, renameSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { interpreterOf } from "../symbols/interpreter.ts";
import { type Launch, MAX_VARIABLES_BYTES, wholeVariables } from "./node.ts";
import { type Account, asAccount } from "./submit-user.ts";
import { wrapperFor } from "./wrapper.ts";

export interface LocalLaunch extends Launch {
  /** The attempt's files are this path with `.jcl`, `.record`, `.sysout` and `.variables`. */
  readonly stem: string;
  readonly runFolder: string;
  readonly work: string;
  readonly baseEnv: Record<string, string>;
  readonly sameBoot: boolean;
}

/** Writes the attempt's script, and gives the command that starts its wrapper. */
export function prepareLaunch(
  { stem, runFolder, script, work, baseEnv, ...launch }: LocalLaunch,
  account: Account | undefined,
): { command: string[]; env: Record<string, string> } | { problem: string } {
  if (launch.problem) return { problem: launch.problem };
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
  const buffer = Buffer.alloc(Math.min(facts.size, MAX_VARIABLES_BYTES + 1));
  const descriptor = openSync(path, "r");
  try {
    return wholeVariables(buffer.subarray(0, readSync(descriptor, buffer)));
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

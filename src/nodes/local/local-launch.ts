import { chownSync, mkdirSync, renameSync, statSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { interpreterOf } from "../../symbols/interpreter.ts";
import type { StartOrder } from "../keeper/protocol.ts";
import type { Launch } from "../node.ts";
import { objectionTo } from "../node.ts";
import type { Account } from "../submit-user.ts";
import { asAccount } from "../submit-user.ts";
import { orNothing } from "../unless-missing.ts";

export interface LocalLaunch extends Launch {
  /** The attempt's path within the spool, and in full. */
  readonly id: string;
  readonly stem: string;
  readonly runFolder: string;
  readonly work: string;
  readonly baseEnv: Record<string, string>;
  readonly isSameBoot: boolean;
  readonly hidden: readonly string[] | undefined;
}

/** Writes the attempt's script, and gives what the keeper needs to start it. */
export function startOf(launch: LocalLaunch, account: Account | undefined): StartOrder | { problem: string } {
  const { stem, runFolder, script, work, baseEnv, tooLateAtMs, sealedSecrets, maxSysoutBytes, maxMemoryBytes } = launch;
  const problem = objectionTo(launch);
  if (problem) return { problem };
  const cwd = resolve(account ? startFolderOf(account) : work, launch.cwd ?? ".");
  if (!isFolder(cwd)) return { problem: `the working folder ${cwd} does not exist` };

  mkdirSync(runFolder, { recursive: true });
  // A start that an earlier daemon has ordered may be reading the script, so it is replaced in one step.
  writeFileSync(`${stem}.new`, script, { mode: 0o600 });
  if (account) {
    writeFileSync(`${stem}.variables`, "", { mode: 0o600, flag: "a" });
    for (const file of [`${stem}.new`, `${stem}.variables`]) chownSync(file, account.uid, account.gid);
  }
  renameSync(`${stem}.new`, `${stem}.jcl`);

  const [interpreter, words] = [interpreterOf(script), launch.arguments ?? []];
  const common = { tooLateAtMs, sealedSecrets, maxSysoutBytes, maxMemoryBytes };
  if (!account) {
    const env = {
      ...baseEnv,
      ...launch.env,
      PWD: cwd,
      JOBNET_RUN_DIR: runFolder,
      JOBNET_VARIABLES: `${stem}.variables`,
    };
    return { ...common, command: [...interpreter, `${stem}.jcl`, ...words], env, cwd };
  }
  const env = { ...baseEnv, HOME: account.home, USER: account.name, LOGNAME: account.name, ...launch.env };
  const switched = asAccount(account, { stem, interpreter, env, cwd });
  return { ...common, command: [...switched.command, ...words], env: switched.env, cwd: "/", owner: account };
}

export function startFolderOf({ home }: Account): string {
  return isFolder(home) ? home : "/";
}

function isFolder(path: string): boolean {
  return orNothing(() => statSync(path).isDirectory()) ?? false;
}

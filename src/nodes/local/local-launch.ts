import { existsSync, mkdirSync, statSync } from "node:fs";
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

/** What the keeper needs to start the attempt. */
export function startOf(launch: LocalLaunch, account: Account | undefined): StartOrder | { problem: string } {
  const { stem, runFolder, script, work, baseEnv, tooLateAtMs, sealedSecrets, maxSysoutBytes, maxMemoryBytes } = launch;
  const problem = objectionTo(launch);
  if (problem) return { problem };
  const cwd = resolve(account ? startFolderOf(account) : work, launch.cwd ?? ".");
  if (!isFolder(cwd)) return { problem: `the working folder ${cwd} does not exist` };

  if (!existsSync(runFolder)) mkdirSync(runFolder, { recursive: true });

  const [interpreter, words] = [interpreterOf(script), launch.arguments ?? []];
  const files = { ".jcl": script, ...(account && { ".variables": "" }) };
  const common = {
    awaitsOutput: launch.awaitsOutput,
    files,
    tooLateAtMs,
    sealedSecrets,
    maxSysoutBytes,
    maxMemoryBytes,
  };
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

import { realpath } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import { variableName } from "../definitions/inputs.ts";
import { parseOrRefuse } from "../definitions/schema-findings.ts";
import { filledText } from "../definitions/values.ts";
import type { Monitor } from "../monitor/monitor.ts";
import { variableValue } from "../monitor/variables.ts";
import type { Caller } from "../monitor/work.ts";
import { unlessMissing } from "../nodes/unless-missing.ts";
import type { HostApi } from "../sandbox/sandbox.ts";
import { perform } from "./operation.ts";
import { setJobVariable } from "./variables.ts";

export interface RoutineFolders {
  /** What relative paths are relative to. */
  readonly work: string;
  /** Closed to routines, but for the work folder. */
  readonly home: string;
}

/** What a routine can do besides computing. */
export function routineApi(monitor: Monitor, folders: RoutineFolders, caller: Caller): HostApi {
  const context = {
    monitor,
    actor: { name: `routine ${caller.routine}`, owner: caller.owner, isAdministrator: false },
  };
  return {
    "variables.get": (name) => variableValue(monitor, parseOrRefuse(variableName, name)) ?? null,
    "variables.set": async (name, value) =>
      void (await perform(setJobVariable, context, { name, value: String(value) })),
    "files.exists": async (path) => {
      const target = await realTarget(resolve(folders.work, parseOrRefuse(filledText, path)));
      if (isWithin(target, await realTarget(folders.home)) && !isWithin(target, await realTarget(folders.work))) {
        throw new Error("a routine may not look into jobnet's home");
      }
      return (await monitor.node.fileFacts(target)) !== undefined;
    },
  };
}

/** The path with the links of its existing part resolved. */
async function realTarget(path: string): Promise<string> {
  return (await unlessMissing(realpath(path))) ?? join(await realTarget(dirname(path)), basename(path));
}

function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder + sep);
}

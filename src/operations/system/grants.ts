import { readlink, realpath } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { type Grant, isHostGranted } from "../../definitions/kinds/grants.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { errorCode } from "../../messages/wording.ts";

export interface RoutineFolders {
  /** What relative paths are relative to. */
  readonly work: string;
  /** Closed to routines, but for the work folder. */
  readonly home: string;
  readonly ownGrant?: Grant | undefined;
}

export type RoutineAccess = "exists" | "read" | "write";

/** The daemon's own memory, environment and devices are in these. */
export const SYSTEM_FOLDERS = ["/proc", "/sys", "/dev"];
const MAX_LINKS = 40;

export function notGranted(what: string, owner: string): Refusal {
  return new Refusal("forbidden", message("notGranted", { what, owner }));
}

export function requireHost(grant: Grant, owner: string, url: URL): void {
  if (!isHostGranted(grant, url)) throw notGranted(`${url.protocol}//${url.host}`, owner);
}

/** Where a path leads, through every link, whether or not anything is there. */
async function realTarget(path: string, links = 0): Promise<string> {
  try {
    return await realpath(path);
  } catch (error) {
    if (!["ENOENT", "ENOTDIR", "EACCES"].includes(errorCode(error)) || links > MAX_LINKS) throw error;
    const folder = await realTarget(dirname(path), links);
    const link = await readlink(path).catch(() => undefined);
    return link === undefined ? join(folder, basename(path)) : realTarget(resolve(folder, link), links + 1);
  }
}

async function isWithin(path: string, folders: readonly string[]): Promise<boolean> {
  return liesWithin(path, await Promise.all(folders.map((folder) => realTarget(folder))));
}

/** For real paths. */
export function liesWithin(path: string, folders: readonly string[]): boolean {
  return folders.some((folder) => path === folder || path.startsWith(folder === "/" ? folder : `${folder}/`));
}

/** Decides on real paths, so neither `..` nor a link leads out of a grant. */
export class PathGuard {
  constructor(
    private readonly folders: RoutineFolders,
    private readonly grant: Grant,
    private readonly owner: string,
  ) {}

  /** The real path, if this access to it is allowed. */
  async admit(path: string, access: RoutineAccess): Promise<string> {
    const { work, home } = this.folders;
    const target = await realTarget(resolve(work, path));
    if ((await isWithin(target, [home])) && !(await isWithin(target, [join(home, "work")]))) {
      throw new Error("a routine may not look into jobnet's home");
    }
    if (access === "exists") return target;
    const { read = [], write = [] } = this.grant;
    const closed = [...SYSTEM_FOLDERS, process.env.CREDENTIALS_DIRECTORY ?? []].flat();
    const isGranted = await isWithin(target, access === "read" ? [...read, ...write] : write);
    if (!isGranted || (await isWithin(target, closed)))
      throw notGranted(`${access === "read" ? "Reading" : "Writing"} ${path}`, this.owner);
    return target;
  }
}

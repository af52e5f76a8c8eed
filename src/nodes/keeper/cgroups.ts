import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  writeFileSync,
} from "node:fs";
import { join, relative } from "node:path";
import { orNothing } from "../unless-missing.ts";

/* Each attempt gets a cgroup below the keeper's own, if the keeper may make one. No controller is used. */

const textOf = (cgroup: string, file: string): string =>
  orNothing(() => readFileSync(`${cgroup}/${file}`, "latin1")) ?? "";

function ownCgroup(): string | undefined {
  const own = /^0::(.*)$/m.exec(readFileSync("/proc/self/cgroup", "utf8"))?.[1];
  const [, root, mount] =
    /^\S+ \S+ \S+ (\S+) (\S+) .* - cgroup2 /m.exec(readFileSync("/proc/self/mountinfo", "utf8")) ?? [];
  if (!own || !root || !mount || relative(root, own).startsWith("..")) return undefined;
  const path = join(mount, relative(root, own));
  accessSync(join(path, "cgroup.procs"), constants.W_OK);
  return path;
}

export class Cgroups {
  private base = orNothing(ownCgroup);
  private readonly spare: string[] = [];
  private readonly usedMs = new Map<string, number>();

  /** `prefix` tells this home's cgroups from those of others. */
  constructor(private readonly prefix: string) {}

  /** Making and removing one costs more than all else that the keeper does for a job, so they are used again. */
  take(mark: string): string | undefined {
    if (!this.base) return undefined;
    const path = join(this.base, `${this.prefix}${mark}`);
    return this.spare.pop() ?? orNothing(() => mkdirSync(path) ?? path);
  }

  /** Since it was last asked. */
  cpuMsOf(cgroup: string): number {
    const usedMs = Number(/^usage_usec (\d+)/.exec(textOf(cgroup, "cpu.stat"))?.[1] ?? 0) / 1000;
    const sinceMs = usedMs - (this.usedMs.get(cgroup) ?? 0);
    this.usedMs.set(cgroup, usedMs);
    return sinceMs;
  }

  giveBack(cgroup: string): void {
    if (textOf(cgroup, "cgroup.events").startsWith("populated 0")) this.spare.push(cgroup);
  }

  /** No process can be started in one. */
  giveUp(): void {
    this.sweep();
    this.base = undefined;
  }

  /** Removes those that are empty. */
  sweep(): void {
    this.spare.length = 0;
    const { base, prefix } = this;
    for (const name of (base && orNothing(() => readdirSync(base))) || [])
      if (base && name.startsWith(prefix)) removeCgroup(join(base, name));
    for (const cgroup of this.usedMs.keys()) if (!existsSync(cgroup)) this.usedMs.delete(cgroup);
  }
}

/** A job may have made some of its own. */
function below(cgroup: string): string[] {
  const entries = orNothing(() => readdirSync(cgroup, { withFileTypes: true })) ?? [];
  return entries.filter((entry) => entry.isDirectory()).map(({ name }) => join(cgroup, name));
}

function removeCgroup(cgroup: string): void {
  try {
    rmdirSync(cgroup);
  } catch {
    for (const inner of below(cgroup)) removeCgroup(inner);
    orNothing(() => rmdirSync(cgroup));
  }
}

export function pidsInCgroup(cgroup: string): number[] {
  const own = textOf(cgroup, "cgroup.procs").match(/^[1-9]\d*/gm) ?? [];
  return [...own.map(Number), ...below(cgroup).flatMap(pidsInCgroup)];
}

/** No fork escapes it. It takes Linux 5.14. */
export function killCgroup(cgroup: string): void {
  orNothing(() => writeFileSync(join(cgroup, "cgroup.kill"), "1", { flag: "r+" }));
}

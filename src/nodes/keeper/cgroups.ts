import { accessSync, constants, mkdirSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { orNothing } from "../unless-missing.ts";

/* Each attempt gets a cgroup below the keeper's own, if the keeper may make one. No controller is used. */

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

  /** `prefix` tells this home's cgroups from those of others. */
  constructor(private readonly prefix: string) {}

  make(mark: string): string | undefined {
    if (!this.base) return undefined;
    const path = join(this.base, `${this.prefix}${mark}`);
    return orNothing(() => mkdirSync(path) ?? path);
  }

  /** No process can be started in one. */
  giveUp(): void {
    this.base = undefined;
  }

  /** Removes those that background processes had kept from being removed, if they are empty now. */
  sweep(): void {
    const { base, prefix } = this;
    for (const name of (base && orNothing(() => readdirSync(base))) || [])
      if (base && name.startsWith(prefix)) removeCgroup(join(base, name));
  }
}

/** A job may have made some of its own. */
function below(cgroup: string): string[] {
  const entries = orNothing(() => readdirSync(cgroup, { withFileTypes: true })) ?? [];
  return entries.filter((entry) => entry.isDirectory()).map(({ name }) => join(cgroup, name));
}

export function removeCgroup(cgroup: string): void {
  try {
    rmdirSync(cgroup);
  } catch {
    for (const inner of below(cgroup)) removeCgroup(inner);
    orNothing(() => rmdirSync(cgroup));
  }
}

export function pidsInCgroup(cgroup: string): number[] {
  const own = orNothing(() => readFileSync(join(cgroup, "cgroup.procs"), "utf8"))?.match(/^[1-9]\d*/gm) ?? [];
  return [...own.map(Number), ...below(cgroup).flatMap(pidsInCgroup)];
}

/** No fork escapes it. It takes Linux 5.14. */
export function killCgroup(cgroup: string): void {
  orNothing(() => writeFileSync(join(cgroup, "cgroup.kill"), "1", { flag: "r+" }));
}

export function cpuMsOfCgroup(cgroup: string): number {
  const text = orNothing(() => readFileSync(join(cgroup, "cpu.stat"), "utf8")) ?? "";
  return Number(/^usage_usec (\d+)/.exec(text)?.[1] ?? 0) / 1000;
}

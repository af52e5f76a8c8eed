import { readFileSync } from "node:fs";
import { isShared, mountOf, mountsIn } from "../../store/home/file-system.ts";
import { orNothing } from "../unless-missing.ts";

/* A call on a share that does not answer holds its thread for as long. So another process asks first, one for each share. */

const MOUNTS_HOLD_MS = 1000;
const asking = new Map<string, Promise<unknown>>();
let known = { mounts: mountsIn(""), atMs: -Infinity };

/** Resolves when the shares that hold these absolute paths have answered. Nothing if none lies on a share. */
export function sharesAnswer(...paths: string[]): Promise<unknown> | undefined {
  if (performance.now() - known.atMs > MOUNTS_HOLD_MS) {
    const text = orNothing(() => readFileSync("/proc/self/mountinfo", "utf8")) ?? "";
    known = { mounts: mountsIn(text), atMs: performance.now() };
  }
  const points = paths.flatMap((path) => {
    const mount = mountOf(known.mounts, path);
    return mount && (isShared(mount) || mount.type.startsWith("fuse")) ? mount.point : [];
  });
  return points.length > 0 ? Promise.all(points.map((point) => asking.getOrInsertComputed(point, ask))) : undefined;
}

function ask(point: string): Promise<unknown> {
  const child = orNothing(() => Bun.spawn(["stat", "-f", point], { cwd: "/", stdio: ["ignore", "ignore", "ignore"] }));
  child?.unref();
  return Promise.resolve(child?.exited).finally(() => asking.delete(point));
}

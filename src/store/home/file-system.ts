import { existsSync, readFileSync, realpathSync } from "node:fs";

const OVER_NETWORK =
  /^(nfs\d?|cifs|smb\w*|9p|afs|ceph|glusterfs|lustre|gpfs|beegfs|gfs2|ocfs2|fuse\.(sshfs|glusterfs|ceph\S*|s3fs|rclone|gcsfuse|juicefs))$/;

interface Mount {
  readonly point: string;
  readonly type: string;
}

/** From a text like that of /proc/self/mountinfo; the innermost come last. */
export function mountsIn(text: string): Mount[] {
  return [...text.matchAll(/^(?:\S+ ){4}(\S+) .*? - (\S+)/gm)]
    .map(([, point = "", type = ""]) => ({
      point: point.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8))),
      type,
    }))
    .sort((a, b) => a.point.length - b.point.length);
}

/** Of two mounts on one point the later hides the earlier. */
export function mountOf(mounts: readonly Mount[], path: string): Mount | undefined {
  return mounts.findLast(({ point }) => `${path}/`.startsWith(point === "/" ? point : `${point}/`));
}

export const isShared = ({ type }: Mount): boolean => OVER_NETWORK.test(type);

/** The type of the file system that holds the path, if that is shared over a network. */
export function networkFileSystemIn(mounts: string, path: string): string | undefined {
  const mount = mountOf(mountsIn(mounts), path);
  return mount && isShared(mount) ? mount.type : undefined;
}

export function networkFileSystemOf(path: string): string | undefined {
  return networkFileSystemIn(readFileSync("/proc/self/mountinfo", "utf8"), realpathSync(path));
}

export function hasMountWithin(folder: string): boolean {
  if (!existsSync(folder)) return false;
  const real = `${realpathSync(folder)}/`;
  return mountsIn(readFileSync("/proc/self/mountinfo", "utf8")).some(({ point }) => `${point}/`.startsWith(real));
}

import { readFileSync, realpathSync } from "node:fs";

const OVER_NETWORK =
  /^(nfs\d?|cifs|smb\w*|9p|afs|ceph|glusterfs|lustre|gpfs|beegfs|gfs2|ocfs2|fuse\.(sshfs|glusterfs|ceph\S*|s3fs|rclone|gcsfuse|juicefs))$/;

/** The type of the file system that holds the path, if that is shared over a network. `mounts` is as /proc/self/mountinfo has it. */
export function networkFileSystemIn(mounts: string, path: string): string | undefined {
  const holding = [...mounts.matchAll(/^(?:\S+ ){4}(\S+) .*? - (\S+)/gm)]
    .map(([, point = "", type = ""]) => ({
      point: point.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(Number.parseInt(octal, 8))),
      type,
    }))
    .filter(({ point }) => `${path}/`.startsWith(point === "/" ? point : `${point}/`));
  // Of two mounts on one point the later hides the earlier.
  const type = holding.toSorted((a, b) => a.point.length - b.point.length).at(-1)?.type;
  return type !== undefined && OVER_NETWORK.test(type) ? type : undefined;
}

export function networkFileSystemOf(path: string): string | undefined {
  return networkFileSystemIn(readFileSync("/proc/self/mountinfo", "utf8"), realpathSync(path));
}

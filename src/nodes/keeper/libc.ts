import { dlopen, read } from "bun:ffi";
import { constants } from "node:fs";
import { getSystemErrorMessage, getSystemErrorName } from "node:util";

/* The system calls that Bun does not offer. The numbers are Linux's, and the same on x86-64 and arm64. */

const { symbols: libc } = dlopen("libc.so.6", {
  __errno_location: { args: [], returns: "ptr" },
  fcntl: { args: ["i32", "i32", "i64"], returns: "i32" },
  flock: { args: ["i32", "i32"], returns: "i32" },
  ioctl: { args: ["i32", "u64", "ptr"], returns: "i32" },
  mkfifo: { args: ["ptr", "u32"], returns: "i32" },
  poll: { args: ["ptr", "u64", "i32"], returns: "i32" },
  prctl: { args: ["i32", "u64", "u64", "u64", "u64"], returns: "i32" },
  waitid: { args: ["i32", "u32", "ptr", "i32"], returns: "i32" },
});

const [F_SETFL, F_SETOWN, O_ASYNC, FIONREAD] = [4, 8, 0o20000, 0x541b];
const F_SETPIPE_SZ = 1031;
const [LOCK_EX, LOCK_NB, POLLIN, PR_SET_CHILD_SUBREAPER] = [2, 4, 1, 36];
const [P_ALL, P_PID, WNOHANG, WEXITED, WNOWAIT] = [0, 1, 1, 4, 0x1000000];
const errnoAt = libc.__errno_location();

function check(result: number, call: string): void {
  if (result >= 0 || !errnoAt) return;
  const errno = -read.i32(errnoAt);
  const code = getSystemErrorName(errno);
  throw Object.assign(new Error(`${code}: ${getSystemErrorMessage(errno)}, ${call}`), { code });
}

export function makeFifo(path: string): void {
  check(libc.mkfifo(Buffer.from(`${path}\0`), 0o600), `mkfifo '${path}'`);
}

/** The lock lasts as long as the descriptor. */
export function tryLock(descriptor: number): boolean {
  return libc.flock(descriptor, LOCK_EX | LOCK_NB) === 0;
}

/** Processes whose parents end become children of this one. */
export function becomeSubreaper(): void {
  libc.prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0);
}

/** Has SIGIO sent when a pipe gets data, or loses its last writer. */
export function signalWhenReadable(descriptor: number): void {
  check(libc.fcntl(descriptor, F_SETOWN, process.pid), "fcntl");
  check(libc.fcntl(descriptor, F_SETFL, constants.O_NONBLOCK | O_ASYNC), "fcntl");
}

export function readableAmong(descriptors: readonly number[]): number[] {
  const entries = new Int32Array(descriptors.flatMap((descriptor) => [descriptor, POLLIN]));
  const count = descriptors.length > 0 ? libc.poll(entries, descriptors.length, 0) : 0;
  return descriptors.filter((_, index) => count < 0 || (entries[2 * index + 1] ?? 0) >> 16 !== 0);
}

export function bytesInPipe(descriptor: number): number {
  const count = new Int32Array(1);
  check(libc.ioctl(descriptor, FIONREAD, count), "ioctl");
  return count[0] ?? 0;
}

/** Reaps the children that have ended, up to the first that Bun is to reap. */
export function reapOrphans(isBuns: (pid: number) => boolean): void {
  const info = new Int32Array(32);
  for (;;) {
    const pid = libc.waitid(P_ALL, 0, info.fill(0), WEXITED | WNOHANG | WNOWAIT) === 0 ? info[4] : 0;
    if (!pid || isBuns(pid)) return;
    libc.waitid(P_PID, pid, info, WEXITED | WNOHANG);
  }
}

export function makeBlocking(descriptor: number): void {
  libc.fcntl(descriptor, F_SETFL, 0);
}

/** The kernel may refuse, and the pipe then stays as it is. */
export function setPipeSize(descriptor: number, bytes: number): void {
  libc.fcntl(descriptor, F_SETPIPE_SZ, bytes);
}

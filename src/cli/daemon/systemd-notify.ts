import { dlopen } from "bun:ffi";
import { errorText } from "../../messages/wording.ts";
import { printError } from "../support/output.ts";

const AF_UNIX = 1;
const SOCK_DGRAM = 2;
const SOCK_CLOEXEC = 0o2000000;
const MSG_DONTWAIT = 0x40;

let send: ((state: string) => void) | undefined;

/** sd_notify(3): one datagram to the socket that systemd names. Outside systemd it does nothing. */
export function notifySystemd(state: string): void {
  const path = process.env.NOTIFY_SOCKET;
  if (!path) return;
  try {
    send ??= connect(path);
    send(state);
  } catch (error) {
    printError(`systemd cannot be notified: ${errorText(error)}`);
  }
}

/** The pings come from the monitor's own thread, so they stop if it hangs. */
export function startWatchdog(): void {
  const limitMs = Number(process.env.WATCHDOG_USEC) / 1000;
  const pid = Number(process.env.WATCHDOG_PID ?? process.pid);
  if (limitMs > 0 && pid === process.pid) setInterval(() => notifySystemd("WATCHDOG=1"), limitMs / 4);
}

/** Bun has no UNIX datagram sockets, so this goes through the C library. */
function connect(path: string): (state: string) => void {
  const { socket, sendto } = dlopen("libc.so.6", {
    socket: { args: ["i32", "i32", "i32"], returns: "i32" },
    sendto: { args: ["i32", "ptr", "u64", "i32", "ptr", "u32"], returns: "i64" },
  }).symbols;
  const descriptor = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  // A leading "@" stands for the NUL byte of the abstract namespace.
  const address = Buffer.concat([
    new Uint8Array(Uint16Array.of(AF_UNIX).buffer),
    Buffer.from(path.replace(/^@/, "\0")),
  ]);
  return (state) => {
    const bytes = Buffer.from(state);
    if (sendto(descriptor, bytes, bytes.length, MSG_DONTWAIT, address, address.length) < 0) {
      throw new Error(`nothing listens on ${path}`);
    }
  };
}

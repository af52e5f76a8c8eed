const LOOK_EVERY_MS = 20_000;
/** A daemon that has used less of the processor between two looks is idle. */
const IDLE_CPU_MS = 100;
/** Enough for the sandbox's workers to have ended. */
const LOOKS_AFTER_WORK = 2;

/** A daemon is idle for most of the day. After each spell of work, it gives back its garbage and its compiled code. */
export function releaseMemoryWhenIdle(): void {
  let [before, looksLeft] = [process.cpuUsage(), LOOKS_AFTER_WORK];
  setInterval(() => {
    const { user, system } = process.cpuUsage(before);
    if (user + system > IDLE_CPU_MS * 1000) looksLeft = LOOKS_AFTER_WORK;
    else if (--looksLeft === 0) {
      Bun.gc(true);
      Bun.shrink();
    }
    before = process.cpuUsage();
  }, LOOK_EVERY_MS).unref();
}

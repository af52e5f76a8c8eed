const isCompiled = import.meta.url.includes("/$bunfs/");

/** Where a worker's entry point is, given its path below `src/`: in the binary, or among the sources. */
export function workerUrl(path: string): string {
  return isCompiled ? `./${path}` : new URL(`../${path}`, import.meta.url).href;
}

/** Starts this very program again, even if an upgrade has replaced its file. */
export function ownCommand(): string[] {
  return isCompiled ? [`/proc/${process.pid}/exe`] : [process.execPath, Bun.fileURLToPath(workerUrl("main.ts"))];
}

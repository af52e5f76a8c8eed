/** Where a worker's entry point is, given its path below `src/`: in the binary, or among the sources. */
export function workerUrl(path: string): string {
  const compiled = import.meta.url.includes("/$bunfs/");
  return compiled ? `./${path}` : new URL(`../${path}`, import.meta.url).href;
}

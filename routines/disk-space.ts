import type { Api, JobParameters, Result } from "./jobnet";

/** Waits until a disk has room. */
export default async function (
  { path = ".", leastMb = 1 }: JobParameters & { path?: string; leastMb?: number },
  api: Api,
): Promise<Result> {
  const freeMb = Math.floor((await api.disk.space(path)).freeBytes / 2 ** 20);
  return { rc: freeMb >= leastMb ? 0 : 4, text: `${freeMb} MB are free` };
}

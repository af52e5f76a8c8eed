import type { Api, JobParameters, Result } from "./jobnet";

/** Waits for a file. This is the one view that needs no grant. */
export default async function (
  { path = "/etc/hostname" }: JobParameters & { path?: string },
  api: Api,
): Promise<Result> {
  return (await api.files.exists(path)) ? { rc: 0, text: `${path} is there` } : { rc: 4, text: `no ${path} yet` };
}

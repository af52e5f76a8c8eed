import type { Api, JobParameters, Result } from "./jobnet";

/** Lists a folder. */
export default async function ({ path = "." }: JobParameters & { path?: string }, api: Api): Promise<Result> {
  const entries = await api.files.list(path);
  for (const { name, type, size } of entries) console.log(`${type} ${name} (${size} bytes)`);
  return { rc: entries.length > 0 ? 0 : 4, text: `${entries.length} entries` };
}

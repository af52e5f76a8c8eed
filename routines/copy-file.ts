import type { Api, JobParameters, Result } from "./jobnet";

/** Copies a file into an archive. Try it with --allow-write . */
export default async function (
  { from = "/etc/passwd", to = "archived.txt" }: JobParameters & { from?: string; to?: string },
  api: Api,
): Promise<Result> {
  await api.files.copy(from, to);
  return { rc: 0, text: `${from} copied to ${to}` };
}

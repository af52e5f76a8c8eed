import type { Api, JobParameters, Result } from "./jobnet";

/** Appends a line to a journal. Try it with --allow-write . */
export default async function (
  { path = "journal.txt", network, run }: JobParameters & { path?: string },
  api: Api,
): Promise<Result> {
  await api.files.write(path, `${network} run ${run}\n`, { append: true });
  return { rc: 0, text: `noted in ${path}` };
}

import type { Api, JobParameters, Result } from "./jobnet";

/** Waits until a program has ended. */
export default async function (
  { program = "pg_dump" }: JobParameters & { program?: string },
  api: Api,
): Promise<Result> {
  const running = (await api.processes.list()).filter(({ name }) => name === program);
  return { rc: running.length === 0 ? 0 : 4, text: `${running.length} processes of ${program}` };
}

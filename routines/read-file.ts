import type { Api, JobParameters, Result } from "./jobnet";

/** Reads a text file and counts its lines. */
export default async function ({ path = "/etc/passwd" }: JobParameters & { path?: string }, api: Api): Promise<Result> {
  const lines = (await api.files.read(path)).split("\n").filter((line) => line !== "");
  return { rc: 0, text: `${path} has ${lines.length} lines` };
}

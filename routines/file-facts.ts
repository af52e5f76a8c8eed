import type { Api, JobParameters, Result } from "./jobnet";

/** A file's size and time: is the delivery there, and not empty? */
export default async function ({ path = "/etc/passwd" }: JobParameters & { path?: string }, api: Api): Promise<Result> {
  const facts = await api.files.stat(path);
  if (!facts?.size) return { rc: 4, text: `${path} is missing or empty` };
  return { rc: 0, text: `${path} has ${facts.size} bytes, written at ${facts.modifiedAt}` };
}

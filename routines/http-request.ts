import type { Api, JobParameters, Result } from "./jobnet";

/** Waits until a service answers. Try it with --param url=… --allow-host HOST:PORT */
export default async function ({ url }: JobParameters & { url?: string }, api: Api): Promise<Result> {
  if (!url) return { rc: 8, text: "give p.url" };
  const { status, body } = await api.http.request({ url });
  return { rc: status === 200 ? 0 : 4, text: `${status}: ${body.slice(0, 80)}` };
}

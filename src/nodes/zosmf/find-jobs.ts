import { z } from "zod";
import { NodeDown, type Submitted } from "../driver.ts";
import { Rejection } from "./answer.ts";
import type { ZosmfClient } from "./client.ts";
import { bearsTag, idOf, isJobOf, JOBS_PATH, tagOf, type ZosJob, zosJobPath, zosJobSchema } from "./job-document.ts";

/** The most that z/OSMF lists. It does not say when there are more, so a list never proves that a job is gone. */
const MAX_JOBS = "1000";

/** The logged-on user's jobs, unless the query names another owner. */
export function listZosJobs(client: ZosmfClient, query: Record<string, string> = {}): Promise<ZosJob[]> {
  return client.read({ path: JOBS_PATH, query: { "max-jobs": MAX_JOBS, ...query } }, z.array(zosJobSchema));
}

/** An attempt's job, whoever owns it; nothing if JES does not have it. */
export async function findJesJob(
  client: ZosmfClient,
  attempt: Submitted,
  withSteps = false,
): Promise<ZosJob | undefined> {
  const id = attempt.id ?? (await findId(client, attempt));
  if (id === undefined) return undefined;
  const query = withSteps ? { "step-data": "Y", "exec-data": "Y" } : undefined;
  const job = await unlessPurged(client.read({ path: zosJobPath(id), query }, zosJobSchema));
  if (job && isJobOf(job, attempt)) return job;
  // "Absent" would mean that it never arrived.
  if (attempt.id === undefined) throw new Untraceable(`Job ${id} was purged before its end was read`);
  return undefined;
}

/** A submission may have arrived, and there is no way to learn what became of it. */
export class Untraceable extends Error {}

async function findId(client: ZosmfClient, { launch }: Submitted): Promise<string | undefined> {
  const tagged = await listZosJobs(client, { owner: "*", prefix: "*", "user-correlator": tagOf(launch) });
  const job = tagged.find((one) => bearsTag(one, launch));
  if (job) return idOf(job);
  if (tagged.length > 0) throw new NodeDown("z/OSMF does not select jobs by their correlator");
  // JES3 answers every search for a correlator with an empty list, so there the operator is asked.
  return undefined;
}

/** Nothing if z/OSMF says that there is no such job, which it does with status 400 and these codes. */
export async function unlessPurged<Result>(request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof Rejection && error.status < 500 && error.category === 6 && error.reason === 10)
      return undefined;
    throw error;
  }
}

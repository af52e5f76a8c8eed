import type { Standing, Submitted } from "../driver.ts";
import { Rejection } from "./answer.ts";
import type { ZosmfClient } from "./client.ts";
import { findJesJob, listZosJobs, Untraceable } from "./find-jobs.ts";
import { bearsTag, idOf, isJobOf, receiptOf, type ZosJob } from "./job-document.ts";
import { zosOutcomeOf } from "./job-outcome.ts";

const NO_CODE = "JES has its output, but no completion code for it";

/** One list serves for the user's own jobs until they end; the others take a request each. */
export async function standingsOf(client: ZosmfClient, attempts: readonly Submitted[]): Promise<Standing[]> {
  const listed = attempts.length > 0 ? await listZosJobs(client) : [];
  const byId = new Map(listed.map((job) => [idOf(job), job]));
  const standings: Standing[] = [];
  for (const attempt of attempts) {
    const { id, launch } = attempt;
    const job = id === undefined ? listed.find((one) => bearsTag(one, launch)) : byId.get(id);
    standings.push(await standingOf(client, attempt, job && isJobOf(job, attempt) ? job : undefined));
  }
  return standings;
}

async function standingOf(client: ZosmfClient, attempt: Submitted, listed: ZosJob | undefined): Promise<Standing> {
  if (listed && listed.status !== "OUTPUT") return unended(listed);
  const id = listed ? idOf(listed) : attempt.id;
  try {
    // A job that was purged a moment after the list was made has still ended as the list says.
    const job = (await findJesJob(client, { ...attempt, id }, true)) ?? listed;
    if (!job) return { state: "absent" };
    if (job.status !== "OUTPUT") return unended(job);
    if (!job.retcode && !attempt.isStopping) return { state: "unclear", note: NO_CODE };
    if (!job.retcode) return { state: "ended", outcome: { kind: "lost", reason: NO_CODE, isUnseen: true } };
    const endedAtMs = client.timeOf(job["exec-ended"]);
    const endedAgoMs = endedAtMs === undefined ? undefined : Math.max(0, Date.now() - endedAtMs);
    return { state: "ended", ...receiptOf(job), outcome: zosOutcomeOf(job, job.retcode), endedAgoMs };
  } catch (error) {
    if (error instanceof Untraceable)
      return { state: "ended", outcome: { kind: "lost", reason: error.message, isUnseen: true } };
    // Trouble with one job must not hide the ends of the others.
    if (error instanceof Rejection && id !== undefined) return { state: "unclear", note: error.message };
    throw error;
  }
}

function unended(job: ZosJob): Standing {
  if (job.status === "ACTIVE") return { state: "running", ...receiptOf(job) };
  const note = job["reason-not-running"] || job["phase-name"] || "JES does not say where the job stands";
  return { state: "queued", ...receiptOf(job), note };
}

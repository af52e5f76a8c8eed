import { createHash } from "node:crypto";
import { z } from "zod";
import type { Receipt, Submitted } from "../driver.ts";
import type { Launch } from "../node.ts";

const text = z.string().trim();

const stepSchema = z.object({
  "step-number": z.number(),
  "step-name": text.nullish(),
  "proc-step-name": text.nullish(),
  completion: text.nullish(),
});

export const zosJobSchema = z.object({
  jobname: text,
  jobid: text.min(1),
  status: text.nullish(),
  retcode: text.nullish(),
  "job-correlator": text.nullish(),
  "phase-name": text.nullish(),
  "reason-not-running": text.nullish(),
  "exec-ended": text.nullish(),
  "step-data": z.array(stepSchema).nullish(),
});

export type ZosJob = z.output<typeof zosJobSchema>;
export type ZosStep = z.output<typeof stepSchema>;

export const JOBS_PATH = "restjobs/jobs";
export const idOf = (job: ZosJob): string => `${job.jobname}/${job.jobid}`;
export const zosJobPath = (id: string): string => `${JOBS_PATH}/${id.split("/").map(encodeURIComponent).join("/")}`;

/** The user portion of a job correlator: at most 32 capitals and digits, the first a letter. */
export function tagOf({ folder, key }: Launch): string {
  return `JN${createHash("sha256").update(`${folder}\0${key}`).digest("hex").slice(0, 30).toUpperCase()}`;
}

export const bearsTag = (job: ZosJob, launch: Launch): boolean =>
  job["job-correlator"]?.endsWith(tagOf(launch)) ?? false;

/** The part of a correlator that JES2 makes, and no exit can change. JES3 has none. */
export const serialOf = (job: ZosJob): string | undefined => job["job-correlator"]?.split(":")[0] || undefined;

export const receiptOf = (job: ZosJob): Receipt => ({ id: idOf(job), serial: serialOf(job) });

/** For a job with the attempt's name and id, which JES gives out again once their job is purged. */
export function isJobOf(job: ZosJob, { launch, serial }: Submitted): boolean {
  if (bearsTag(job, launch)) return true;
  const isAnothers = /:JN[\dA-F]{30}$/.test(job["job-correlator"] ?? "");
  return !isAnothers && (serial === undefined || (serialOf(job) ?? serial) === serial);
}

import { createHash } from "node:crypto";
import { z } from "zod";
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

/** JES gives an id out again once its job is purged. JES3 has no correlators, so there the id has to do. */
export const isJobOf = (job: ZosJob, launch: Launch): boolean => !job["job-correlator"] || bearsTag(job, launch);

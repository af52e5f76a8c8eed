import { z } from "zod";
import { inheritedFields, type Job, jobSchema } from "./job.ts";
import { DEFAULT_OWNER } from "./names.ts";
import { catchUp, networkSchedule } from "./schedule.ts";
import { timeFrameFields } from "./time-frame.ts";
import { description, fields, name, timezone } from "./values.ts";

const MAX_JOBS = 100_000;

export const networkSchema = fields({
  kind: z.literal("network"),
  owner: name.default(DEFAULT_OWNER),
  name,
  description,
  timezone: timezone.optional().describe("An IANA name; the default is the setting timezone, else the machine's."),
  symbolTable: name.optional(),
  calendar: name.optional().describe("The owner's or a system-wide one. Without one, every day is a workday."),
  schedule: networkSchedule.optional().describe("Without one, the network starts only when it is activated."),
  catchUp,
  ...timeFrameFields,
  ...inheritedFields,
  jobs: z.array(jobSchema).min(1, "needs at least one job").max(MAX_JOBS, `has more than the ${MAX_JOBS} allowed`),
});

export type Network = z.output<typeof networkSchema>;

/** The job with all that it takes over from its network, as a run keeps it. */
export function inherit(job: Job, network: Network): Job {
  return {
    ...job,
    env: network.env ? { ...network.env, ...job.env } : job.env,
    latestStart: job.latestStart ?? network.latestStart,
    lateMessage: job.lateMessage ?? network.lateMessage,
    cwd: job.cwd ?? network.cwd,
    escapes: network.escapes ? { ...network.escapes, ...job.escapes } : job.escapes,
  };
}

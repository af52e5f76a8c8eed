import { z } from "zod";
import { inheritedFields, mergeDefaults } from "./defaults.ts";
import { maxExitCode } from "./end-of-job.ts";
import { type Job, jobSchema } from "./job.ts";
import { DEFAULT_OWNER } from "./names.ts";
import { runResources } from "./resource.ts";
import { catchUp, networkSchedule } from "./schedule.ts";
import type { Settings } from "./settings.ts";
import { timeFrameFields } from "./time-frame.ts";
import { description, fields, filledText, name, timezone } from "./values.ts";
import { versionFields } from "./versions.ts";

const MAX_JOBS = 100_000;

export const networkSchema = fields({
  kind: z.literal("network"),
  owner: name.default(DEFAULT_OWNER),
  name,
  ...versionFields,
  description,
  hold: filledText
    .max(4000)
    .optional()
    .describe("A reason; each run is activated in hold until the network is released."),
  timezone: timezone.optional().describe("An IANA name; the default is the setting timezone, else the machine's."),
  symbolTable: name.optional(),
  symbolNotFound: name.optional().describe("A routine that may supply a missing symbol; it replaces the global one."),
  promptMailbox: name
    .optional()
    .describe("Where a run asks for values that it lacks; the default is the owner's name."),
  calendar: name.optional().describe("The owner's or a system-wide one. Without one, every day is a workday."),
  schedule: networkSchedule.optional().describe("Without one, the network starts only when it is activated."),
  catchUp,
  ...timeFrameFields,
  resources: runResources.optional().describe("Taken with the first job that starts, and held for the run."),
  ...inheritedFields,
  maxExitCode,
  jobs: z.array(jobSchema).min(1, "needs at least one job").max(MAX_JOBS, `has more than the ${MAX_JOBS} allowed`),
});

export type Network = z.output<typeof networkSchema>;

/** The job with all that it takes over from its network and from the system's defaults, as a run keeps it. */
export function inherit(job: Job, network: Omit<Network, "jobs">, { defaults }: Settings): Job {
  const own = { ...job, maxExitCode: job.endOfJob?.maxExitCode };
  const { maxExitCode, ...inherited } = mergeDefaults(defaults, defaults?.unix, network, own);
  const notOk = job.retry ? [{ retry: job.retry }, ...(job.endOfJob?.notOk ?? [])] : job.endOfJob?.notOk;
  return {
    ...job,
    ...inherited,
    retry: undefined,
    latestStart: job.latestStart ?? (job.recoveryOnly ? undefined : network.latestStart),
    lateMessage: job.lateMessage ?? network.lateMessage,
    endOfJob: maxExitCode === undefined && !notOk ? job.endOfJob : { ...job.endOfJob, maxExitCode, notOk },
  };
}

import { z } from "zod";
import { DEFAULT_OWNER } from "../base/names.ts";
import { description, fields, filledText, name, timezone } from "../base/values.ts";
import { versionFields } from "../base/versions.ts";
import { inheritedFields } from "./defaults.ts";
import { maxExitCode } from "./end-of-job.ts";
import { jobSchema } from "./job.ts";
import { runResources } from "./resource.ts";
import { catchUpSchema, networkSchedule } from "./schedule.ts";
import { timeFrameFields } from "./time-frame.ts";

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
  catchUp: catchUpSchema,
  ...timeFrameFields,
  resources: runResources.optional().describe("Taken with the first job that starts, and held for the run."),
  ...inheritedFields,
  maxExitCode,
  jobs: z.array(jobSchema).min(1, "needs at least one job").max(MAX_JOBS, `has more than the ${MAX_JOBS} allowed`),
});

export type Network = z.output<typeof networkSchema>;

import { z } from "zod";
import { endOfJobSchema } from "./end-of-job.ts";
import { inputSchema, outputSchema } from "./inputs.ts";
import { scheduleDependency } from "./schedule.ts";
import { timeFrameFields } from "./time-frame.ts";
import { description, fields, filledText, listOf, matching, name, text } from "./values.ts";

const escapeCharacter = matching(
  /^[^\p{L}\p{N}\s_.,<>{}!?*'"\\-]$/u,
  "cannot be an escape; use one sign such as §, @, ^ or %",
);

const variableName = matching(
  /^(?!JOBNET_|jobnet_)[A-Za-z_]\w*$/,
  'cannot be set; a variable has letters, digits and "_", and names that start with JOBNET_ are reserved',
);

/** What a network may set for all of its jobs, and a job for itself. */
export const inheritedFields = {
  env: z.record(variableName, text).optional().describe("Environment variables; values may hold symbols."),
  cwd: filledText.optional().describe("The working folder; it may hold symbols."),
  escapes: fields({ activation: escapeCharacter.optional() }).optional(),
};

export const jobSchema = fields({
  name,
  description,
  script: filledText.optional().describe("The JCL. Without a #! line it runs in /bin/sh."),
  macro: filledText.optional().describe("JCL with JavaScript lines, which generates the real JCL."),
  after: listOf(name, 100_000).optional().describe("Jobs of this network that must have ended ok."),
  inputs: listOf(inputSchema, 1000).optional().describe("What else must hold before the job starts."),
  outputs: listOf(outputSchema, 1000).optional().describe("Conditions set when the job ends ok."),
  symbolTable: name.optional().describe("Searched before the network's table."),
  ...scheduleDependency,
  ...timeFrameFields,
  ...inheritedFields,
  endOfJob: endOfJobSchema.optional(),
});

export type Job = z.output<typeof jobSchema>;

/** The keys that say what a job does; it has exactly one of them. */
export const JOB_TYPES = ["script", "macro"] as const;

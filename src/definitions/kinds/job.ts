import { z } from "zod";
import type { Path } from "../base/finding.ts";
import { description, duration, fields, filledText, flag, integer, listOf, name, text } from "../base/values.ts";
import { givenSymbols, retrySchema } from "./actions.ts";
import { inheritedFields } from "./defaults.ts";
import { endOfJobSchema, userLogSchema } from "./end-of-job.ts";
import { inputSchema, outputSchema } from "./inputs.ts";
import { placeSchema } from "./node.ts";
import { jobResources } from "./resource.ts";
import { scheduleDependency } from "./schedule.ts";
import { symbolName } from "./symbol-table.ts";
import { frameTime, timeFrameFields } from "./time-frame.ts";

const subNetwork = fields({ name, owner: name.optional(), set: givenSymbols });
const service = fields({
  name,
  readyAfter: duration().optional().describe("How long it must stay up for the job to be ok; the default is 1s."),
});

/** The keys that say what a job does; it has exactly one of them. */
const typeFields = {
  script: filledText.optional().describe("The JCL. Without a #! line it runs in /bin/sh."),
  macro: filledText.optional().describe("JCL with JavaScript lines, which generates the real JCL."),
  scriptFile: filledText.optional().describe("A file on the node that holds the JCL; it is read at activation."),
  command: z.array(text).min(1, "name the program").optional().describe("A program and its arguments."),
  data: fields({ file: filledText, text: text.optional(), macro: filledText.optional() })
    .optional()
    .describe("Text that is generated like JCL and written to a file."),
  routine: name.optional().describe("A routine; its rc is the exit code."),
  network: z
    .union([subNetwork, name.transform((only): z.output<typeof subNetwork> => ({ name: only }))])
    .optional()
    .describe("A sub-network; the job lasts as long as its run."),
  transfer: fields({ from: placeSchema, to: placeSchema })
    .optional()
    .describe("Copies a file from one node to another."),
  stopService: name.optional().describe("Stops the service that a startService job has started."),
  dummy: flag.optional().describe("Does nothing, for as long as its estimate."),
};

export const jobSchema = fields({
  name,
  description,
  ...typeFields,
  startService: z
    .union([service, name.transform((only): z.output<typeof service> => ({ name: only }))])
    .optional()
    .describe("The script is a service that goes on after the job."),
  cyclic: fields({
    every: duration("100ms").describe("From one start to the next."),
    count: integer(1, 1_000_000).optional(),
    until: frameTime.describe("No cycle starts later; the default is the latest start."),
  }).optional(),
  forEach: symbolName.optional().describe("A copy of the job runs for each value of this symbol."),
  recoveryOnly: flag.optional().describe("Runs only when a recover action asks for it."),
  after: listOf(name, 100_000).optional().describe("Jobs of this network that must have ended ok."),
  inputs: listOf(inputSchema, 1000).optional().describe("What else must hold before the job starts."),
  outputs: listOf(outputSchema, 1000).optional().describe("Conditions set when the job ends ok."),
  resources: jobResources.optional(),
  symbolTable: name.optional().describe("Searched before the network's table."),
  ...scheduleDependency,
  ...timeFrameFields,
  estimate: duration().optional().describe("How long it usually runs."),
  timeout: duration("100ms").optional().describe("An attempt that runs longer is stopped, and ends not ok."),
  retry: retrySchema.optional().describe("Short for a retry action that comes first in endOfJob.notOk."),
  ...inheritedFields,
  endOfJob: endOfJobSchema.optional(),
  log: userLogSchema.optional().describe("What is copied into the log when an attempt ends."),
});

export type Job = z.output<typeof jobSchema>;
export type JobType = keyof typeof typeFields;

export const JOB_TYPES = Object.keys(typeFields) as JobType[];

export function typesOf(job: Job): JobType[] {
  return JOB_TYPES.filter((type) => job[type] !== undefined && job[type] !== false);
}

/** Such a job has JCL, takes a slot, and is run by a node. */
export function runsOnNode(job: Job): boolean {
  return (job.script ?? job.macro ?? job.scriptFile ?? job.command ?? job.data) !== undefined;
}

export interface JclSource {
  readonly path: Path;
  readonly text: string;
  readonly isMacro: boolean;
}

/** The text to generate from, where the definition itself holds it. */
export function inlineJcl({ script, macro, data }: Job): JclSource | undefined {
  if (script !== undefined) return { path: ["script"], text: script, isMacro: false };
  if (macro !== undefined) return { path: ["macro"], text: macro, isMacro: true };
  if (data?.macro !== undefined) return { path: ["data", "macro"], text: data.macro, isMacro: true };
  return data?.text === undefined ? undefined : { path: ["data", "text"], text: data.text, isMacro: false };
}

import { z } from "zod";
import { duration, fields, filledText, matching, name } from "./values.ts";

const conditionName = matching(
  /^[\w-]{1,64}(\.[Oo][Kk])?$/,
  'is not a condition name; use 1 to 64 letters, digits, "-" and "_", or JOB.OK for the good end of a job',
);

const every = duration("100ms").optional().describe("How often to look; the default is the setting pollInterval.");

const conditionInput = fields({ condition: conditionName });
const fileInput = fields({ file: filledText.describe("A path on the job's node; it may hold symbols."), every });
const routineInput = fields({ routine: name.describe("Met when the routine returns rc 0."), every });

export const inputSchema = z.union([
  conditionName.transform((condition): ConditionInput => ({ condition })),
  conditionInput,
  fileInput,
  routineInput,
]);

export const outputSchema = name;

export type ConditionInput = z.output<typeof conditionInput>;
export type FileInput = z.output<typeof fileInput>;
export type RoutineInput = z.output<typeof routineInput>;
export type Input = z.output<typeof inputSchema>;

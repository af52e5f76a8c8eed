import type { z } from "zod";
import { fields, integer, listOf, name } from "./values.ts";

const checkSchema = fields({ routine: name.describe("The job is not ok unless the routine returns rc 0.") });

export const endOfJobSchema = fields({
  maxExitCode: integer(0, 255).optional().describe("The highest exit code that is ok; the default is 0."),
  checks: listOf(checkSchema, 100).optional(),
});

export type Check = z.output<typeof checkSchema>;

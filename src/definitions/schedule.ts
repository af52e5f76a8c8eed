import type { z } from "zod";
import { cronProblem } from "../calendar/cron.ts";
import { fields, textWithout } from "./values.ts";

export const scheduleSchema = fields({
  cron: textWithout(cronProblem).describe("Five fields, or six with seconds first."),
});

export type Schedule = z.output<typeof scheduleSchema>;

import { z } from "zod";
import { day, duration, flag, listOf, matching, name } from "../../definitions/base/values.ts";
import { amount } from "../../definitions/kinds/resource.ts";
import { invalid } from "../../messages/refusal.ts";
import { addDays, type Day, plainDate } from "../../time/days.ts";

export const MAX_DAYS = 366;
export const MAX_JOBS = 500_000;
/** A range that begins later than this is not reached by simulating the days before it. */
const MAX_DAYS_BRIDGED = 31;

const jobName = matching(/^([\w-]{1,64}\/){0,2}[\w-]{1,64}$/, "is not of the form [[OWNER/]NETWORK/]JOB");

export const forecastFields = {
  from: day,
  to: day,
  afresh: flag.optional().describe("From the definitions alone, without the runs that are under way."),
  defaultDuration: duration().default("1m").describe("For a job with neither a history nor an estimate."),
  delay: z.record(jobName, duration("1s")).optional().describe("What if these jobs start so much later?"),
  fail: listOf(jobName, 1000).optional().describe("What if every attempt of these jobs fails?"),
  resources: z.record(name, amount).optional().describe("What if the resources have these quantities?"),
  nodesDown: listOf(name, 1000).optional().describe("What if these nodes are down?"),
  files: z
    .array(z.strictObject({ path: z.string().max(4096), text: z.string() }))
    .optional()
    .describe("What if these were applied?"),
};

export type ForecastRequest = z.output<z.ZodObject<typeof forecastFields>>;
export type WhatIf = Pick<ForecastRequest, "delay" | "fail" | "resources" | "nodesDown" | "files">;

export function hasWhatIf({ delay = {}, fail = [], resources = {}, nodesDown = [], files = [] }: WhatIf): boolean {
  return [delay, fail, resources, nodesDown, files].some((part) => Object.keys(part).length > 0);
}

export function checkRange({ from, to, afresh }: ForecastRequest, today: Day): void {
  const days = plainDate(from).until(plainDate(to)).days + 1;
  if (days < 1) throw invalid(`the range ends on ${to}, before it begins on ${from}`);
  if (days > MAX_DAYS) throw invalid(`the range has ${days} days, and a forecast covers at most ${MAX_DAYS}`);
  // Somewhere it is still yesterday.
  if (!afresh && to < addDays(today, -1))
    throw invalid(`${to} is past; a forecast of past days is made from files, or afresh`);
}

export function beginsAfresh({ from, afresh }: ForecastRequest, today: Day): boolean {
  return afresh === true || from > addDays(today, MAX_DAYS_BRIDGED);
}

import { z } from "zod";
import { description, duration, fields, name, oneOf } from "../base/values.ts";

const AMOUNT = /^\d{1,7}(\.\d{1,2})?$/;
const SWITCH_WORDS = new Map([
  ["on", "1"],
  ["true", "1"],
  ["off", "0"],
  ["false", "0"],
]);

/** Up to 9999999.99. The monitor counts in hundredths, so sums are exact. */
export const amount = z
  .preprocess(
    (value: string | number | boolean) =>
      typeof value === "object" || value === undefined
        ? value
        : (SWITCH_WORDS.get(String(value).toLowerCase()) ?? String(value)),
    z
      .string()
      .refine((value) => AMOUNT.test(value), "must be a number from 0 to 9999999.99, with at most two decimals"),
  )
  .transform(Number)
  .meta({ type: ["number", "string", "boolean"] });

const positiveAmount = amount.refine((value) => value > 0, "must be more than 0");

export function hundredths(quantity: number): number {
  return Math.round(quantity * 100);
}

export const RESOURCE_TYPES = ["reusable", "consumable", "on-off"] as const;
export const HOLDS = ["job", "run", "until-released"] as const;

export const resourceSchema = fields({
  kind: z.literal("resource"),
  name,
  description,
  type: oneOf(...RESOURCE_TYPES).default("reusable"),
  quantity: amount.describe("For on-off: on or off."),
  routine: name.optional().describe("Returns { quantity }, which replaces this one."),
  every: duration("1s").optional().describe("How often the routine is asked; the default is 1m."),
});

export const jobResources = z.record(
  name,
  z.union([
    fields({
      quantity: positiveAmount.default(1),
      hold: oneOf(...HOLDS)
        .optional()
        .describe("The default is job."),
    }),
    positiveAmount,
  ]),
);

export const runResources = z.record(name, positiveAmount);

export type Resource = z.output<typeof resourceSchema>;
export type Hold = (typeof HOLDS)[number];

export interface ResourceRequest {
  readonly resource: string;
  /** In hundredths. */
  readonly amount: number;
  readonly hold: Hold;
}

export function requestsOf(resources: z.output<typeof jobResources> = {}, usual: Hold = "job"): ResourceRequest[] {
  return Object.entries(resources).map(([resource, request]) => {
    const { quantity, hold = usual } = typeof request === "number" ? { quantity: request } : request;
    return { resource, amount: hundredths(quantity), hold };
  });
}

export interface ResourceNeed extends ResourceRequest {
  /** It comes back without any other job having to start. */
  readonly shortTerm: boolean;
  /** The allocation that the run must take, or take again. */
  readonly allocationId?: number;
}

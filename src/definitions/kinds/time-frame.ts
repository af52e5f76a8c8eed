import { z } from "zod";
import { destinations } from "../base/destination.ts";
import { fields, filledText, integer, time } from "../base/values.ts";

export const frameTime = z
  .union([
    time,
    fields({
      at: time,
      days: integer(0, 366).optional().describe("Calendar days after the business date."),
      workdays: integer(0, 366).optional().describe("Workdays after the business date."),
    }).refine(({ days, workdays }) => days === undefined || workdays === undefined, "give days or workdays, not both"),
  ])
  .optional();

export const timeFrameFields = {
  earliestStart: frameTime.describe("Nothing starts before this time of the business date."),
  latestStart: frameTime.describe("A job that has not started by this time is not started, and ends not ok."),
  deadline: frameTime.describe("Not having ended ok by this time is reported as late."),
  lateMessage: z
    .union([fields({ text: filledText.max(4000).optional(), to: destinations }), filledText.max(4000)])
    .optional()
    .describe("Added to the report of lateness; it may hold symbols. With `to`, the report is also sent."),
};

export const FRAME_KEYS = ["earliestStart", "latestStart", "deadline"] as const;

export type FrameKey = (typeof FRAME_KEYS)[number];
export type FrameTime = NonNullable<z.output<typeof frameTime>>;
export type TimeFrame = { readonly [Key in FrameKey]?: FrameTime | undefined };

import { z } from "zod";
import { errorText } from "../../messages/wording.ts";
import { destinations } from "../base/destination.ts";
import { duration, fields, filledText, flag, integer, name, oneOf, text } from "../base/values.ts";
import { conditionOutput, variableName } from "./inputs.ts";
import { placeSchema } from "./node.ts";
import { symbolName, symbolValues } from "./symbol-table.ts";

export function patternProblem(pattern: string): string | undefined {
  try {
    new RegExp(pattern).test("");
    return undefined;
  } catch (error) {
    return errorText(error);
  }
}

export const searchText = filledText.max(1000).refine((value) => !value.includes("\n"), "must be one line");

const valueSource = {
  value: text.optional().describe("It may hold symbols."),
  fromSysout: searchText.optional().describe("A regular expression; the value is the first group of its last match."),
};

export const givenSymbols = z
  .record(symbolName, symbolValues)
  .optional()
  .describe("Values for its run; they may hold symbols.");

const activation = fields({
  network: name.optional().describe("The default is the job's own."),
  owner: name.optional(),
  job: name.optional().describe("Activate only this job."),
  set: givenSymbols,
  ifScheduled: flag.optional().describe("Only if its schedule has the business date."),
  now: flag.optional().describe("Ignore its time frames."),
});

const limit = integer(1, 1000);

const retrySettings = fields({
  limit: limit.describe("How often the job is started again."),
  wait: duration().optional().describe("Before the first repetition."),
  backoff: integer(1, 10).optional().describe("Each wait is this many times the last; the default is 2."),
  maxWait: duration().optional().describe("The default is 1h, or `wait` if that is longer."),
});

export const retrySchema = z.union([retrySettings, limit.transform((times): Retry => ({ limit: times }))]);

const recovery = fields({
  job: name.optional().describe("A recoveryOnly job of this network."),
  network: name.optional(),
  owner: name.optional(),
  limit: limit.optional().describe("How often; the default is 1."),
  wait: duration().optional().describe("Between the recovery's end and the job's new start."),
});

export const actionSchema = z.union([
  conditionOutput,
  fields({
    symbol: symbolName,
    ...valueSource,
    in: oneOf("active", "master", "both").optional().describe("The default is active: for this run."),
    table: name.optional().describe("The master table; the default is the job's, else the network's."),
  }),
  fields({ variable: variableName, ...valueSource }),
  fields({ activate: z.union([activation, name.transform((network): Activate => ({ network }))]) }),
  fields({ message: filledText.max(10_000), to: destinations, subject: filledText.max(200).optional() }),
  fields({ sysout: oneOf("log", "delete") }),
  fields({ copySysout: placeSchema }),
  fields({ release: name.describe("A resource that this run, or until released this network, holds.") }),
  fields({ routine: name }),
  fields({ recover: recovery }),
  fields({ retry: retrySchema }),
]);

export type Action = z.output<typeof actionSchema>;
export type ActionOf<Key extends string> = Extract<Action, Record<Key, unknown>>;
export type Activate = z.output<typeof activation>;
export type Retry = z.output<typeof retrySettings>;
export type Recovery = z.output<typeof recovery>;

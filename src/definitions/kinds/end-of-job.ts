import { z } from "zod";
import type { Path } from "../base/finding.ts";
import { fields, filledText, flag, integer, listOf, matching, name, oneOf } from "../base/values.ts";
import { type Action, actionSchema, searchText } from "./actions.ts";
import { comparisonFields, operator, variableName } from "./inputs.ts";

const actions = listOf(actionSchema, 100).optional();

const event = {
  means: oneOf("ok", "not-ok", "nothing").optional().describe("What it means if it occurs; the default is not-ok."),
  actions: actions.describe("Taken if it occurs."),
};

const search = {
  pattern: flag.optional().describe("The text is a regular expression, tried on each line."),
  missing: flag.optional().describe("The event is that the text is not there."),
};

export const maxExitCode = integer(0, 4095).optional().describe("The highest exit code that is ok; the default is 0.");

export const checkSchema = z.union([
  fields({
    exitCode: integer(0, 4095),
    op: operator.optional().describe("The default is EQ."),
    step: matching(
      /^(\/ANYSTEP|\/MAXCC|[\w$#@-]{1,64}(\.[\w$#@-]{1,64})?)$/i,
      "is not STEP, STEP.PROCSTEP, /ANYSTEP or /MAXCC",
    )
      .optional()
      .describe("Whose code is compared, instead of the job's."),
    ...event,
  }),
  fields({ sysout: searchText, ...search, ...event }),
  fields({ file: filledText, contains: searchText, ...search, ...event }),
  fields({ routine: name.describe("The event is an rc other than 0."), ...event }),
  fields({ variable: variableName, ...comparisonFields, ...event }),
]);

export const endOfJobSchema = fields({
  maxExitCode,
  checks: listOf(checkSchema, 100).optional(),
  ok: actions,
  notOk: actions.describe("Those after a retry or recover are taken only when that has given up."),
});

export const userLogSchema = fields({
  sysout: flag.optional(),
  jcl: flag.optional(),
  messages: listOf(
    z.union([fields({ code: searchText, containing: listOf(searchText, 20).optional() }), searchText]),
    100,
  )
    .optional()
    .describe("Lines of the sysout that hold this code and, if given, one of these texts."),
});

export type Check = z.output<typeof checkSchema>;
export type EndOfJob = z.output<typeof endOfJobSchema>;

export interface PlacedAction {
  /** Below the job. */
  readonly path: Path;
  readonly action: Action;
}

export function actionsAt(endOfJob: EndOfJob | undefined, place: "ok" | "notOk" | number): PlacedAction[] {
  const isCheck = typeof place === "number";
  const list = isCheck ? endOfJob?.checks?.[place]?.actions : endOfJob?.[place];
  const path = isCheck ? ["endOfJob", "checks", place, "actions"] : ["endOfJob", place];
  return (list ?? []).map((action, index) => ({ path: [...path, index], action }));
}

export function allActions(endOfJob: EndOfJob | undefined): PlacedAction[] {
  if (!endOfJob) return [];
  return [...(endOfJob.checks ?? []).keys(), "ok" as const, "notOk" as const].flatMap((place) =>
    actionsAt(endOfJob, place),
  );
}

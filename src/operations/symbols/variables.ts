import { z } from "zod";
import { fields, namePattern, text } from "../../definitions/base/values.ts";
import { variableName } from "../../definitions/kinds/inputs.ts";
import { notFound } from "../../messages/refusal.ts";
import { writersOfActor } from "../../monitor/rights/writers.ts";
import { MAX_VARIABLE_LENGTH, setVariable, variableValue } from "../../monitor/symbols/variables.ts";
import { listVariableRows } from "../../store/queries/variables.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { listLimit } from "../base/find.ts";
import { doneSchema, operation } from "../base/operation.ts";
import { instant } from "../base/run-views.ts";

export const listVariables = operation({
  summary: "List the job variables",
  input: fields({ name: namePattern.optional(), limit: listLimit }),
  output: z.object({
    variables: z.array(
      z.object({ node: z.string(), name: z.string(), value: z.string(), setAt: instant, setBy: z.string() }),
    ),
  }),
  run: ({ monitor }, { name, limit }) => ({
    variables: listVariableRows(monitor.store, name, limit).map(({ writers: _, ...row }) => ({
      ...row,
      setAt: isoTime(row.setAt),
    })),
  }),
});

export const setJobVariable = operation({
  summary: "Set a job variable",
  input: fields({ name: variableName, value: text.max(MAX_VARIABLE_LENGTH) }),
  output: doneSchema,
  run: ({ monitor, actor }, { name, value }) =>
    monitor.transact(actor.name, (work) => setVariable(work, name, value, writersOfActor(work.store, actor))),
});

export const deleteJobVariable = operation({
  summary: "Delete a job variable",
  input: fields({ name: variableName }),
  output: doneSchema,
  run: ({ monitor, actor }, { name }) =>
    monitor.transact(actor.name, (work) => {
      if (variableValue(work, name) === undefined) throw notFound(`The job variable ${name}`);
      return setVariable(work, name, undefined, []);
    }),
});

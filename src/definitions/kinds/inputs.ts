import { z } from "zod";
import { OPERATOR_SIGNS, OPERATORS, type Operator } from "../base/comparison.ts";
import { parseReference } from "../base/condition-reference.ts";
import {
  duration,
  fields,
  filledText,
  flag,
  integer,
  matching,
  name,
  oneOf,
  text,
  textWithout,
} from "../base/values.ts";
import { scheduleDependency } from "./schedule.ts";
import { symbolName } from "./symbol-table.ts";

const NAME_RULE = 'is not a condition name; use 1 to 64 letters, digits, "-" and "_", after a "+" for a global one';

export const conditionNameSchema = matching(/^(\+[\w-]{1,64}|[\w-]{1,64}(\.[Oo][Kk])?)$/, `${NAME_RULE}, or JOB.OK`);
const outputName = matching(/^\+?[\w-]{1,64}$/, NAME_RULE);

const ref = textWithout((value) => {
  const reference = parseReference(value);
  return "problem" in reference ? reference.problem : undefined;
})
  .meta({ type: ["string", "number"] })
  .optional();

const every = duration("100ms").optional().describe("How often to look; the default is the setting pollInterval.");

const OPERATOR_OF_SIGN = new Map<string, Operator | undefined>(OPERATOR_SIGNS.map((sign, n) => [sign, OPERATORS[n]]));

export const operator = oneOf(...OPERATORS, ...OPERATOR_SIGNS).transform(
  (word) => OPERATOR_OF_SIGN.get(word) ?? (word as Operator),
);

export const comparisonFields = {
  op: operator.optional().describe("The default is EQ."),
  value: text,
  format: oneOf("A", "N").optional().describe("A (the default) compares texts, N numbers."),
  position: integer(1, 65_536).optional().describe("Where the compared part begins, from 1."),
  length: integer(1, 65_536).optional(),
};

const conditionInput = fields({
  condition: conditionNameSchema,
  network: name.optional().describe("The network that sets it; the default is the job's own."),
  owner: name.optional(),
  ref: ref.describe("Which instance; the default is RUN in the job's own network, else DAT."),
  absent: flag.optional().describe("The condition must not be set."),
  exclusive: flag.optional().describe("No other job with this input runs at the same time."),
  destructive: flag.optional().describe("The condition is reset when the job starts."),
  ...scheduleDependency,
});

const fileInput = fields({
  file: filledText.describe("A path, or on z/OS a data set; it may hold symbols."),
  node: name.optional().describe("The default is the job's."),
  absent: flag.optional().describe("The file must not exist."),
  unchangedFor: duration().optional().describe("The file must not have been written for this long."),
  every,
  ...scheduleDependency,
});

const routineInput = fields({
  routine: name.describe("Met when the routine returns rc 0."),
  every,
  ...scheduleDependency,
});

const symbolInput = fields({
  symbol: symbolName,
  table: name.optional().describe("Compare this master table's value, instead of the run's."),
  ...comparisonFields,
  ...scheduleDependency,
});

export const variableName = matching(
  /^[\w.-]{1,64}$/,
  'is not a job variable; use 1 to 64 letters, digits, ".", "-" and "_"',
);

const variableInput = fields({ variable: variableName, ...comparisonFields, ...scheduleDependency });

const mailboxInput = fields({
  mailbox: name.describe("A request is put there, and a person confirms it."),
  text: filledText.max(4000).optional().describe("What to ask; it may hold symbols."),
  ...scheduleDependency,
});

export const inputSchema = z.union([
  conditionNameSchema.transform((condition): ConditionInput => ({ condition })),
  conditionInput,
  fileInput,
  routineInput,
  symbolInput,
  variableInput,
  mailboxInput,
]);

export const conditionOutput = fields({
  condition: outputName,
  ref: ref.describe("ABS sets the absolute instance. A reset takes any reference."),
  reset: flag.optional(),
});

export const outputSchema = z.union([outputName.transform((condition): Output => ({ condition })), conditionOutput]);

export type ConditionInput = z.output<typeof conditionInput>;
export type FileInput = z.output<typeof fileInput>;
export type RoutineInput = z.output<typeof routineInput>;
export type SymbolInput = z.output<typeof symbolInput>;
export type VariableInput = z.output<typeof variableInput>;
export type MailboxInput = z.output<typeof mailboxInput>;
export type Input = z.output<typeof inputSchema>;
export type Output = z.output<typeof conditionOutput>;

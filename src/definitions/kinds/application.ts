import { z } from "zod";
import { isNumber } from "../base/comparison.ts";
import { day, fields, filledText, matching, oneOf, text, textWithout } from "../base/values.ts";

const fieldSchema = fields({
  name: matching(/^[A-Za-z]\w{0,63}$/, 'is not a field name; use letters, digits and "_"'),
  label: filledText.max(200).optional(),
  type: oneOf("text", "number", "date").default("text"),
  choices: z.array(text.max(200)).min(1).max(1000).optional(),
  default: z.union([text.max(4000), z.number().transform(String)]).optional(),
  required: z.boolean().default(false),
});

/** What a routine exports as `application`, to be in the menu. */
export const applicationSchema = fields({
  menu: filledText.max(60),
  form: z
    .array(fieldSchema)
    .max(50)
    .refine((form) => new Set(form.map(({ name }) => name)).size === form.length, "two fields have the same name")
    .default([]),
});

export type Application = z.output<typeof applicationSchema>;

/** Checks what was typed into the form, and turns numbers into numbers. */
export function formSchema({ form }: Application): z.ZodObject {
  return fields(
    Object.fromEntries(
      form.map(({ name, type, choices, default: preset, required }) => {
        const number = textWithout((value) => (isNumber(value) ? undefined : "is not a number")).transform(Number);
        const typed = type === "date" ? day : type === "number" ? number : text.max(4000);
        const value = choices ? oneOf(...(choices as [string, ...string[]])).pipe(typed) : typed;
        const filled = z.preprocess((given) => given || preset, required ? value : value.optional());
        return [name, required && preset === undefined ? filled : filled.prefault("")];
      }),
    ),
  );
}

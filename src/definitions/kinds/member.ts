import { z } from "zod";
import { DEFAULT_OWNER } from "../base/names.ts";
import { description, fields, filledText, name } from "../base/values.ts";

export const memberSchema = fields({
  kind: z.literal("member"),
  owner: name.default(DEFAULT_OWNER).describe("A member of SYSDBA is system-wide."),
  name,
  description,
  text: filledText.optional().describe("JCL for #EOR-INCL to include."),
  macro: filledText.optional(),
}).refine(({ text, macro }) => (text === undefined) !== (macro === undefined), {
  error: 'give one of "text" and "macro"',
  path: ["name"],
});

export type Member = z.output<typeof memberSchema>;

import { z } from "zod";
import type { FindMember, Source } from "../symbols/template.ts";
import type { Catalog } from "./definition.ts";
import { DEFAULT_OWNER, SYSTEM_OWNER } from "./names.ts";
import { description, fields, filledText, name } from "./values.ts";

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

export function sourceOfMember({ text, macro }: Member): Source {
  return { text: macro ?? text ?? "", isMacro: macro !== undefined };
}

/** A library is an owner; without one it is the job's. System-wide members are found in any. */
export function membersFor(catalog: Catalog, jobOwner: string): FindMember {
  return (wanted, library = jobOwner) => {
    const member = [library, SYSTEM_OWNER]
      .values()
      .map((owner) => catalog.find({ kind: "member", owner, name: wanted }))
      .find(Boolean);
    return member && { ...sourceOfMember(member), label: `${member.owner}/${member.name}` };
  };
}

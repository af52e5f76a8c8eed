import { SYSTEM_OWNER } from "../definitions/base/names.ts";
import type { Catalog } from "../definitions/kinds/definition.ts";
import type { Member } from "../definitions/kinds/member.ts";
import type { FindMember, Source } from "./template.ts";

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

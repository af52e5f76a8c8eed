import { SYSTEM_OWNER } from "../definitions/base/names.ts";
import type { Catalog } from "../definitions/kinds/definition.ts";
import type { Member } from "../definitions/kinds/member.ts";
import { Budget } from "./budget.ts";
import type { JclError } from "./jcl-error.ts";
import { orJclError } from "./jcl-error.ts";
import type { FindMember, Source, Template } from "./template.ts";
import { buildTemplate, includedMembers } from "./template.ts";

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

const budgets = new WeakMap<Catalog, Budget>();

/**
 * For checking definitions. All that include members share one budget; past it they are left to generation, which
 * tells the job that is at fault.
 */
export function templateToCheck(
  source: Source,
  sign: string,
  catalog: Catalog,
  owner: string,
): Template | JclError | undefined {
  const own = new Budget();
  const shared = includedMembers(source.text).length > 0 ? budgets.getOrInsert(catalog, new Budget()) : undefined;
  if (shared?.isUsedUp) return undefined;
  const template = orJclError(() => buildTemplate(source, sign, membersFor(catalog, owner), own));
  if (shared) shared.spent += own.spent;
  return template;
}

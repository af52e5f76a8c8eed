import type { Instances } from "../definitions/base/condition-reference.ts";
import { type ConditionReference, parseReference } from "../definitions/base/condition-reference.ts";
import { SYSTEM_OWNER, sameName } from "../definitions/base/names.ts";

export interface NetworkName {
  readonly owner: string;
  readonly network: string;
}

export interface ConditionName extends NetworkName {
  readonly name: string;
}

/** A condition as an input or output writes it. */
export interface ConditionMention {
  readonly condition: string;
  readonly owner?: string | undefined;
  readonly network?: string | undefined;
  readonly ref?: string | undefined;
}

export function isGlobal(name: string): boolean {
  return name.startsWith("+");
}

export function conditionName({ condition: name, owner, network }: ConditionMention, own: NetworkName): ConditionName {
  if (isGlobal(name)) return { owner: SYSTEM_OWNER, network: SYSTEM_OWNER, name };
  return { owner: owner ?? own.owner, network: network ?? own.network, name };
}

export function isOfNetwork(mention: ConditionMention, own: NetworkName): boolean {
  const { owner, network } = conditionName(mention, own);
  return !isGlobal(mention.condition) && sameName(owner, own.owner) && sameName(network, own.network);
}

/** Without `ref`, a condition of the job's own network is that of its run, and any other that of its business date. */
export function referenceOf(mention: ConditionMention, own: NetworkName): ConditionReference {
  const reference = parseReference(mention.ref ?? (isOfNetwork(mention, own) ? "RUN" : "DAT"));
  if ("problem" in reference) throw new Error(`${mention.ref} ${reference.problem}`);
  return reference;
}

export function isOfRun(mention: ConditionMention, own: NetworkName): boolean {
  return isOfNetwork(mention, own) && /^RUN(-0+)?$/i.test(mention.ref ?? "RUN");
}

export function formatCondition({ owner, network, name }: ConditionName): string {
  return isGlobal(name) ? name : `${owner}/${network}/${name}`;
}

/** Some instances of one condition. */
export interface ConditionSelection extends ConditionName {
  readonly instances: Instances;
}

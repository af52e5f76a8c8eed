import { z } from "zod";
import { VERSION_SIGN } from "../../definitions/base/versions.ts";
import type { Catalog, Definition, Identity } from "../../definitions/kinds/definition.ts";
import { describeIdentity, identityKey, identityOf } from "../../definitions/kinds/definition.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import type { Message } from "../../messages/message.ts";
import { planNetwork } from "../../monitor/activation/plan-network.ts";
import type { Work } from "../../monitor/core/work.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import type { Store } from "../../store/engine/store.ts";
import { findDefinition, namedVersions } from "../../store/queries/definitions.ts";
import { doneSchema } from "../base/operation.ts";
import { requireNeedsOfRuns } from "./needs-of-runs.ts";
import type { NetworkChange } from "./network-change.ts";
import { strandedWaiters } from "./stranded-waiters.ts";
/** One definition that was added, replaced or deleted. */
export interface DefinitionChange {
  readonly identity: Identity;
  readonly before: Definition | undefined;
}

export interface Warning {
  readonly text: string;
  readonly about?: Identity;
}

/** After the changes are stored: refuses what would break a run, and gives warnings of the rest. */
export function consequencesOf(work: Work, actor: Actor, changes: readonly DefinitionChange[]): Warning[] {
  const networks = changedNetworks(work.store, changes);
  const deleted = changes.flatMap(({ identity, before }) =>
    before && !findDefinition(work.store, identity) ? identity : [],
  );
  return [
    ...requireNeedsOfRuns(work, actor, networks, deleted).map((text) => ({ text })),
    ...networks.flatMap((network) =>
      strandedWaiters(work, actor, network).map((text) => ({ text, about: network.identity })),
    ),
  ];
}

/** Those that were defined before. */
function changedNetworks(store: Store, changes: readonly DefinitionChange[]): NetworkChange[] {
  const unnamed = ({ identity: { owner, name } }: DefinitionChange): Identity<"network"> => ({
    kind: "network",
    owner,
    name: name.split(VERSION_SIGN)[0] ?? name,
  });
  const groups = Map.groupBy(
    changes.filter(({ identity }) => identity.kind === "network"),
    (change) => identityKey(unnamed(change)),
  );
  return [...groups.values()].flatMap((own) => {
    const identity = unnamed(own[0] as DefinitionChange);
    if (own.some((change) => !change.before && identityKey(change.identity) === identityKey(identity))) return [];
    const after = [findDefinition(store, identity) ?? [], namedVersions(store, identity)].flat();
    const keys = new Set(own.map((change) => identityKey(change.identity)));
    const before = [
      ...after.filter((one) => !keys.has(identityKey(identityOf(one)))),
      ...own.flatMap(({ before }) => (before?.kind === "network" ? before : [])),
    ];
    return { identity, before, after };
  });
}

/** Plans these networks anew, and words the warnings for someone who may not see them all. */
export function replan(work: Work, actor: Actor, networks: readonly Network[], catalog: Catalog): Warning[] {
  return networks.flatMap((network) => {
    const about = identityOf(network);
    const isSeen = reaches(actor, network.owner, network.name);
    return planNetwork(work, network, catalog).map((text) => ({
      about,
      text: isSeen ? `${describeIdentity(about)}: ${text}` : "the planned starts of another owner's network are upset",
    }));
  });
}

/** For an operation whose answer is one message. */
export function withWarnings({ code, text }: Message, given: readonly Warning[]): Message & { warnings: string[] } {
  const warnings = given.map((warning) => warning.text);
  return { code, text: [text, ...warnings].join("\nwarning: "), warnings };
}

export const warnedSchema = doneSchema.extend({ warnings: z.array(z.string()).describe("The text has them too.") });

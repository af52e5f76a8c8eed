import { usesOf } from "../../check/references.ts";
import { fields, name, oneOf } from "../../definitions/base/values.ts";
import { objectName } from "../../definitions/base/versions.ts";
import {
  catalogOf,
  type Definition,
  describeIdentity,
  findShared,
  type Identity,
  identityAt,
  identityOf,
  KINDS,
} from "../../definitions/kinds/definition.ts";
import { type Message, message } from "../../messages/message.ts";
import { notFound, Refusal } from "../../messages/refusal.ts";
import { didYouMean, listSome } from "../../messages/wording.ts";
import { unplanNetwork } from "../../monitor/activation/plan-network.ts";
import type { Work } from "../../monitor/core/work.ts";
import { reviseNodes } from "../../monitor/nodes/watch-nodes.ts";
import { removeResource } from "../../monitor/resources/resource-quantities.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { reviseMasterValues } from "../../monitor/symbols/master-symbols.ts";
import { removeDefinition, storedCatalog } from "../../store/queries/definitions.ts";
import { deleteDurations } from "../../store/queries/durations.ts";
import { unfinishedRunsOf } from "../../store/queries/runs.ts";
import { deleteGrantsOn } from "../../store/queries/users.ts";
import { requireReach, rightFor } from "../base/definition-rights.ts";
import { operation } from "../base/operation.ts";
import { requireRight } from "../base/rights.ts";
import { consequencesOf, warnedSchema, withWarnings } from "./consequences.ts";
import { requireNoAttempts } from "./node-changes.ts";

const DELETABLE = KINDS.filter((kind) => kind !== "settings") as typeof KINDS;

export const deleteDefinition = operation({
  summary: "Delete a definition that nothing uses",
  input: fields({ kind: oneOf(...DELETABLE), owner: name, name: objectName }),
  output: warnedSchema,
  run: ({ monitor, actor }, input) => monitor.transact(actor.name, (work) => deleteWithCare(work, actor, input)),
});

export function deleteWithCare(work: Work, actor: Actor, wanted: Identity): Message & { warnings: string[] } {
  const changes = deleteAll(work, actor, [wanted]).map((before) => ({ identity: identityOf(before), before }));
  const what = changes.map(({ identity }) => describeIdentity(identity)).join();
  return withWarnings(message("objectDeleted", { what }), consequencesOf(work, actor, changes));
}

/** They may use each other, but no other definition may use them. Returns them. */
export function deleteAll(work: Work, actor: Actor, identities: readonly Identity[]): Definition[] {
  for (const identity of identities) {
    requireRight(actor, rightFor(identity.kind, "delete"));
    requireReach(actor, identity, "delete");
  }
  const all = KINDS.flatMap((kind) => storedCatalog(work.store).all(kind));
  const catalog = catalogOf(all);
  const targets = new Set(
    identities.map(identityAt).map((wanted) => {
      const target = catalog.find(wanted);
      if (target) return target;
      throw notFound(
        `The ${describeIdentity(wanted)}`,
        didYouMean(wanted.name, catalog.names(wanted.kind, wanted.owner)),
      );
    }),
  );
  const users = new Map<Definition | undefined, Set<string>>();
  for (const user of all.filter((one) => !targets.has(one)))
    for (const used of usesOf(user))
      users.getOrInsert(findShared(catalog, used), new Set()).add(describeIdentity(identityOf(user)));
  for (const target of targets) remove(work, target, [...(users.get(target) ?? [])]);
  return [...targets];
}

function remove(work: Work, target: Definition, users: readonly string[]): void {
  const identity = identityOf(target);
  const what = describeIdentity(identity);
  if (users.length > 0)
    throw new Refusal(
      "conflict",
      message(target.kind === "calendar" ? "calendarInUse" : "objectInUse", { what, users: listSome(users) }),
    );
  if (target.kind === "network" && !target.version) {
    const network = { owner: target.owner, network: target.name };
    const unfinished = unfinishedRunsOf(work.store, network).find(({ startsAt }) => startsAt === null);
    if (unfinished) throw new Refusal("conflict", message("networkInUse", { what, run: unfinished.run }));
    deleteGrantsOn(work.store, network);
    deleteDurations(work.store, network);
    unplanNetwork(work, network);
  }
  if (target.kind === "resource") removeResource(work, target.name);
  if (target.kind === "node") requireNoAttempts(work, target.name, "delete");
  removeDefinition(work.store, identity, work.user, work.nowMs);
  if (target.kind === "node") reviseNodes(work, target, true);
  if (target.kind === "symbols") reviseMasterValues(work, target.owner, target.name);
  work.log(message("objectDeleted", { what }), { owner: identity.owner });
}

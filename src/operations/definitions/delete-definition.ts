import { z } from "zod";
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
import { reviseMasterValues } from "../../monitor/symbols/master-symbols.ts";
import { removeDefinition, storedCatalog } from "../../store/queries/definitions.ts";
import { deleteDurations } from "../../store/queries/durations.ts";
import { unfinishedRunsOf } from "../../store/queries/runs.ts";
import { deleteGrantsOn } from "../../store/queries/users.ts";
import { requireReach, rightFor } from "../base/definition-rights.ts";
import { doneSchema, operation } from "../base/operation.ts";
import { type Actor, requireRight } from "../base/rights.ts";
import { requireNeedsOfRuns } from "./needs-of-runs.ts";
import { requireNoAttempts } from "./node-changes.ts";
import { strandedWaiters } from "./stranded-waiters.ts";

const DELETABLE = KINDS.filter((kind) => kind !== "settings") as typeof KINDS;

export const deleteDefinition = operation({
  summary: "Delete a definition that nothing uses",
  input: fields({ kind: oneOf(...DELETABLE), owner: name, name: objectName }),
  output: doneSchema.extend({
    warnings: z.array(z.string()).describe("Who is left waiting, or cannot be mended. The text has them too."),
  }),
  run: ({ monitor, actor }, input) => monitor.transact(actor.name, (work) => deleteWithCare(work, actor, input)),
});

export function deleteWithCare(work: Work, actor: Actor, identity: Identity): Message & { warnings: string[] } {
  const deleted = deleteAll(work, actor, [identity]);
  const warnings = consequencesOf(work, actor, deleted).map(({ text }) => text);
  const { code, text } = message("objectDeleted", {
    what: deleted.map((one) => describeIdentity(identityOf(one))).join(),
  });
  return { code, text: [text, ...warnings].join("\nwarning: "), warnings };
}

/** After these definitions were replaced or deleted: refuses what would break a run, and gives warnings of the rest. */
export function consequencesOf(
  work: Work,
  actor: Actor,
  replaced: readonly Definition[],
): { text: string; about?: Definition }[] {
  return [
    ...requireNeedsOfRuns(work, actor, replaced).map((text) => ({ text })),
    ...replaced.flatMap((about) =>
      about.kind === "network" ? strandedWaiters(work, actor, about).map((text) => ({ text, about })) : [],
    ),
  ];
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

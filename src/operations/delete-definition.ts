import {
  catalogOf,
  describeIdentity,
  findShared,
  type Identity,
  identityOf,
  isSystemKind,
  KINDS,
  systemIdentity,
} from "../definitions/definition.ts";
import { usesOf } from "../definitions/references.ts";
import { fields, name, oneOf } from "../definitions/values.ts";
import { type Message, message } from "../messages/message.ts";
import { notFound, Refusal } from "../messages/refusal.ts";
import { didYouMean, listSome } from "../messages/wording.ts";
import { reviseMasterValues } from "../monitor/master-symbols.ts";
import { planNetwork } from "../monitor/plan-network.ts";
import { removeResource } from "../monitor/resource-quantities.ts";
import type { Work } from "../monitor/work.ts";
import { deleteDefinitionRow, storedCatalog } from "../store/definitions.ts";
import { unfinishedRunOf } from "../store/runs.ts";
import { deleteGrantsOn } from "../store/users.ts";
import { requireReach, rightFor } from "./definition-rights.ts";
import { done, doneSchema, operation } from "./operation.ts";
import { type Actor, requireRight } from "./rights.ts";

const DELETABLE = KINDS.filter((kind) => kind !== "settings") as typeof KINDS;

export const deleteDefinition = operation({
  summary: "Delete a definition that nothing uses",
  input: fields({ kind: oneOf(...DELETABLE), owner: name, name }),
  output: doneSchema,
  run: ({ monitor, actor }, input) => monitor.transact(actor.name, (work) => deleteNamed(work, actor, input)),
});

export function deleteNamed(work: Work, actor: Actor, input: Identity): Message {
  requireRight(actor, rightFor(input.kind, "delete"));
  requireReach(actor, input, "delete");
  const catalog = catalogOf([], storedCatalog(work.store));
  const wanted = isSystemKind(input.kind) ? systemIdentity(input.kind, input.name) : input;
  const target = catalog.find(wanted);
  if (!target) {
    throw notFound(
      `The ${describeIdentity(wanted)}`,
      didYouMean(wanted.name, catalog.names(wanted.kind, wanted.owner)),
    );
  }
  const identity = identityOf(target);
  const what = describeIdentity(identity);
  const users = KINDS.flatMap((kind) => catalog.all(kind))
    .filter((one) => usesOf(one).some((to) => findShared(catalog, to) === target))
    .map((one) => describeIdentity(identityOf(one)))
    .filter((user) => user !== what);
  if (users.length > 0) {
    const reason = message(target.kind === "calendar" ? "calendarInUse" : "objectInUse", {
      what,
      users: listSome(users),
    });
    throw new Refusal("conflict", reason);
  }
  if (target.kind === "network") {
    const unfinished = unfinishedRunOf(work.store, { owner: target.owner, network: target.name });
    if (unfinished) throw new Refusal("conflict", message("networkInUse", { what, run: unfinished.run }));
    deleteGrantsOn(work.store, { owner: target.owner, network: target.name });
    // Its run numbers and past starts stay, should it be defined again.
    planNetwork(work, { ...target, schedule: undefined }, catalog);
  }
  if (target.kind === "resource") removeResource(work, target.name);
  deleteDefinitionRow(work.store, identity);
  if (target.kind === "symbols") reviseMasterValues(work, target.owner, target.name);
  return done(work, message("objectDeleted", { what }), { owner: identity.owner });
}

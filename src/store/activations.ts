import type { Day } from "../calendar/days.ts";
import { matchingAll } from "./filters.ts";
import { change, db, many, one, select } from "./query.ts";
import type { Store } from "./store.ts";
import type { Row } from "./tables.ts";

export type ActivationRow = Row<"activations">;

/** Changes no row where the network has one for that instant, whatever became of it. */
export const planActivation = change((p: { networkId: number; scheduledAt: number; date: Day; activateAt: number }) =>
  db
    .insertInto("activations")
    .values({
      networkId: p.networkId,
      scheduledAt: p.scheduledAt,
      date: p.date,
      activateAt: p.activateAt,
      state: "planned",
    })
    .onConflict((conflict) => conflict.doNothing()),
);

export const dropPlannedAfter = change((p: { networkId: number; afterMs: number }) =>
  db
    .deleteFrom("activations")
    .where("networkId", "=", p.networkId)
    .where("scheduledAt", ">", p.afterMs)
    .where("state", "=", "planned"),
);

export const dueActivations = many((p: { nowMs: number; limit: number }) =>
  db.selectFrom("activations").selectAll().where("activateAt", "<=", p.nowMs).orderBy("activateAt").limit(p.limit),
);

export function listPlanned(
  store: Store,
  { owner, network, limit }: { owner?: string | undefined; network?: string | undefined; limit: number },
): (ActivationRow & { owner: string; network: string })[] {
  const query = db
    .selectFrom("activations")
    .innerJoin("networks", "networks.id", "activations.networkId")
    .selectAll("activations")
    .select(["networks.owner", "networks.network"])
    .where("activateAt", "is not", null)
    .where(matchingAll({ owner, network }))
    .orderBy("activateAt")
    .limit(limit);
  return select(store, query);
}

export const overdueActivations = many((p: { networkId: number; beforeMs: number }) =>
  db
    .selectFrom("activations")
    .selectAll()
    .where("networkId", "=", p.networkId)
    .where("state", "=", "planned")
    .where("scheduledAt", "<", p.beforeMs)
    .orderBy("scheduledAt"),
);

export const activationById = one((p: { id: number }) =>
  db.selectFrom("activations").selectAll().where("id", "=", p.id),
);

export const activationAt = one((p: { networkId: number; scheduledAt: number }) =>
  db
    .selectFrom("activations")
    .selectAll()
    .where("networkId", "=", p.networkId)
    .where("scheduledAt", "=", p.scheduledAt),
);

export const deleteActivation = change((p: { id: number }) => db.deleteFrom("activations").where("id", "=", p.id));

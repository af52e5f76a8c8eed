import type { Day } from "../../time/days.ts";
import { matchingAll, type NetworkFilter, withinReach } from "../engine/filters.ts";
import { change, db, many, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

export type ActivationRow = Row<"activations">;

interface Plan {
  readonly networkId: number;
  readonly scheduledAt: number;
  readonly date: Day;
  readonly activateAt: number;
  readonly problem: string | null;
}

const activations = () => db.selectFrom("activations").selectAll();
const planned = (networkId: number) => activations().where("networkId", "=", networkId).where("state", "=", "planned");

/** Changes no row where the network has one for that instant, whatever became of it. */
export const planActivation = change(({ networkId, scheduledAt, date, activateAt, problem }: Plan) =>
  db
    .insertInto("activations")
    .values({ networkId, scheduledAt, startAt: scheduledAt, date, activateAt, problem, state: "planned" })
    .onConflict((conflict) => conflict.doNothing()),
);

export const dueActivations = many((p: { nowMs: number; limit: number }) =>
  activations().where("activateAt", "<=", p.nowMs).orderBy("activateAt").limit(p.limit),
);

export const plannedBefore = many((p: { networkId: number; beforeMs: number }) =>
  planned(p.networkId).where("startAt", "<", p.beforeMs).orderBy("startAt"),
);

export const plannedAfter = many((p: { networkId: number; afterMs: number }) =>
  planned(p.networkId).where("startAt", ">", p.afterMs).orderBy("startAt"),
);

export const activationById = one((p: { id: number }) => activations().where("id", "=", p.id));

export const activationAt = one((p: { networkId: number; scheduledAt: number }) =>
  activations().where("networkId", "=", p.networkId).where("scheduledAt", "=", p.scheduledAt),
);

export const deleteActivation = change((p: { id: number }) => db.deleteFrom("activations").where("id", "=", p.id));

export function listPlanned(
  store: Store,
  { owner, network, reach, limit }: NetworkFilter,
): (ActivationRow & { owner: string; network: string; paused: 0 | 1 })[] {
  const query = db
    .selectFrom("activations")
    .innerJoin("networks", "networks.id", "activations.networkId")
    .selectAll("activations")
    .select(["networks.owner", "networks.network", "networks.paused"])
    .where("activateAt", "is not", null)
    .where(matchingAll({ owner, network }))
    .where(withinReach(reach))
    .orderBy("startAt")
    .limit(limit);
  return select(store, query);
}

export const activationsOfDate = many((p: { networkId: number; date: Day }) =>
  activations().where("networkId", "=", p.networkId).where("date", "=", p.date),
);

/** The starts that a person has moved or cancelled, or that have a run already, from a business date on. */
export const touchedActivations = many((p: { networkId: number; from: Day; nowMs: number }) =>
  activations()
    .where("networkId", "=", p.networkId)
    .where((eb) => eb.or([eb("date", ">=", p.from), eb("state", "=", "planned")]))
    .where((eb) =>
      eb.or([
        eb("state", "=", "cancelled"),
        eb.and([eb("state", "=", "activated"), eb("scheduledAt", ">", p.nowMs)]),
        eb.and([
          eb("state", "=", "planned"),
          eb.or([eb("run", "is not", null), eb("startAt", "!=", eb.ref("scheduledAt"))]),
        ]),
      ]),
    )
    .orderBy("scheduledAt"),
);

/** Those that nobody has moved and that have no run. The timetable gives them again. */
export const deleteUntouchedActivations = change((p: { networkId: number; afterMs: number }) =>
  db
    .deleteFrom("activations")
    .where("networkId", "=", p.networkId)
    .where("state", "=", "planned")
    .where("startAt", ">", p.afterMs)
    .whereRef("startAt", "=", "scheduledAt")
    .where("run", "is", null),
);

export const deleteCancellations = change((p: { networkId: number }) =>
  db.deleteFrom("activations").where("networkId", "=", p.networkId).where("state", "=", "cancelled"),
);

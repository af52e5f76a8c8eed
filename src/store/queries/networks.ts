import type { Timetable } from "../../calendar/timetable.ts";
import type { NetworkName } from "../../conditions/condition-name.ts";
import { matchingAll, type NetworkFilter, withinReach } from "../engine/filters.ts";
import { db, insertRow, many, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

export type NetworkRow = Row<"networks">;

export const findNetworkRow = one((p: NetworkName) =>
  db.selectFrom("networks").selectAll().where("owner", "=", p.owner).where("network", "=", p.network),
);

export const networkRowById = one((p: { id: number }) => db.selectFrom("networks").selectAll().where("id", "=", p.id));

export const networksToExtract = many((p: { nowMs: number; limit: number }) =>
  db.selectFrom("networks").selectAll().where("extractAt", "<=", p.nowMs).orderBy("extractAt").limit(p.limit),
);

export const scheduledNetworks = many(() =>
  db.selectFrom("networks").selectAll().where("timetable", "is not", null).where("paused", "=", 0),
);

export function ensureNetworkRow(store: Store, { owner, network }: NetworkName): NetworkRow {
  const row =
    findNetworkRow(store, { owner, network }) ??
    networkRowById(store, { id: insertRow(store, "networks", { owner, network }) });
  if (!row) throw new Error(`network ${owner}/${network} was not stored`);
  return row;
}

export interface NetworkListing extends NetworkRow {
  readonly body: string;
  readonly nextStart: number | null;
}

export function listNetworkRows(store: Store, filter: NetworkFilter): NetworkListing[] {
  const query = db
    .selectFrom("networks")
    .innerJoin("definitions", (join) =>
      join
        .on("definitions.kind", "=", "network")
        .onRef("definitions.owner", "=", "networks.owner")
        .onRef("definitions.name", "=", "networks.network"),
    )
    .selectAll("networks")
    .select("definitions.body")
    .select((eb) =>
      eb
        .selectFrom("activations")
        .select("startAt")
        .whereRef("networkId", "=", "networks.id")
        .where("state", "=", "planned")
        .orderBy("startAt")
        .limit(1)
        .as("nextStart"),
    )
    .where(matchingAll({ "networks.owner": filter.owner, network: filter.network }))
    .where(withinReach(filter.reach, "networks.owner"))
    .orderBy("networks.owner")
    .orderBy("networks.network")
    .limit(filter.limit);
  return select(store, query);
}

/** The timetable that starts runs: none while the schedule is paused. */
export function timetableOfRow(row: NetworkRow): Timetable | undefined {
  return row.paused ? undefined : storedTimetable(row);
}

export function storedTimetable({ timetable }: NetworkRow): Timetable | undefined {
  return timetable === null ? undefined : (JSON.parse(timetable) as Timetable);
}

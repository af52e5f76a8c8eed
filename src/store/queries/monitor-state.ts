import type { Updateable } from "kysely";
import { db, one, updateRow } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row, Tables } from "../engine/tables.ts";

export type MonitorState = Row<"monitor">;

const selectState = one(() => db.selectFrom("monitor").selectAll());

export function monitorState(store: Store): MonitorState {
  const state = selectState(store);
  if (!state) throw new Error("the monitor's state is not stored");
  return state;
}

export function updateMonitorState(store: Store, patch: Updateable<Tables["monitor"]>): void {
  updateRow(store, "monitor", 1, patch);
}

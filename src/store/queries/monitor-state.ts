import type { Updateable } from "kysely";
import { sql } from "kysely";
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

type DueColumns = { [Table in keyof Tables]?: (keyof Tables[Table] & string)[] };

/** The earliest time in these columns. Each has an index, or a table of few rows. */
function earliestOf(columns: DueColumns): (store: Store) => number | undefined {
  const query = one(() => {
    const parts = Object.entries(columns).flatMap(([table, names]) =>
      names.map((name) => sql`select min(${sql.id(name)}) as at from ${sql.id(table)} where ${sql.id(name)} not null`),
    );
    return db.selectNoFrom(sql<number | null>`(select min(at) from (${sql.join(parts, sql` union all `)}))`.as("at"));
  });
  return (store) => query(store)?.at ?? undefined;
}

/** When the monitor next has something to do. */
export const nextDueMs = earliestOf({
  networks: ["extractAt"],
  activations: ["activateAt"],
  runs: ["alarmAt", "earlyWarningAt"],
  jobs: ["wakeAt", "alarmAt"],
  resources: ["askAt"],
  nodes: ["probeAt"],
  monitor: ["cleanUpAt"],
});

export const nextWakeMs = earliestOf({ jobs: ["wakeAt"], nodes: ["probeAt"] });

import { sql } from "kysely";
import { db, one } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Tables } from "../engine/tables.ts";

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

export const nextOutboxMs = earliestOf({ outbox: ["dueAt"] });

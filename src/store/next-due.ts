import { sql } from "kysely";
import { db, one } from "./query.ts";
import type { Store } from "./store.ts";
import type { Tables } from "./tables.ts";

/** Each column that holds a time at which the monitor has something to do. All have an index. */
const DUE_COLUMNS: { [Table in keyof Tables]?: (keyof Tables[Table] & string)[] } = {
  networks: ["extractAt"],
  activations: ["activateAt"],
  jobs: ["wakeAt"],
};

const selectEarliest = one(() => {
  const earliest = Object.entries(DUE_COLUMNS).flatMap(([table, columns]) =>
    columns.map((name) => sql`select min(${sql.id(name)}) as at from ${sql.id(table)} where ${sql.id(name)} not null`),
  );
  return db.selectNoFrom(sql<number | null>`(select min(at) from (${sql.join(earliest, sql` union all `)}))`.as("at"));
});

export function nextDueMs(store: Store): number | undefined {
  return selectEarliest(store)?.at ?? undefined;
}

import type { Insertable, Updateable } from "kysely";
import { sql } from "kysely";
import type { StatefulTable } from "../engine/query.ts";
import { change, db, insertAnyRow, updateAnyRow } from "../engine/query.ts";
import type { JobState } from "../engine/state-names.ts";
import type { Store } from "../engine/store.ts";
import type { Row, Tables } from "../engine/tables.ts";
import { untouchedJobs } from "./jobs-in-bulk.ts";

/*
 * All writing of jobs and runs. The functions that can write a state are for `monitor/life-cycle/` alone, and
 * `make lint` holds every other file to that.
 */

type JobStateColumn = "state" | "halted" | "endCode" | "stop" | "attempt";
type RunStateColumn = "state" | "endedAt" | "held" | "deactivated" | "withdrawn";

export type RunDetails = Omit<Updateable<Tables["runs"]>, RunStateColumn | "id">;

export function insertWithState<Table extends StatefulTable>(
  store: Store,
  table: Table,
  row: Insertable<Tables[Table]>,
): number {
  return insertAnyRow(store, table, row);
}

/** It throws if the job is not in the state `from`, so that nobody acts on an outdated copy of it. */
export function writeJobState(store: Store, id: number, from: JobState, columns: Updateable<Tables["jobs"]>): void {
  if (!updateAnyRow(store, "jobs", id, columns, from)) throw new Error(`job ${id} is no longer ${from}`);
}

type Closing = Pick<Row<"jobs">, "runId" | "state" | "halted" | "endCode" | "message" | "endedAt"> & { lastId: number };

/** Such a job has no other column of a state set, and no alarm but its deadline once it has ended. */
export const writeStateOfUntouchedJobs = change(
  ({ runId, lastId, state, halted, endCode, message, endedAt }: Closing) =>
    db
      .updateTable("jobs")
      .set({ state, halted, endCode, message, endedAt, alarmAt: sql`iif(late, NULL, deadlineAt)` })
      .set({
        step: null,
        waitsFor: null,
        wakeAt: null,
        factsHeldAt: null,
        clearedJcl: null,
        readyAt: null,
        notBeforeAt: null,
      })
      .where(untouchedJobs(runId, lastId)),
);

export function writeRunState(store: Store, id: number, columns: Updateable<Tables["runs"]>): void {
  updateAnyRow(store, "runs", id, columns);
}

type Without<Columns, Column extends string> = Omit<Columns, Column> & { readonly [Key in Column]?: never };

export const updateJobRow: (
  store: Store,
  id: number,
  state: JobState,
  columns: Without<Updateable<Tables["jobs"]>, JobStateColumn>,
) => void = writeJobState;

export const updateRunRow: (store: Store, id: number, columns: Without<RunDetails, RunStateColumn>) => void =
  writeRunState;

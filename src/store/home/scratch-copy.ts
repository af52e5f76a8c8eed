import { constants, Database } from "bun:sqlite";
import { pathToFileURL } from "node:url";
import { migrations } from "../../../migrations/index.ts";
import { Store } from "../engine/store.ts";
import type { Tables } from "../engine/tables.ts";

/** A run that has ended ok is over; but a service belongs to one, and a reopened sub-network needs its callers. */
const OPEN_RUNS = `WITH RECURSIVE open(id) AS (
    SELECT id FROM live.runs WHERE state NOT IN ('ok', 'deactivated')
    UNION SELECT callerRunId FROM live.runs JOIN open USING (id) WHERE callerRunId IS NOT NULL
  ) SELECT id FROM open UNION SELECT runId FROM live.services`;
const OPEN_JOBS = "jobId IN (SELECT id FROM main.jobs)";

type Parts = { [Table in keyof Tables]?: string };

const DEFINED: Parts = {
  definitions: "1",
  networks: "1",
  durations: "1",
  conditions: "1",
  resources: "1",
  variables: "1",
  masterValues: "1",
  nodes: "1",
  confinedOwners: "1",
  users: "1",
  networkGrants: "1",
};

const UNDER_WAY: Parts = {
  monitor: "1",
  activations: "1",
  runs: "1",
  jobs: `runId IN (${OPEN_RUNS})`,
  activeSymbols: `runId IN (${OPEN_RUNS})`,
  answers: `runId IN (${OPEN_RUNS})`,
  attempts: OPEN_JOBS,
  conditionUses: OPEN_JOBS,
  resets: OPEN_JOBS,
  resourceWaits: OPEN_JOBS,
  queueWatches: OPEN_JOBS,
  batches: "1",
  chains: "1",
  allocations: "1",
  services: "1",
};

/**
 * What a simulation needs of a database, as it is at one instant, in memory. The daemon goes on writing meanwhile.
 * Returns the copy's bytes, from which any number of stores can be opened.
 */
export function copyForSimulation(file: string, withRuns: boolean): Buffer {
  const { SQLITE_OPEN_READWRITE, SQLITE_OPEN_CREATE, SQLITE_OPEN_URI } = constants;
  using database = new Database(":memory:", SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI);
  for (const { sql } of migrations) database.run(sql);
  // They only keep counts for the front page.
  for (const [name] of database.query("SELECT name FROM sqlite_schema WHERE type = 'trigger'").values())
    database.run(`DROP TRIGGER ${name}`);
  database.run("ATTACH ? AS live", [`${pathToFileURL(file)}?mode=ro`]);
  database.run("PRAGMA busy_timeout = 10000; BEGIN");
  for (const [table, filter] of Object.entries({ ...DEFINED, ...(withRuns && UNDER_WAY) }))
    database.run(`INSERT OR REPLACE INTO main.${table} SELECT * FROM live.${table} WHERE ${filter}`);
  database.run("COMMIT; DETACH live");
  return database.serialize();
}

export function openCopy(bytes: Buffer): Store {
  const database = Database.deserialize(bytes, { strict: true });
  database.run("PRAGMA foreign_keys = ON; PRAGMA temp_store = MEMORY");
  return new Store(database);
}

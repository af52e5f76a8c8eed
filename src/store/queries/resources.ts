import { sql } from "kysely";
import { change, db, many, one } from "../engine/query.ts";
import type { Row } from "../engine/tables.ts";

export type ResourceRow = Row<"resources">;
export type Allocation = Row<"allocations">;

const sumOf = (also: "1" | "not shortTerm") =>
  sql<number>`(select coalesce(sum(amount - borrowed), 0) from allocations where resource = resources.name and taken = 1 and ${sql.raw(also)})`;

const withUsage = () =>
  db
    .selectFrom("resources")
    .selectAll()
    .select([sumOf("1").as("used"), sumOf("not shortTerm").as("heldLong")]);

export const findResource = one((p: { name: string }) => withUsage().where("name", "=", p.name));
export const allResources = many(() => withUsage().orderBy("name"));
export const deleteResource = change((p: { name: string }) => db.deleteFrom("resources").where("name", "=", p.name));

export const resourcesToAsk = many((p: { nowMs: number }) =>
  db.selectFrom("resources").selectAll().where("askAt", "<=", p.nowMs),
);

export const allocationsOfRun = many((p: { runId: number }) =>
  db.selectFrom("allocations").selectAll().where("runId", "=", p.runId),
);

export const allocationsOfResource = many((p: { resource: string }) =>
  db.selectFrom("allocations").selectAll().where("resource", "=", p.resource).orderBy("id"),
);

export const deleteAllocation = change((p: { id: number }) => db.deleteFrom("allocations").where("id", "=", p.id));

export const deleteRunAllocations = change((p: { runId: number }) =>
  db.deleteFrom("allocations").where("runId", "=", p.runId).where("taken", "=", 0),
);

export const waitsOfJob = many((p: { jobId: number }) =>
  db.selectFrom("resourceWaits").selectAll().where("jobId", "=", p.jobId),
);

/** A part of a resource's queue, with the jobs that stand in it. */
export const waitsOfResource = many((p: { resource: string; afterId: number; limit: number }) =>
  db
    .selectFrom("resourceWaits")
    .innerJoin("jobs", "jobs.id", "resourceWaits.jobId")
    .innerJoin("runs", "runs.id", "jobs.runId")
    .selectAll("resourceWaits")
    .select(["runs.owner", "runs.network", "runs.run", "runs.callerRunId", "jobs.name as job", "jobs.runId"])
    .where("resource", "=", p.resource)
    .where("resourceWaits.id", ">", p.afterId)
    .orderBy("resourceWaits.id")
    .limit(p.limit),
);

export const deleteWaitsOfJob = many((p: { jobId: number }) =>
  db.deleteFrom("resourceWaits").where("jobId", "=", p.jobId).returning("resource"),
);

export const deleteWait = change((p: { id: number }) => db.deleteFrom("resourceWaits").where("id", "=", p.id));

export const hastenResources = change((p: { nowMs: number }) =>
  db.updateTable("resources").set({ askAt: p.nowMs }).where("askAt", ">", p.nowMs),
);

/** Whether a job of a sub-network or recovery stands in the resource's queue. */
export const anyCalledRunQueuedFor = one((p: { resource: string }) =>
  db
    .selectFrom("resourceWaits")
    .innerJoin("jobs", "jobs.id", "resourceWaits.jobId")
    .innerJoin("runs", "runs.id", "jobs.runId")
    .select("runs.id")
    .where("resource", "=", p.resource)
    .where(sql<boolean>`+runs.callerRunId is not null`),
);

export const anyTakenByCalledRun = one((p: { resource: string }) =>
  db
    .selectFrom("allocations")
    .innerJoin("runs", "runs.id", "allocations.runId")
    .select("runs.id")
    .where("resource", "=", p.resource)
    .where("taken", "=", 1)
    .where(sql<boolean>`+runs.callerRunId is not null`),
);

export const borrowingRuns = many(() =>
  db.selectFrom("allocations").select("runId").distinct().where("borrowed", ">", 0).$narrowType<{ runId: number }>(),
);

export const anyWatchOfJob = one((p: { jobId: number }) =>
  db.selectFrom("queueWatches").select("topic").where("jobId", "=", p.jobId),
);

export const deleteWatchesOfJob = change((p: { jobId: number }) =>
  db.deleteFrom("queueWatches").where("jobId", "=", p.jobId),
);

export const takenOfResource = many((p: { resource: string }) =>
  db.selectFrom("allocations").selectAll().where("resource", "=", p.resource).where("taken", "=", 1).orderBy("id"),
);

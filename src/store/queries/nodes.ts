import { sql } from "kysely";
import { LOCAL_NODE } from "../../definitions/kinds/node.ts";
import { change, db, many, one } from "../engine/query.ts";
import type { Step } from "../engine/state-names.ts";
import type { Row } from "../engine/tables.ts";

export type NodeRow = Row<"nodes">;

const nodes = () => db.selectFrom("nodes").selectAll();
const holdingSlots: Step[] = ["executing", "confirming"];
const onNodes = () => db.selectFrom("jobs").where("step", "is not", null).where("node", "is not", null);

export const nodeRow = one((p: { name: string }) => nodes().where("name", "=", p.name));
export const nodeRows = many(() => nodes().orderBy("id"));
export const nodesToProbe = many((p: { nowMs: number }) => nodes().where("probeAt", "<=", p.nowMs));
export const deleteNodeRow = change((p: { name: string }) => db.deleteFrom("nodes").where("name", "=", p.name));

/** The nodes and groups for which jobs are queued. */
export const nodesWithQueue = many(() =>
  nodes().where((eb) =>
    eb.exists(
      onNodes().select("id").where("step", "=", "bound").where("jobs.node", "=", sql.ref<string>("nodes.name")),
    ),
  ),
);

/** The oldest run first. */
export const firstBoundFor = one((p: { node: string }) =>
  onNodes().select("id").where("step", "=", "bound").where("node", "=", p.node).orderBy("runId").orderBy("id").limit(1),
);

const counted = () =>
  onNodes()
    .select((eb) => eb.fn.countAll<number>().as("count"))
    .where("step", "in", holdingSlots);

export const slotsTakenOn = one((p: { node: string }) => counted().where("node", "=", p.node));
export const slotsTakenElsewhere = one(() => counted().where("node", "!=", LOCAL_NODE));

/** A job or service of which the node has a process. */
export const someAttemptOn = one((p: { node: string }) =>
  db
    .selectFrom("jobs")
    .innerJoin("runs", "runs.id", "jobs.runId")
    .select(["owner", "network", "run", "name as job"])
    .where(
      "jobs.id",
      "in",
      onNodes().select("id").where("step", "=", "executing").union(db.selectFrom("services").select("jobId as id")),
    )
    .where("node", "=", p.node)
    .limit(1),
);

export const rebindJobs = change((p: { node: string }) =>
  db.updateTable("jobs").set({ step: "check" }).where("step", "=", "bound").where("node", "=", p.node),
);

/** The other nodes on which a run has left files. */
export const nodesOfRun = many((p: { runId: number }) =>
  db
    .selectFrom("jobs")
    .innerJoin("attempts", "attempts.jobId", "jobs.id")
    .select(sql<string | null>`launch ->> 'node'`.as("node"))
    .distinct()
    .where("runId", "=", p.runId)
    .where("jobs.node", "is not", null),
);

import { sql } from "kysely";
import { ABSOLUTE_RUN } from "../../definitions/base/condition-reference.ts";
import { change, db, many, one } from "../engine/query.ts";

/* Clean-up walks each table by id, a window at a time, so that no step's cost depends on the table's size. */

export interface Window {
  readonly afterId: number;
  readonly throughId: number;
  readonly beforeMs: number;
}

export type SweptTable = "conditions" | "log" | "activations" | "mail";

const windowEnds = (["conditions", "log", "activations", "mail"] as const).map((table) => {
  const query = one((p: { afterId: number; size: number }) =>
    db
      .selectFrom(db.selectFrom(table).select("id").where("id", ">", p.afterId).orderBy("id").limit(p.size).as("part"))
      .select((eb) => eb.fn.max<number | null>("id").as("id")),
  );
  return [table, query] as const;
});

/** The last id of the next `size` rows. */
export const windowEnd = Object.fromEntries(windowEnds) as Record<SweptTable, (typeof windowEnds)[number][1]>;

export const runsAfter = many((p: { afterId: number; limit: number }) =>
  db
    .selectFrom("runs")
    .select(["id", "owner", "network", "run", "state", "activatedAt", "endedAt", "folder", "removed", "callerRunId"])
    .select(["date", "startsAt", "chainId"])
    .where("id", ">", p.afterId)
    .orderBy("id")
    .limit(p.limit),
);

export const deleteSomeJobs = many((p: { runId: number; limit: number }) =>
  db
    .deleteFrom("jobs")
    .where("id", "in", db.selectFrom("jobs").select("id").where("runId", "=", p.runId).limit(p.limit))
    .returning("id"),
);

export const deleteRun = change((p: { id: number }) => db.deleteFrom("runs").where("id", "=", p.id));

/** A run that has not ended lacks a condition which this one, once mended, may be the one to set. */
export const anyoneAwaitsRun = one((p: { owner: string; network: string; run: number; date: string }) =>
  db
    .selectFrom("conditionNeeds as need")
    .crossJoin("runs")
    .whereRef("runs.id", "=", "need.runId")
    .select("runs.id")
    .where("need.owner", "=", p.owner)
    .where("need.network", "=", p.network)
    .where("runs.endedAt", "is", null)
    .where(sql<boolean>`${p.run} between firstRun and lastRun and ${p.date} between firstDate and lastDate`)
    .where(sql<boolean>`not exists (
      select 1 from conditions where (owner, network, name) = (need.owner, need.network, need.name)
        and run between firstRun and lastRun and date between firstDate and lastDate)`),
);

const IS_NEEDED = sql<boolean>`exists (
  select 1 from conditionNeeds as need cross join runs on runs.id = need.runId
  where (need.owner, need.network, need.name) = (conditions.owner, conditions.network, conditions.name)
    and conditions.run between firstRun and lastRun and conditions.date between firstDate and lastDate
    and runs.state not in ('ok', 'deactivated'))`;

/** Absolute conditions stay, and so do those of a run that is still kept, and those that an open run has as inputs. */
export const expireConditions = change((p: Window) =>
  db
    .deleteFrom("conditions")
    .where("id", ">", p.afterId)
    .where("id", "<=", p.throughId)
    .where("setAt", "<", p.beforeMs)
    .where("run", "!=", ABSOLUTE_RUN)
    .where(({ not }) => not(IS_NEEDED))
    .where(({ not, exists, selectFrom }) =>
      not(
        exists(
          selectFrom("runs")
            .select("runs.id")
            .whereRef("runs.owner", "=", "conditions.owner")
            .whereRef("runs.network", "=", "conditions.network")
            .whereRef("runs.run", "=", "conditions.run"),
        ),
      ),
    ),
);

export const expireLog = change((p: Window) =>
  db.deleteFrom("log").where("id", ">", p.afterId).where("id", "<=", p.throughId).where("at", "<", p.beforeMs),
);

/** A request goes with its job. */
export const expireMail = change((p: Window) =>
  db
    .deleteFrom("mail")
    .where("id", ">", p.afterId)
    .where("id", "<=", p.throughId)
    .where("at", "<", p.beforeMs)
    .where("jobId", "is", null),
);

export const expireActivations = many((p: Window) =>
  db
    .deleteFrom("activations")
    .where("id", ">", p.afterId)
    .where("id", "<=", p.throughId)
    .where("scheduledAt", "<", p.beforeMs)
    .where("activateAt", "is", null)
    .returning(["networkId", "scheduledAt"]),
);

export const noteForgotten = change((p: { networkId: number; scheduledAt: number }) =>
  db
    .updateTable("networks")
    .set({ forgottenThrough: sql`max(coalesce(forgottenThrough, 0), ${p.scheduledAt})` })
    .where("id", "=", p.networkId),
);

export const trashAfter = many((p: { afterId: number; limit: number }) =>
  db.selectFrom("trash").selectAll().where("id", ">", p.afterId).orderBy("id").limit(p.limit),
);

export const deleteTrash = change((p: { id: number }) => db.deleteFrom("trash").where("id", "=", p.id));

/** A folder in the trash counts, as clean-up is about to remove it. */
export const isFolderKnown = one((p: { owner: string; network: string; run: number; folder: string }) =>
  db
    .selectFrom("runs")
    .select("id")
    .where("owner", "=", p.owner)
    .where("network", "=", p.network)
    .where("run", "=", p.run)
    .where("folder", "=", p.folder)
    .unionAll(db.selectFrom("trash").select("id").where("folder", "=", p.folder)),
);

import type { ExpressionBuilder } from "kysely";
import { sql } from "kysely";
import { change, db, many, one } from "../engine/query.ts";
import type { Tables } from "../engine/tables.ts";

/* What is done to many jobs of a run at once. */

export const firstBatch = one(() => db.selectFrom("batches").selectAll().orderBy("id").limit(1));

export const lastBatch = one(() => db.selectFrom("batches").select("id").orderBy("id", "desc").limit(1));

export const nextBatchOfRun = one((p: { runId: number }) =>
  db.selectFrom("batches").selectAll().where("runId", "=", p.runId).orderBy("id").limit(1),
);

export const lastBatchOfRun = one((p: { runId: number }) =>
  db.selectFrom("batches").selectAll().where("runId", "=", p.runId).orderBy("id", "desc").limit(1),
);

/** Gives the last. */
export const hasBatches = one((p: { runId: number }) =>
  db.selectFrom("batches").select("id").where("runId", "=", p.runId).orderBy("id", "desc").limit(1),
);

export const deleteBatch = change((p: { id: number }) => db.deleteFrom("batches").where("id", "=", p.id));

export const deleteBatchesOfRun = change((p: { runId: number }) =>
  db.deleteFrom("batches").where("runId", "=", p.runId),
);

export const wakeAddedJobs = change((p: { runId: number }) =>
  db.updateTable("jobs").set({ step: "generate" }).where("runId", "=", p.runId).where("state", "=", "waiting"),
);

/** Waiting jobs that have never run, and that nothing acts for. Their cancel can wait for its batch. */
const unstartedJobs = (runId: number) => (eb: ExpressionBuilder<Tables, "jobs">) =>
  eb.and([
    eb("runId", "=", runId),
    eb("state", "=", "waiting"),
    eb("attempt", "=", 0),
    eb.or([eb("step", "is", null), eb("step", "in", ["generate", "check", "queued", "bound"])]),
    lacksKey("recoveryOnly"),
  ]);

const lacksKey = (key: string) => sql<boolean>`instr(definition, ${`"${key}":`}) = 0`;

export const namesOfUnstartedJobs = many((p: { runId: number; limit: number }) =>
  db.selectFrom("jobs").select(["id", "name"]).where(unstartedJobs(p.runId)).orderBy("id").limit(p.limit),
);

/** Those of them that have nothing to release. */
export const untouchedJobs =
  (runId: number, lastId: number = Number.MAX_SAFE_INTEGER) =>
  (eb: ExpressionBuilder<Tables, "jobs">) =>
    eb.and([
      unstartedJobs(runId)(eb),
      eb("id", "<=", lastId),
      ...["skipped", "copy"].map(lacksKey),
      eb("id", "not in", db.selectFrom("resourceWaits").select("jobId")),
      eb("id", "not in", db.selectFrom("conditionUses").select("jobId")),
      eb(
        "id",
        "not in",
        db.selectFrom("mail").select("jobId").where("jobId", "is not", null).$castTo<{ jobId: number }>(),
      ),
    ]);

export const namesOfUntouchedJobs = many((p: { runId: number; limit: number }) =>
  db.selectFrom("jobs").select(["id", "name"]).where(untouchedJobs(p.runId)).orderBy("id").limit(p.limit),
);

type Entry = Record<"user" | "code" | "text" | "owner" | "network", string> &
  Record<"at" | "run" | "runId" | "lastId", number>;

export const logForUntouchedJobs = change((p: Entry) =>
  db
    .insertInto("log")
    .columns(["at", "user", "code", "owner", "network", "run", "text", "job"])
    .expression(
      db
        .selectFrom("jobs")
        .select([
          ...(["at", "user", "code", "owner", "network", "run", "text"] as const).map((key) => sql`${p[key]}`.as(key)),
          "name",
        ])
        .where(untouchedJobs(p.runId, p.lastId))
        .orderBy("id"),
    ),
);

/** Those that have not ended ok, and those that have called a run, which may have been reopened. */
export const jobsToStop = many((p: { runId: number }) =>
  db
    .selectFrom("jobs")
    .select(["id", "name", "state"])
    .where("runId", "=", p.runId)
    .where((eb) =>
      eb.or([
        eb("state", "in", ["waiting", "held", "running", "not-ok"]),
        eb(
          "name",
          "in",
          db.selectFrom("runs").select("callerJob").where("callerRunId", "=", p.runId).$castTo<{ callerJob: string }>(),
        ),
      ]),
    )
    .where((eb) => eb.not(unstartedJobs(p.runId)(eb)))
    .orderBy("id"),
);

export const jobAtPosition = one((p: { runId: number; position: number }) =>
  db.selectFrom("jobs").select("id").where("runId", "=", p.runId).limit(1).offset(p.position),
);

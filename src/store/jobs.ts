import { sql } from "kysely";
import { type ConditionMention, isOfNetwork, type NetworkName } from "../conditions/condition-name.ts";
import type { Instances } from "../conditions/reference.ts";
import type { Job } from "../definitions/job.ts";
import { change, db, many, one } from "./query.ts";
import type { JobState, Row, Step } from "./tables.ts";

export type JobRow = Row<"jobs">;

const jobs = () => db.selectFrom("jobs");

export const jobById = one((p: { id: number }) => jobs().selectAll().where("id", "=", p.id));

export const jobByName = one((p: { runId: number; name: string }) =>
  jobs().selectAll().where("runId", "=", p.runId).where("name", "=", p.name),
);

export const jobsOfRun = many((p: { runId: number }) => jobs().selectAll().where("runId", "=", p.runId).orderBy("id"));

export const jobsInState = many((p: { runId: number; state: JobState }) =>
  jobs().selectAll().where("runId", "=", p.runId).where("state", "=", p.state).orderBy("id"),
);

/** The oldest run first, and within a run in the order of the definition. */
export const jobIdsInStep = many((p: { step: Step; limit: number }) =>
  jobs().select("id").where("step", "=", p.step).orderBy("runId").orderBy("id").limit(p.limit),
);

export const countInSteps = one((p: { first: Step; second: Step }) =>
  jobs()
    .select((eb) => eb.fn.countAll<number>().as("count"))
    .where("step", "in", [p.first, p.second]),
);

export const moveStep = change((p: { from: Step; to: Step }) =>
  db.updateTable("jobs").set({ step: p.to }).where("step", "=", p.from),
);

const awake = () => db.updateTable("jobs").set({ step: "check", waitsFor: null, wakeAt: null });

export const wakeTopic = change((p: { topic: string }) => awake().where("waitsFor", "=", p.topic));
export const wakeDue = change((p: { nowMs: number }) => awake().where("wakeAt", "<=", p.nowMs));

/** What decides a run's state, each found through an index without counting. */
export const runActivity = one((p: { runId: number }) =>
  db.selectNoFrom((eb) => {
    const some = jobs().select(sql`1`.as("one")).where("runId", "=", p.runId);
    const inState = (state: JobState) => eb.exists(some.where("state", "=", state));
    const underWay: Step[] = ["generate", "generating", "check", "probing", "queued", "confirming"];
    return [
      inState("running").as("running"),
      inState("waiting").as("waiting"),
      inState("not-ok").as("failed"),
      eb.exists(some.where("step", "in", underWay)).as("underWay"),
    ];
  }),
);

export const jobsWithAlarm = many((p: { nowMs: number; limit: number }) =>
  jobs().select("id").where("alarmAt", "<=", p.nowMs).orderBy("alarmAt").limit(p.limit),
);

export const someTimedSleeper = one((p: { runId: number }) =>
  jobs().select("id").where("runId", "=", p.runId).where("wakeAt", "is not", null).limit(1),
);

/** A job as its run keeps it: with what it inherits, and with all that depends on the business date resolved. */
export interface RunJob extends Job {
  /** It is not due on the run's date. */
  readonly temporaryDummy?: boolean;
  /** What each reference other than RUN means, by `instancesKey`. */
  readonly instances?: Readonly<Record<string, Instances>> | undefined;
}

export function instancesKey(mention: ConditionMention, own: NetworkName): string {
  return `${isOfNetwork(mention, own) ? "own" : "other"} ${mention.ref ?? "DAT"}`;
}

export function definitionOf(row: Pick<JobRow, "definition">): RunJob {
  return JSON.parse(row.definition) as RunJob;
}

import { sql } from "kysely";
import { type ConditionMention, isOfNetwork, type NetworkName } from "../../conditions/condition-name.ts";
import type { Instances } from "../../definitions/base/condition-reference.ts";
import type { Writers } from "../../definitions/base/writer.ts";
import type { Input } from "../../definitions/kinds/inputs.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import { change, db, many, one } from "../engine/query.ts";
import type { JobState, Step } from "../engine/state-names.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

export type JobRow = Row<"jobs">;

const jobs = () => db.selectFrom("jobs");

export const jobById = one((p: { id: number }) => jobs().selectAll().where("id", "=", p.id));

export const jobByName = one((p: { runId: number; name: string }) =>
  jobs().selectAll().where("runId", "=", p.runId).where("name", "=", p.name),
);

/** The job that a copy is of, without its long list of copies. */
export const multipliedJob = one((p: { runId: number; name: string }) =>
  jobs()
    .select(["id", "state", "halted", "consumed", "copiesStarted"])
    .where("runId", "=", p.runId)
    .where("name", "=", p.name),
);

export const jobsOfRun = many((p: { runId: number }) => jobs().selectAll().where("runId", "=", p.runId).orderBy("id"));

export const jobsInState = many((p: { runId: number; state: JobState }) =>
  jobs().selectAll().where("runId", "=", p.runId).where("state", "=", p.state).orderBy("id"),
);

/** The oldest run first, and within a run in the order of the definition. */
export const jobIdsInStep = many((p: { step: Step; limit: number }) =>
  jobs().select("id").where("step", "=", p.step).orderBy("runId").orderBy("id").limit(p.limit),
);

/** `owners` is a JSON list of those whose jobs are left out. */
export const jobIdsInStepExcept = many((p: { step: Step; limit: number; owners: string }) =>
  jobs()
    .select("id")
    .where("step", "=", p.step)
    .where(
      sql<boolean>`(select owner from runs where runs.id = runId) collate nocase not in (select value from json_each(${p.owners}))`,
    )
    .orderBy("runId")
    .orderBy("id")
    .limit(p.limit),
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

const wakeSleepers = change((p: { topic: string }) => awake().where("waitsFor", "=", p.topic));
const watchers = (topic: string) => db.selectFrom("queueWatches").select("jobId").where("topic", "=", topic);
const anyWatcher = one((p: { topic: string }) => watchers(p.topic));
const wakeAllWatchers = change((p: { topic: string }) => awake().where("id", "in", watchers(p.topic)));

/** Has the monitor look at the jobs that sleep on this event, and at those whose place in a queue depends on it. */
export function wakeTopic(store: Store, p: { topic: string }): void {
  wakeSleepers(store, p);
  wakeWatchers(store, p);
}

export function wakeWatchers(store: Store, p: { topic: string }): void {
  if (anyWatcher(store, p)) wakeAllWatchers(store, p);
}

const copiesOf = (p: { runId: number; of: string }) =>
  jobs().select("id").where("runId", "=", p.runId).where(sql<boolean>`definition ->> '$.copy.of' = ${p.of}`);

export const wakeCopies = change((p: { runId: number; of: string; except: number }) =>
  awake().where(
    "id",
    "in",
    copiesOf(p).where("state", "=", "waiting").where("step", "is", null).where("id", "!=", p.except),
  ),
);

export const anyRunningCopy = one((p: { runId: number; of: string }) => copiesOf(p).where("state", "=", "running"));

export const anyCopyNotOk = one((p: { runId: number; of: string }) => copiesOf(p).where("state", "!=", "ok"));

export const anyWaitingCopy = one((p: { runId: number; of: string }) =>
  copiesOf(p).where("state", "in", ["waiting", "held"]),
);

export const anyUnstartedCopy = one((p: { runId: number; of: string }) =>
  copiesOf(p).where("state", "=", "waiting").where("consumed", "is", null),
);

export const noteOnMultipliedJob = change((p: Pick<JobRow, "id" | "consumed" | "copiesStarted">) =>
  db.updateTable("jobs").set({ consumed: p.consumed, copiesStarted: p.copiesStarted }).where("id", "=", p.id),
);

/** Those that sleep on any topic that begins so. */
export const wakeTopicsBetween = change((p: { from: string; to: string }) =>
  awake().where("waitsFor", ">=", p.from).where("waitsFor", "<", p.to),
);
export const wakeJob = change((p: { id: number; topic: string }) =>
  awake().where("id", "=", p.id).where("waitsFor", "=", p.topic),
);
export const wakeDue = change((p: { nowMs: number }) => awake().where("wakeAt", "<=", p.nowMs));

/** What decides a run's state, each found through an index without counting. */
export const runActivity = one((p: { runId: number }) =>
  db.selectNoFrom((eb) => {
    const some = jobs().select(sql`1`.as("one")).where("runId", "=", p.runId);
    const inState = (state: JobState) => eb.exists(some.where("state", "=", state));
    const underWay: Step[] = ["generate", "generating", "check", "probing", "queued", "bound", "confirming"];
    return [
      inState("running").as("running"),
      inState("waiting").as("waiting"),
      inState("held").as("held"),
      inState("not-ok").as("failed"),
      eb.exists(some.where("step", "in", underWay)).as("underWay"),
    ];
  }),
);

export const jobsWithAlarm = many((p: { nowMs: number; limit: number }) =>
  jobs().select("id").where("alarmAt", "<=", p.nowMs).orderBy("alarmAt").limit(p.limit),
);

/** Any node has become active, or has been changed. */
export const NODES_TOPIC = "nodes";

/** Whether any job of any run will move without help from outside. */
export const anythingMoves = one(() =>
  db.selectNoFrom((eb) => {
    const some = (column: "step" | "wakeAt") => eb.exists(jobs().select("id").where(column, "is not", null));
    const timed = eb.exists(jobs().select("id").where("alarmAt", "is not", null).where("timeoutAt", "is not", null));
    const untried = eb.exists(
      db.selectFrom("outbox").select("id").where("standing", "is", null).where("lastError", "is", null),
    );
    const stopping = eb.exists(db.selectFrom("services").select("id").where("stopGraceMs", "is not", null));
    const mayFree = eb.and([
      eb.exists(db.selectFrom("resourceWaits").select("id")),
      eb.exists(db.selectFrom("resources").select("id").where("askAt", "is not", null)),
    ]);
    const forNode = eb.exists(jobs().select("id").where("waitsFor", "=", NODES_TOPIC));
    return eb.or([some("step"), some("wakeAt"), forNode, timed, untried, stopping, mayFree]).as("moves");
  }),
);

/** `shared` marks an input of a copy that means the same for all copies. Conditions always do, and need no mark. */
export type RunInput = Input & { readonly shared?: boolean };

/** A job as its run keeps it: with what it inherits, and with all that depends on the business date resolved. */
export interface RunJob extends Job {
  readonly inputs?: RunInput[] | undefined;
  /** It is not due on the run's date. */
  readonly temporaryDummy?: boolean;
  /** Who has made it a temporary dummy for this once, and what it is again afterwards. */
  readonly skipped?: { readonly by: string; readonly definition: RunJob };
  /** For one copy of a multiplied job. The job itself stays as a dummy that comes after all of its copies. */
  readonly copy?:
    | {
        readonly of: string;
        readonly symbol: string;
        readonly value: string;
        readonly given: boolean;
        readonly writers?: Writers | undefined;
        /** Its value has become a secret, so it cannot run again. */
        readonly isRemoved?: true;
        /** Since its multiplied job was last held. */
        readonly isReleased?: boolean;
      }
    | undefined;
  readonly copies?: readonly string[];
  readonly cyclicUntilMs?: number | undefined;
  /** The calendar could not say what the job needs to know. It is prepared from this when a person restarts it. */
  readonly unprepared?:
    | { readonly job: Job; readonly startAtMs?: number | undefined; readonly ignoreTimeFrames?: boolean | undefined }
    | undefined;
  /** What each reference other than RUN means, by `instancesKey`. */
  readonly instances?: Readonly<Record<string, Instances>> | undefined;
}

export function instancesKey(mention: ConditionMention, own: NetworkName): string {
  return `${isOfNetwork(mention, own) ? "own" : "other"} ${mention.ref ?? "DAT"}`;
}

export function definitionOf(row: Pick<JobRow, "definition">): RunJob {
  return JSON.parse(row.definition) as RunJob;
}

/** A recovery job that failed does not count: the job that it served has the failure, or has got over it. */
export const namesOfFailedJobs = many((p: { runId: number }) =>
  jobs()
    .select("name")
    .where("runId", "=", p.runId)
    .where("state", "=", "not-ok")
    .where(sql<boolean>`iif(json_valid(definition), definition ->> 'recoveryOnly', 0) is not 1`)
    .orderBy("id"),
);

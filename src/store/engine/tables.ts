import type { Generated, Selectable } from "kysely";
import type { Kind } from "../../definitions/kinds/definition.ts";
import type { Hold, Resource } from "../../definitions/kinds/resource.ts";
import type { UserType } from "../../definitions/kinds/user.ts";
import type { Outcome } from "../../end-of-job/outcome.ts";
import type { Language } from "../../messages/language.ts";
import type { Day } from "../../time/days.ts";

export const RUN_STATES = ["waiting", "held", "running", "ok", "not-ok", "deactivated"] as const;
/** `standby` is a recovery job that has not been asked for. */
export const JOB_STATES = [...RUN_STATES, "standby"] as const;
export const ORIGINS = ["manual", "schedule", "action", "sub-network", "recovery", "routine"] as const;

export type RunState = (typeof RUN_STATES)[number];
export type JobState = (typeof JOB_STATES)[number];
export type Origin = (typeof ORIGINS)[number];

/**
 * A job's way through the monitor. In the steps that end in "-ing" it is in other hands: the sandbox's or a node's.
 * `confirming` is `probing` for a job at the head of the queue, which keeps its slot meanwhile. `bound` is
 * `queued` for another node, or for a group.
 */
export type Step = WaitingStep | RunningStep;
export type WaitingStep = "generate" | "generating" | "check" | "probing" | "queued" | "bound" | "confirming";
export type RunningStep = "check" | "executing" | "calling" | "judge" | "judging";

/** What an entry is about. */
export interface SubjectColumns {
  owner: string | null;
  network: string | null;
  run: number | null;
  job: string | null;
}

/** The columns are explained in `migrations/`. */
export interface Tables {
  users: {
    name: string;
    type: UserType;
    owner: string;
    passwordHash: string | null;
    language: Language;
    profile: string;
    ownsMailbox: Generated<0 | 1>;
    identity: string | null;
    loginGroup: string | null;
  };
  networkGrants: { owner: string; network: string; granteeType: "user" | "owner"; grantee: string; access: string };
  confinedOwners: { owner: string };
  tokens: { hash: string; user: string; label: string; createdAt: number; expiresAt: number | null };
  definitions: {
    kind: Kind;
    owner: string;
    name: string;
    updatedAt: number;
    updatedBy: string;
    body: string;
    author: string | null;
  };
  revisions: {
    id: Generated<number>;
    kind: Kind;
    owner: string;
    name: string;
    at: number;
    user: string;
    body: string | null;
  };
  networks: {
    id: Generated<number>;
    owner: string;
    network: string;
    lastRun: Generated<number>;
    extractedThrough: number | null;
    extractAt: number | null;
    timetable: string | null;
    paused: Generated<0 | 1>;
    nextRunAfter: number | null;
    forgottenThrough: number | null;
    numbering: Generated<string>;
  };
  activations: {
    id: Generated<number>;
    networkId: number;
    scheduledAt: number;
    date: Day;
    state: "planned" | "activated" | "cancelled";
    startAt: number;
    problem: string | null;
    activateAt: number | null;
    run: number | null;
  };
  runs: {
    id: Generated<number>;
    owner: string;
    network: string;
    run: number;
    date: Day;
    timezone: string;
    state: RunState;
    origin: Origin;
    activatedBy: string;
    author: string | null;
    activatedAt: number;
    scheduledAt: number | null;
    endedAt: number | null;
    deadlineAt: number | null;
    alarmAt: number | null;
    late: Generated<0 | 1>;
    held: Generated<0 | 1>;
    deactivated: Generated<0 | 1>;
    earlyWarningAt: number | null;
    warningBasis: string | null;
    warned: Generated<0 | 1>;
    awaits: "exit" | "symbols" | null;
    callerRunId: number | null;
    callerJob: string | null;
    generation: number;
    chainId: number | null;
    lineage: Generated<string>;
    startsAt: number | null;
    withdrawn: Generated<0 | 1>;
    firstLogId: number;
    removed: "files" | "jobs" | null;
    folder: string;
    definition: string;
  };
  batches: { id: Generated<number>; runId: number; batch: string };
  chains: { id: Generated<number>; runs: Generated<number>; jobs: Generated<number>; repeats: Generated<number> };
  activeSymbols: {
    runId: number;
    symbolTable: string;
    name: string;
    given: 0 | 1;
    definition: string;
    replaced: string | null;
    writers: string | null;
  };
  jobs: {
    id: Generated<number>;
    runId: number;
    name: string;
    state: JobState;
    step: Step | null;
    waitsFor: string | null;
    wakeAt: number | null;
    ticket: Generated<number>;
    factsHeldAt: number | null;
    message: string;
    attempt: Generated<number>;
    startedAt: number | null;
    endedAt: number | null;
    earliestStartAt: number | null;
    latestStartAt: number | null;
    deadlineAt: number | null;
    alarmAt: number | null;
    late: Generated<0 | 1>;
    endCode: string | null;
    halted: Generated<0 | 1>;
    nextStart: Generated<"first" | "cycle" | "repetition">;
    generated: Generated<0 | 1>;
    consumed: "all" | "outside" | null;
    copiesStarted: Generated<0 | 1>;
    askedStartAt: number | null;
    notBeforeAt: number | null;
    timeoutAt: number | null;
    stop: string | null;
    tries: string | null;
    recovery: string | null;
    servesJobId: number | null;
    subRunId: number | null;
    cycles: Generated<number>;
    clearedJcl: string | null;
    readyAt: number | null;
    warned: Generated<0 | 1>;
    overdueAt: number | null;
    overdue: Generated<0 | 1>;
    node: string | null;
    jcl: string | null;
    definition: string;
  };
  attempts: {
    jobId: number;
    attempt: number;
    startedAt: number;
    endedAt: number | null;
    outcome: Outcome["kind"] | null;
    exitCode: number | null;
    signal: string | null;
    cpuMs: number | null;
    reason: string | null;
    sysoutDeleted: Generated<0 | 1>;
    details: string | null;
    launch: string;
  };
  conditions: {
    id: Generated<number>;
    owner: string;
    network: string;
    name: string;
    run: number;
    date: Day;
    setAt: number;
  };
  conditionUses: { jobId: number; holderId: number; lockKey: string; conditionId: number | null; exclusive: 0 | 1 };
  conditionNeeds: {
    owner: string;
    network: string;
    name: string;
    runId: number;
    firstRun: number;
    lastRun: number;
    firstDate: string;
    lastDate: string;
  };
  queueWatches: { topic: string; jobId: number };
  resources: {
    id: Generated<number>;
    name: string;
    type: Resource["type"];
    quantity: number;
    definedQuantity: number;
    askAt: number | null;
    problem: string | null;
  };
  allocations: {
    id: Generated<number>;
    resource: string;
    amount: number;
    borrowed: Generated<number>;
    hold: Hold;
    taken: 0 | 1;
    shortTerm: 0 | 1;
    runId: number | null;
    owner: string;
    network: string;
    run: number;
    job: string | null;
    takenAt: number;
  };
  resourceWaits: { id: Generated<number>; jobId: number; resource: string; amount: number };
  variables: { node: string; name: string; value: string; setAt: number; setBy: string; writers: string | null };
  services: {
    id: Generated<number>;
    owner: string;
    name: string;
    runId: number;
    jobId: number;
    attempt: number;
    startedAt: number;
    stopGraceMs: number | null;
  };
  mail: SubjectColumns & {
    id: Generated<number>;
    mailbox: string;
    at: number;
    text: string;
    jobId: number | null;
    request: string | null;
    confirmedBy: string | null;
  };
  outbox: SubjectColumns & {
    id: Generated<number>;
    kind: string;
    queuedAt: number;
    dueAt: number | null;
    tries: Generated<number>;
    lastError: string | null;
    task: string;
  };
  masterValues: {
    owner: string;
    symbolTable: string;
    name: string;
    value: string;
    given: 0 | 1;
    replaces: string;
    writers: string | null;
  };
  durations: { owner: string; network: string; job: string; recent: string };
  openJobs: { owner: string; state: JobState; count: number };
  answers: { runId: number; key: string; value: string; writers: string | null };
  exposures: { runId: number; symbolTable: string; name: string; inherited: string | null };
  trash: { id: Generated<number>; folder: string; node: string | null };
  nodes: {
    id: Generated<number>;
    name: string;
    seenAt: number | null;
    problem: string | null;
    failures: Generated<number>;
    probeAt: number | null;
    probing: Generated<0 | 1>;
    loggedOff: Generated<0 | 1>;
    loggedOnAt: number | null;
    user: string | null;
    password: string | null;
  };
  monitor: {
    id: number;
    held: 0 | 1;
    lastSeenAt: number | null;
    leaptBackFrom: number | null;
    distrustedAt: number | null;
    cleanUpAt: number | null;
    cleanUpStage: number;
    cleanUpCursor: number;
    cleanUpCount: number;
  };
  log: SubjectColumns & { id: Generated<number>; at: number; user: string; code: string; text: string };
}

export type Row<Table extends keyof Tables> = Selectable<Tables[Table]>;

import type { Recovery } from "../../definitions/kinds/actions.ts";
import type { PlacedAction } from "../../definitions/kinds/end-of-job.ts";
import type { Found } from "../../end-of-job/searches.ts";
import type { Message } from "../../messages/message.ts";
import type { JobState, RunningStep, Step, WaitingStep } from "../../store/engine/state-names.ts";
import type { JobRow, RunJob } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { durationMs } from "../../time/duration.ts";

/** Who may start a job again that ends not ok: its own retry or recovery, only its caller's, or only a person. */
export type Restart = "own" | "caller" | "person";

/** Why a running job was asked to stop. */
export interface Stop {
  readonly reason: Message;
  readonly atMs: number;
  readonly restart: Restart;
}

/** What is to happen should a recovery fail. */
export interface Fallback {
  readonly rest: readonly PlacedAction[];
  readonly found: Found;
}

/** Kept with the failed job while its recovery is under way. */
export interface OngoingRecovery extends Fallback {
  readonly recover: Recovery;
  readonly reason: string;
  /** The recovery network's run. */
  readonly runId?: number;
  /** The recovery job's result, once that job has gone on to serve another. */
  readonly hasHelped?: boolean;
}

/** The monitor has a step to take for the job, or else the job sleeps until an event or a time. */
export type Progress<JobStep extends Step> =
  | { readonly step: JobStep; readonly waitsFor: null; readonly wakeAt: null }
  | { readonly step: null; readonly waitsFor: string | null; readonly wakeAt: number | null };

interface Pending {
  /** The time of its next retry or cycle. */
  readonly notBeforeAt: number | null;
  readonly recovery: OngoingRecovery | null;
}

/** A job's state, with all that only a job in that state has. */
export type JobStatus =
  | { readonly state: "standby" }
  | ({ readonly state: "waiting" } & Pending &
      Progress<WaitingStep> &
      Pick<JobRow, "factsHeldAt" | "clearedJcl" | "readyAt">)
  | ({ readonly state: "held" } & Pending)
  | ({ readonly state: "running"; readonly startedAt: number; readonly stop: Stop | null } & Progress<RunningStep> &
      Pick<JobRow, "timeoutAt" | "overdueAt">)
  | { readonly state: "ok"; readonly endCode: string | null }
  | { readonly state: "deactivated"; readonly endCode: string | null }
  | {
      readonly state: "not-ok";
      readonly endCode: string | null;
      /** Only a person may restart it. */
      readonly halted: 0 | 1;
      /** Its sub-network, or one of its copies, has been mended. */
      readonly step: "check" | null;
    };

/** The columns of the states that a job is not in. */
export const NO_STATUS = {
  step: null,
  waitsFor: null,
  wakeAt: null,
  factsHeldAt: null,
  clearedJcl: null,
  readyAt: null,
  notBeforeAt: null,
  recovery: null,
  stop: null,
  timeoutAt: null,
  overdueAt: null,
  endCode: null,
  halted: 0,
} as const;

/** What a job has in every state. */
export type JobDetails = Readonly<Omit<JobRow, keyof typeof NO_STATUS | "state" | "definition">> & {
  readonly definition: RunJob;
  readonly run: Run;
};

/** A job of a run, as it was when it was read. Whatever changes it returns it anew. */
export type ActiveJob = JobDetails & JobStatus;

export type JobIn<State extends JobState> = JobDetails & Extract<JobStatus, { state: State }>;
export type WaitingJob = JobIn<"waiting">;
export type RunningJob = JobIn<"running">;

export function subjectOf({ run, name }: JobDetails): { owner: string; network: string; run: number; job: string } {
  return { owner: run.owner, network: run.network, run: run.run, job: name };
}

export function isIn<State extends JobState>(job: ActiveJob, ...states: State[]): job is ActiveJob & JobIn<State> {
  return states.some((state) => state === job.state);
}

/** It does nothing more unless it is asked to. */
export function hasEnded({ state }: Pick<JobRow, "state">): boolean {
  return state !== "waiting" && state !== "held" && state !== "running";
}

export function stepOf(job: ActiveJob): Step | null {
  return "step" in job ? job.step : null;
}

export function graceMsOf({ definition }: JobDetails): number {
  return durationMs(definition.killAfter ?? "10s");
}

/** The jobs that can be in a step. */
export type JobInStep<JobStep extends Step> =
  | (JobStep extends WaitingStep ? WaitingJob : never)
  | (JobStep extends RunningStep ? RunningJob : never)
  | (JobStep extends "check" ? JobIn<"not-ok"> : never);

export function isInStep<JobStep extends Step>(job: ActiveJob, step: JobStep): job is JobInStep<JobStep> {
  return stepOf(job) === step;
}

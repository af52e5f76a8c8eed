import type { JobState, RunningStep, Step, WaitingStep } from "../../store/engine/state-names.ts";
import type { JobRow } from "../../store/queries/jobs.ts";
import { definitionOf, jobById, jobByName, jobIdsInStep, jobsInState, jobsOfRun } from "../../store/queries/jobs.ts";
import { jobAtPosition } from "../../store/queries/jobs-in-bulk.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { RunDetails } from "../../store/queries/states.ts";
import { updateJobRow, updateRunRow } from "../../store/queries/states.ts";
import type { ActiveJob, JobDetails, JobIn, JobStatus, Progress, RunningJob, WaitingJob } from "./job.ts";
import { alarmOf } from "./job-alarm.ts";
import type { Work } from "./work.ts";

/* Between a job in memory and its row. Nothing here changes a state; that is `life-cycle/`. */

/** How many jobs one phase takes in one cycle, so that requests and ended jobs get their turn. */
export const JOBS_PER_PHASE = 500;

export function toActiveJob(work: Work, row: JobRow): ActiveJob {
  return { ...detailsOf(row), definition: definitionOf(row), run: work.run(row.runId), ...statusOf(row) };
}

/** The job or row without what belongs to its state. */
export function detailsOf(job: Omit<JobDetails, "definition" | "run">): Omit<JobDetails, "definition" | "run"> {
  const { id, runId, name, message, attempt, ticket, generated, jcl, node, consumed, cycles, tries, nextStart } = job;
  const { startedAt, endedAt, earliestStartAt, latestStartAt, deadlineAt, alarmAt, late, warned, overdue } = job;
  const { subRunId, servesJobId, copiesStarted, askedStartAt } = job;
  // biome-ignore format: a list of names
  return {
    id, runId, name, message, attempt, ticket, generated, jcl, node, consumed, cycles, tries, nextStart, startedAt,
    endedAt, earliestStartAt, latestStartAt, deadlineAt, alarmAt, late, warned, overdue, subRunId, servesJobId,
    copiesStarted, askedStartAt,
  };
}

function statusOf(row: JobRow): JobStatus {
  const { state, step, notBeforeAt, endCode } = row;
  switch (state) {
    case "standby":
      return { state };
    case "waiting": {
      const { factsHeldAt, clearedJcl, readyAt } = row;
      return {
        state,
        ...progressOf<WaitingStep>(row),
        notBeforeAt,
        recovery: parsed(row.recovery),
        factsHeldAt,
        clearedJcl,
        readyAt,
      };
    }
    case "held":
      return { state, notBeforeAt, recovery: parsed(row.recovery) };
    case "running": {
      const { startedAt, timeoutAt, overdueAt } = row;
      return {
        state,
        ...progressOf<RunningStep>(row),
        startedAt: startedAt ?? 0,
        stop: parsed(row.stop),
        timeoutAt,
        overdueAt,
      };
    }
    case "not-ok":
      return { state, endCode, halted: row.halted, step: step && "check" };
    default:
      return { state, endCode };
  }
}

function progressOf<JobStep extends Step>({ step, waitsFor, wakeAt }: JobRow): Progress<JobStep> {
  return step === null ? asleep(waitsFor, wakeAt) : inStep(step as JobStep);
}

function parsed<Value>(json: string | null): Value | null {
  return json === null ? null : (JSON.parse(json) as Value);
}

export function inStep<const JobStep extends Step>(step: JobStep): { step: JobStep; waitsFor: null; wakeAt: null } {
  return { step, waitsFor: null, wakeAt: null };
}

export function asleep(topic: string | null, untilMs: number | null = null): Extract<Progress<Step>, { step: null }> {
  return { step: null, waitsFor: topic, wakeAt: untilMs };
}

const JSON_FIELDS = ["definition", "recovery", "stop"];

export function columnsOf(fields: object): Record<string, unknown> {
  const columns: Record<string, unknown> = { ...fields };
  for (const key of JSON_FIELDS) if (columns[key]) columns[key] = JSON.stringify(columns[key]);
  return columns;
}

export function findJob(work: Work, id: number): ActiveJob | undefined {
  const row = jobById(work.store, { id });
  return row && toActiveJob(work, row);
}

/** The job as it is now, after something that may have changed it. */
export function reread(work: Work, { id }: Pick<JobDetails, "id">): ActiveJob {
  const job = findJob(work, id);
  if (!job) throw new Error(`job ${id} is not stored`);
  return job;
}

export function jobNamed(work: Work, runId: number, name: string): ActiveJob | undefined {
  const row = jobByName(work.store, { runId, name });
  return row && toActiveJob(work, row);
}

export function allJobs(work: Work, run: Pick<Run, "id">): ActiveJob[] {
  return jobsOfRun(work.store, { runId: run.id }).map((row) => toActiveJob(work, row));
}

export function jobsIn<State extends JobState>(work: Work, run: Run, state: State): JobIn<State>[] {
  return jobsInState(work.store, { runId: run.id, state }).map((row) => toActiveJob(work, row) as JobIn<State>);
}

const LARGE_RUN_JOBS = 2000;

/** Reading all of its jobs would hold the monitor up. */
export function isLargeRun({ store }: Pick<Work, "store">, { id: runId }: Pick<Run, "id">): boolean {
  return jobAtPosition(store, { runId, position: LARGE_RUN_JOBS }) !== undefined;
}

export function hasJobsIn(work: Work, ...steps: Step[]): boolean {
  return steps.some((step) => jobIdsInStep(work.store, { step, limit: 1 }).length > 0);
}

type Fixed = "id" | "runId" | "run" | "name" | "state" | "halted" | "endCode" | "stop" | "attempt";
type NoProgress = { readonly [Key in keyof Progress<Step>]?: never };

/** What can change while a job stays in its state. Its step and what it sleeps on change only together. */
export type JobPatch<Job extends ActiveJob> = Partial<Omit<Job, Fixed | keyof Progress<Step>>> &
  (
    | NoProgress
    | ([Job] extends [WaitingJob] ? Progress<WaitingStep> : [Job] extends [RunningJob] ? Progress<RunningStep> : never)
  );

const ALARM_CAUSES = ["latestStartAt", "deadlineAt", "timeoutAt"];

/** Writes the patch, and keeps the job's alarm in step with it. */
export function updateJob<Job extends ActiveJob>(work: Work, job: Job, patch: NoInfer<JobPatch<Job>>): Job {
  const changed: Job = { ...job, ...patch };
  const alarm = !("alarmAt" in patch) && ALARM_CAUSES.some((key) => key in patch) && { alarmAt: alarmOf(changed) };
  updateJobRow(work.store, job.id, job.state, { ...columnsOf(patch), ...alarm });
  work.touchedRuns.add(job.runId);
  return alarm ? { ...changed, ...alarm } : changed;
}

/** Has the monitor look at a waiting job again, whatever it was about to do. */
export function recheckJob(work: Work, job: ActiveJob): void {
  if (job.state === "waiting")
    updateJob<WaitingJob>(work, job, { ...inStep("check"), factsHeldAt: null, clearedJcl: null });
}

export function updateRun(work: Work, run: Run, patch: Omit<RunDetails, "definition">): void {
  updateRunRow(work.store, run.id, patch);
  work.noteChange(run, patch);
}

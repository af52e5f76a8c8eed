import { z } from "zod";
import { formatAddress } from "../../definitions/base/names.ts";
import { LOCAL_NODE } from "../../definitions/kinds/node.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { hasEnded } from "../../monitor/core/job.ts";
import type { Work } from "../../monitor/core/work.ts";
import { type Expectation, ExpectedEnds } from "../../monitor/explain/expected-ends.ts";
import { jobsAndSetters } from "../../monitor/explain/setters.ts";
import { JOB_STATES, ORIGINS, RUN_STATES } from "../../store/engine/state-names.ts";
import { findAttempt } from "../../store/queries/attempts.ts";
import { type JobRow, jobsOfRun } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { isoTime } from "../../time/zoned-time.ts";

export const instant = z.iso.datetime();

const jobViewSchema = z.object({
  name: z.string(),
  state: z.enum(JOB_STATES),
  exitCode: z.int().nullable(),
  signal: z.string().nullable(),
  message: z.string(),
  attempt: z.int(),
  startedAt: instant.nullable(),
  endedAt: instant.nullable(),
  elapsedMs: z.int().nullable(),
  cpuMs: z.int().nullable(),
  earliestStart: instant.nullable(),
  latestStart: instant.nullable(),
  deadline: instant.nullable(),
  late: z.boolean(),
  willBeLate: z.boolean().describe("It has been reported that its deadline cannot be met."),
  expectedEnd: instant.nullable().describe("The earliest that it can end, by the usual times of the jobs up to it."),
  overdue: z.boolean().describe("Its attempt is, or was, far over its usual time."),
  node: z.string().nullable().describe("Where it has started, or is to start again."),
  subRun: z.string().nullable().describe("The address of its sub-network's run."),
});

export const runSummarySchema = z.object({
  owner: z.string(),
  network: z.string(),
  run: z.int(),
  date: z.iso.date(),
  state: z.enum(RUN_STATES),
  version: z.string().nullable(),
  origin: z.enum(ORIGINS),
  activatedBy: z.string(),
  activatedAt: instant,
  scheduledAt: instant.nullable(),
  deadline: instant.nullable(),
  late: z.boolean(),
  willBeLate: z.boolean(),
  held: z.boolean(),
  waitsForSymbols: z.boolean(),
  endedAt: instant.nullable(),
});

export const runViewSchema = runSummarySchema.extend({ expectedEnd: instant.nullable(), jobs: z.array(jobViewSchema) });

export type JobView = z.output<typeof jobViewSchema>;
export type RunSummary = z.output<typeof runSummarySchema>;
export type RunView = z.output<typeof runViewSchema>;

export function runSummary(run: Run): RunSummary {
  return {
    owner: run.owner,
    network: run.network,
    run: run.run,
    date: run.date,
    state: run.state,
    version: run.definition.version ?? null,
    origin: run.origin,
    activatedBy: run.activatedBy,
    activatedAt: isoTime(run.activatedAt),
    scheduledAt: isoTime(run.scheduledAt),
    deadline: isoTime(run.deadlineAt),
    late: run.late === 1,
    willBeLate: run.warned === 1 && run.endedAt === null,
    held: run.held === 1,
    waitsForSymbols: run.awaits === "symbols",
    endedAt: isoTime(run.endedAt),
  };
}

export function runView(work: Work, run: Run): RunView {
  const ends = run.endedAt === null ? new ExpectedEnds(work) : undefined;
  const told = (expected: Expectation | undefined): string | null =>
    expected?.root && expected.isFounded ? isoTime(expected.endMs) : null;
  const jobs: (JobRow | ActiveJob)[] = ends
    ? jobsAndSetters(work, run.id).jobs
    : jobsOfRun(work.store, { runId: run.id });
  const views = jobs.map((job) => jobView(work, job, "run" in job && !hasEnded(job) ? told(ends?.ofJob(job)) : null));
  return { ...runSummary(run), expectedEnd: told(ends?.ofRun(run.id)), jobs: views };
}

export function jobView(work: Work, job: JobRow | ActiveJob, expectedEnd: string | null): JobView {
  const { id, name, state, message, attempt, startedAt, endedAt } = job;
  const subRun = job.subRunId === null ? undefined : work.findRun(job.subRunId);
  const last = startedAt === null ? undefined : findAttempt(work.store, { jobId: id, attempt });
  return {
    name,
    state,
    exitCode: last?.exitCode ?? null,
    signal: last?.signal ?? null,
    message,
    attempt,
    startedAt: isoTime(startedAt),
    endedAt: isoTime(endedAt),
    elapsedMs: startedAt !== null && endedAt !== null ? endedAt - startedAt : null,
    cpuMs: last?.cpuMs ?? null,
    earliestStart: isoTime(job.earliestStartAt),
    latestStart: isoTime(job.latestStartAt),
    deadline: isoTime(job.deadlineAt),
    late: job.late === 1,
    willBeLate: job.warned === 1 && state !== "ok",
    expectedEnd,
    overdue: job.overdue === 1,
    node: last ? (job.node ?? LOCAL_NODE) : null,
    subRun: subRun ? formatAddress(subRun) : null,
  };
}

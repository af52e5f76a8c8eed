import type { Run } from "../../store/queries/runs.ts";
import { MINUTE_MS } from "../../time/duration.ts";
import { findJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import type { Expectation, ExpectedEnds } from "./expected-ends.ts";
import { describeRoot } from "./expected-ends.ts";
import { jobsAndSetters } from "./setters.ts";

const MAX_JOBS_OF_BASIS = 20;

/** While a run does not change, its expected ends recede only as time passes, or as those of these jobs do. */
export interface Basis {
  readonly atMs: number;
  readonly slackMs: number;
  /** The ids of the jobs that depend on something outside the run, with their expected ends. */
  readonly endsMs: readonly (readonly [number, number])[];
}

/** A deadline that can no longer be met, or can be met again. Without a job it is the run's. */
export interface Turn {
  readonly jobId?: number;
  readonly miss?: { readonly deadlineMs: number; readonly endMs: number; readonly cause: string } | undefined;
}

export interface Assessment {
  /** The least time to spare. Nothing if there is no deadline left to watch. */
  readonly slackMs?: number | undefined;
  readonly jobCount: number;
  readonly turns: readonly Turn[];
  readonly basis?: Basis | undefined;
}

/** It only reads, and looks at every job. */
export function assessDeadlines(work: Work, run: Run, ends: ExpectedEnds): Assessment {
  const { nowMs } = work;
  const { jobs } = jobsAndSetters(work, run.id);
  const turns: Turn[] = [];
  let slackMs = Infinity;
  const watch = (
    { deadlineAt: deadlineMs, warned }: Pick<Run, "deadlineAt" | "warned">,
    expect: () => Expectation,
    which: Turn,
  ): void => {
    if (deadlineMs === null || deadlineMs <= nowMs) return;
    const { endMs, root } = expect();
    const isMissed = root !== undefined && endMs > deadlineMs;
    if (root) slackMs = Math.min(slackMs, isMissed ? MINUTE_MS : deadlineMs - endMs);
    if (isMissed !== (warned === 1))
      turns.push({
        ...which,
        miss: isMissed ? { deadlineMs, endMs, cause: describeRoot(work, root, run) } : undefined,
      });
  };
  for (const job of jobs) watch(job, () => ends.ofJob(job), { jobId: job.id });
  watch(run, () => ends.ofRun(run.id), {});
  if (slackMs === Infinity) return { jobCount: jobs.length, turns };
  const dependents = jobs.filter(({ id }) => ends.dependOnOthers.has(id));
  const endsMs = dependents.map((job) => [job.id, ends.ofJob(job).endMs] as const);
  return {
    slackMs,
    jobCount: jobs.length,
    turns,
    basis: endsMs.length <= MAX_JOBS_OF_BASIS ? { atMs: nowMs, slackMs, endsMs } : undefined,
  };
}

/** For a run that has not changed since: how much time it has to spare at least. */
export function slackLeftMs(work: Work, { atMs, slackMs, endsMs }: Basis, ends: ExpectedEnds): number {
  const shifts = endsMs.map(([id, endMs]) => {
    const job = findJob(work, id);
    return job ? ends.ofJob(job).endMs - endMs : Infinity;
  });
  return slackMs - Math.max(Math.abs(work.nowMs - atMs), ...shifts);
}

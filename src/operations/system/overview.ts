import { z } from "zod";
import { fields, flag, namePattern, oneOf } from "../../definitions/base/values.ts";
import type { Histogram } from "../../monitor/core/timings.ts";
import { reachOf } from "../../monitor/rights/actor.ts";
import type { Reach } from "../../store/engine/filters.ts";
import { JOB_STATES, type JobState } from "../../store/engine/state-names.ts";
import type { Store } from "../../store/engine/store.ts";
import {
  countLateJobs,
  countOpenJobs,
  lateRuns,
  listJobRows,
  missedStarts,
  outboxLength,
} from "../../store/queries/overview.ts";
import { DAY_MS, SECOND_MS } from "../../time/duration.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { listLimit, networkFilter } from "../base/find.ts";
import { operation } from "../base/operation.ts";
import { narrowed } from "../base/rights.ts";
import { instant, runSummary, runSummarySchema } from "../base/run-views.ts";
import { logEntry, logEntrySchema } from "./log.ts";

export const listJobs = operation({
  summary: "List active jobs, the newest run first",
  input: fields({
    ...networkFilter,
    job: namePattern.optional(),
    state: oneOf(...JOB_STATES).optional(),
    late: flag.optional().describe("Only those that are late and have not ended."),
    open: flag.optional().describe("Only of runs that have not ended, or are not ok."),
    limit: listLimit,
  }),
  output: z.object({
    jobs: z.array(
      z.object({
        owner: z.string(),
        network: z.string(),
        run: z.int(),
        date: z.iso.date(),
        job: z.string(),
        state: z.enum(JOB_STATES),
        message: z.string(),
        startedAt: instant.nullable(),
        endedAt: instant.nullable(),
        deadline: instant.nullable(),
        late: z.boolean(),
        overdue: z.boolean(),
      }),
    ),
  }),
  run: ({ monitor, actor }, filter) => ({
    jobs: listJobRows(monitor.store, narrowed(actor, filter)).map(({ deadlineAt, ...row }) => ({
      ...row,
      startedAt: isoTime(row.startedAt),
      endedAt: isoTime(row.endedAt),
      deadline: isoTime(deadlineAt),
      late: row.late === 1,
      overdue: row.overdue === 1,
    })),
  }),
});

const countFields = {
  jobs: z.record(z.enum(JOB_STATES), z.int()).describe("Of runs that have not ended, or are not ok."),
  lateJobs: z.int(),
};

function counts(store: Store, reach: Reach): { jobs: Record<JobState, number>; lateJobs: number } {
  const rows = countOpenJobs(store, reach);
  const jobs = JOB_STATES.map((state) => [
    state,
    rows.reduce((sum, row) => sum + (row.state === state ? row.count : 0), 0),
  ]);
  return { jobs: Object.fromEntries(jobs), lateJobs: countLateJobs(store, reach) };
}

export const overview = operation({
  summary: "Whether the batch is all right: jobs by state, late runs, and the starts missed within a day",
  input: fields({ limit: listLimit }),
  output: z.object({ ...countFields, lateRuns: z.array(runSummarySchema), missedStarts: z.array(logEntrySchema) }),
  run({ monitor, actor }, { limit }) {
    const work = monitor.view();
    const reach = reachOf(actor);
    return {
      ...counts(work.store, reach),
      lateRuns: lateRuns(work.store, reach, limit).map(({ id }) => runSummary(work.run(id))),
      missedStarts: missedStarts(work.store, reach, work.nowMs - DAY_MS, limit).map(logEntry),
    };
  },
});

const histogramSchema = z.object({
  count: z.int(),
  sumSeconds: z.number(),
  buckets: z.array(z.object({ upToSeconds: z.number(), count: z.int() })),
});

function inSeconds({ count, sumMs, buckets }: Histogram): z.output<typeof histogramSchema> {
  return {
    count,
    sumSeconds: sumMs / SECOND_MS,
    buckets: buckets.map((bucket) => ({ upToSeconds: bucket.boundMs / SECOND_MS, count: bucket.count })),
  };
}

export const metrics = operation({
  summary: "The figures of /metrics, over all owners",
  input: fields({}),
  output: z.object({
    ...countFields,
    outbox: z.int(),
    working: z.boolean(),
    cycle: histogramSchema,
    submissionDelay: histogramSchema,
  }),
  run: ({ monitor }) => ({
    ...counts(monitor.store, "all"),
    outbox: outboxLength(monitor.store),
    working: !monitor.hindrance,
    cycle: inSeconds(monitor.timings.cycle),
    submissionDelay: inSeconds(monitor.timings.submissionDelay),
  }),
});

import { z } from "zod";
import { instant, runViewSchema } from "../base/run-views.ts";

const ofRun = { owner: z.string(), network: z.string(), run: z.int(), date: z.iso.date() };

const stepSchema = z.object({
  ...ofRun,
  job: z.string(),
  startedAt: instant,
  endedAt: instant,
  waitedFor: z
    .object({ kind: z.string(), name: z.string(), ms: z.int() })
    .nullable()
    .describe("The last thing that kept it from starting, and for how long."),
});

const deadlineSchema = z.object({
  ...ofRun,
  job: z.string().nullable().describe("Null for the run's own deadline."),
  deadline: instant,
  endedAt: instant.nullable().describe("Null if it does not end ok."),
  missed: z.boolean(),
  lateByMs: z.int().nullable().describe("Negative where there is time to spare."),
  resources: z.array(z.string()).describe("Those that the critical path waits for."),
  criticalPath: z.array(stepSchema),
});

export const ASSUMPTION_KINDS = [
  "state",
  "condition",
  "file",
  "routine",
  "mailbox",
  "value",
  "check",
  "node",
  "duration",
] as const;

const assumptionSchema = z.object({
  kind: z.enum(ASSUMPTION_KINDS),
  owner: z.string().nullable(),
  network: z.string().nullable(),
  job: z.string().nullable(),
  text: z.string(),
});

const jobEnd = z.object({ state: z.string(), startedAt: instant.nullable(), endedAt: instant.nullable() }).nullable();
const deadlineEnd = deadlineSchema.pick({ missed: true, lateByMs: true }).nullable();

export const forecastSchema = z.object({
  from: z.iso.date(),
  to: z.iso.date(),
  timezone: z.string().describe("The one that its runs share, else the settings'."),
  runs: z.array(
    runViewSchema.extend({
      jobs: z.array(
        runViewSchema.shape.jobs.element.extend({
          firstStartedAt: instant.optional().describe("Where it has several attempts."),
        }),
      ),
    }),
  ),
  deadlines: z.array(deadlineSchema),
  stuck: z
    .array(
      z.object({
        ...ofRun,
        job: z.string(),
        reason: z.string(),
        isRoot: z.boolean().describe("It does not merely wait for another that is stuck."),
      }),
    )
    .describe("Jobs that never start."),
  missedStarts: z.array(z.object({ owner: z.string(), network: z.string(), text: z.string() })),
  resources: z.array(
    z.object({
      name: z.string(),
      quantity: z.number(),
      peak: z.number(),
      peakAt: instant.nullable(),
      waits: z.int(),
      waitedMs: z.int(),
    }),
  ),
  assumptions: z.array(assumptionSchema),
  difference: z
    .object({
      jobs: z.array(
        z.object({
          ...ofRun,
          job: z.string(),
          before: jobEnd,
          after: jobEnd,
          shiftMs: z.int().nullable().describe("Of its end."),
        }),
      ),
      deadlines: z.array(z.object({ ...ofRun, job: z.string().nullable(), before: deadlineEnd, after: deadlineEnd })),
    })
    .optional()
    .describe("With a what-if: what differs from the plain forecast. All else is the what-if's."),
});

export type Forecast = z.output<typeof forecastSchema>;
export type Deadline = Forecast["deadlines"][number];
export type PathStep = Deadline["criticalPath"][number];
export type Assumption = Forecast["assumptions"][number];
export type Difference = NonNullable<Forecast["difference"]>;

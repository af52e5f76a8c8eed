import { appliesOn, calendarOf } from "../../calendar/resolve-schedule.ts";
import { frameInstantMs } from "../../calendar/time-frame.ts";
import { unlessGap, Workdays } from "../../calendar/workdays.ts";
import { isOfNetwork, isOfRun, referenceOf } from "../../conditions/condition-name.ts";
import { conditionInputs, conditionOutputs } from "../../conditions/job-links.ts";
import { type Instances, instancesOf } from "../../definitions/base/condition-reference.ts";
import type { Catalog } from "../../definitions/kinds/definition.ts";
import type { Job } from "../../definitions/kinds/job.ts";
import type { FrameTime } from "../../definitions/kinds/time-frame.ts";
import { instancesKey, type RunJob } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { Day } from "../../time/days.ts";
import type { Work } from "../core/work.ts";
import { earlierRunNumber } from "./run-numbers.ts";

export interface PreparedJob {
  readonly definition: RunJob;
  readonly earliestStartAt: number | null;
  readonly latestStartAt: number | null;
  readonly deadlineAt: number | null;
}

/** Nothing starts before `startAtMs`. With `ignoreTimeFrames`, no other time counts. */
export interface Timing {
  readonly startAtMs?: number | undefined;
  readonly ignoreTimeFrames?: boolean | undefined;
}

/** Turns what a run's definitions say relative to its business date into dates, run numbers and instants. */
export class JobPreparer {
  private readonly workdays: Workdays;

  constructor(
    private readonly work: Work,
    private readonly run: Run,
    private readonly catalog: Catalog,
    private readonly options: Timing,
  ) {
    this.workdays = new Workdays(calendarOf(catalog, run.definition));
  }

  instant(time: FrameTime | undefined): number | null {
    const { date, timezone } = this.run;
    return time && !this.options.ignoreTimeFrames ? frameInstantMs(time, date, timezone, this.workdays) : null;
  }

  /** Throws a CalendarGap if the calendar cannot say what the job needs to know. */
  prepare(master: Job): PreparedJob {
    const { run, catalog } = this;
    const due = appliesOn(catalog, run.definition, master, run.date);
    const inputs = master.inputs?.filter((input) => appliesOn(catalog, run.definition, input, run.date));
    const job: RunJob = due ? { ...master, inputs } : asTemporaryDummy({ ...master, inputs }, run);
    const cyclicUntilMs = this.cyclicUntilMs(job);
    const latestMs = Math.min(
      (due && this.instant(job.latestStart)) || Infinity,
      (!this.options.ignoreTimeFrames && cyclicUntilMs) || Infinity,
    );
    return {
      definition: { ...job, instances: this.resolveReferences(job), cyclicUntilMs },
      earliestStartAt: this.earliestStartAt(job),
      latestStartAt: due && latestMs < Infinity ? latestMs : null,
      deadlineAt: due ? this.instant(job.deadline) : null,
    };
  }

  /** What stands in a run for a job that met a calendar gap: its place among the other jobs, and no times. */
  unprepared(job: Job): PreparedJob {
    const { startAtMs, ignoreTimeFrames } = this.options;
    const placed = { ...job, inputs: inputsWithinRun(job, this.run) };
    const instances = unlessGap(
      () => this.resolveReferences(placed),
      () => undefined,
    );
    const definition = { ...placed, instances, unprepared: { job, startAtMs, ignoreTimeFrames } };
    return { definition, earliestStartAt: null, latestStartAt: null, deadlineAt: null };
  }

  earliestStartAt({ temporaryDummy, earliestStart }: RunJob): number | null {
    const starts = [
      this.instant(this.run.definition.earliestStart),
      temporaryDummy ? null : this.instant(earliestStart),
    ];
    const earliestMs = Math.max(...[...starts, this.options.startAtMs].map((ms) => ms ?? -Infinity));
    return earliestMs === -Infinity ? null : earliestMs;
  }

  /** Without this time a cyclic job might never end, so it counts even where time frames are ignored. */
  private cyclicUntilMs({ cyclic, latestStart }: Job): number | undefined {
    const until = cyclic && (cyclic.until ?? (cyclic.count ? undefined : latestStart));
    return until ? frameInstantMs(until, this.run.date, this.run.timezone, this.workdays) : undefined;
  }

  resolveReferences(job: Job): Record<string, Instances> | undefined {
    const { run } = this;
    const mentions = [...conditionInputs(job), ...conditionOutputs(job).filter((output) => output.reset)];
    const entries = mentions
      .filter((mention) => !isOfRun(mention, run))
      .map((mention): [string, Instances] => [
        instancesKey(mention, run),
        instancesOf(referenceOf(mention, run), {
          date: run.date,
          isOwnNetwork: isOfNetwork(mention, run),
          earlierRun: (back) => earlierRunNumber(this.work, run, back),
          previousWorkday: (): Day => this.workdays.add(run.date, -1),
        }),
      ]);
    return entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }
}

function inputsWithinRun({ inputs }: RunJob, run: Run): RunJob["inputs"] {
  return inputs?.flatMap((input) =>
    "condition" in input && isOfRun(input, run) && !input.absent ? { condition: input.condition } : [],
  );
}

/** A job that is not to run keeps its place in the run, but does not wait for what only its work would need. */
export function asTemporaryDummy(job: RunJob, run: Run): RunJob {
  return { ...job, inputs: inputsWithinRun(job, run), temporaryDummy: true };
}

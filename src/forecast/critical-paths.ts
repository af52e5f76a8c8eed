import type { NetworkName } from "../conditions/condition-name.ts";
import type { Work } from "../monitor/core/work.ts";
import type { Deadline, PathStep } from "../operations/reports/forecast-result.ts";
import { jobById } from "../store/queries/jobs.ts";
import { isoTime } from "../time/zoned-time.ts";
import type { Recorder } from "./recorder.ts";

const MAX_STEPS_OF_A_PATH = 1000;
/** Where every job of a long chain has a deadline, the paths grow with the square of its length. */
const MAX_STEPS_IN_ALL = 200_000;

/** Walks back from a job through the ends that let each one start: of a predecessor, or of the holder of a resource or slot. */
export class CriticalPaths {
  private readonly steps = new Map<number, PathStep | undefined>();
  private stepsLeft = MAX_STEPS_IN_ALL;

  constructor(
    private readonly work: Work,
    private readonly recorder: Recorder,
    private readonly mayShow: (network: NetworkName) => boolean,
  ) {}

  to(jobId: number | undefined): Pick<Deadline, "criticalPath" | "resources"> {
    const [path, seen] = [[] as PathStep[], new Set<number>()];
    for (
      let id = this.within(jobId);
      id !== undefined && !seen.has(id);
      id = this.within(this.recorder.beginnings.get(id)?.afterJobId)
    ) {
      if (seen.add(id).size > MAX_STEPS_OF_A_PATH || this.stepsLeft-- <= 0) break;
      const step = this.steps.getOrInsertComputed(id, (one) => this.stepOf(one));
      if (step) path.push(step);
    }
    const resources = new Set(
      path.flatMap(({ waitedFor }) => (waitedFor?.kind === "resource" && waitedFor.ms > 0 ? waitedFor.name : [])),
    );
    return { criticalPath: path.reverse(), resources: [...resources] };
  }

  /** A sub-network's job ends with the last job of that run. */
  private within(id: number | undefined): number | undefined {
    const subRunId = id === undefined ? undefined : jobById(this.work.store, { id })?.subRunId;
    return (subRunId && this.within(this.recorder.lastEndedOfRun.get(subRunId))) || id;
  }

  private stepOf(id: number): PathStep | undefined {
    const job = jobById(this.work.store, { id });
    if (!job || !this.mayShow(this.work.run(job.runId))) return undefined;
    const { owner, network, run, date } = this.work.run(job.runId);
    const { atMs = job.startedAt ?? job.endedAt ?? 0, waitedFor = null } = this.recorder.beginnings.get(id) ?? {};
    return {
      owner,
      network,
      run,
      date,
      job: job.name,
      startedAt: isoTime(atMs),
      endedAt: isoTime(job.endedAt ?? atMs),
      waitedFor,
    };
  }
}

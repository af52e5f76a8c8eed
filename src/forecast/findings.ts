import { LOCAL_NODE } from "../definitions/kinds/node.ts";
import { timezoneOf } from "../definitions/kinds/settings.ts";
import { hasRight } from "../definitions/kinds/user.ts";
import { catalogue } from "../messages/catalogue.ts";
import { toActiveJob } from "../monitor/core/job-rows.ts";
import type { Work } from "../monitor/core/work.ts";
import { jobBehind, traceWait } from "../monitor/explain/trace-wait.ts";
import { resourceWaits, units } from "../monitor/resources/resources.ts";
import type { Actor } from "../monitor/rights/actor.ts";
import { reaches } from "../monitor/rights/actor.ts";
import { unmetPrerequisites } from "../monitor/waiting/prerequisites.ts";
import { jobView, runSummary } from "../operations/base/run-views.ts";
import type { ForecastRequest } from "../operations/reports/forecast-request.ts";
import {
  ASSUMPTION_KINDS,
  type Assumption,
  type Deadline,
  type Forecast,
} from "../operations/reports/forecast-result.ts";
import { definitionOf, type JobRow, jobsOfRun } from "../store/queries/jobs.ts";
import { allResources } from "../store/queries/resources.ts";
import type { Run } from "../store/queries/runs.ts";
import { isoTime } from "../time/zoned-time.ts";
import { CriticalPaths } from "./critical-paths.ts";
import type { Recorder } from "./recorder.ts";
import { runsWithJobs } from "./set-stage.ts";
import { jobKey, UNBOUNDED_NODE } from "./stand-ins.ts";

/** Ends that come without a start. */
const NEVER_STARTED = new Set<string | null>([
  catalogue.latestStartPassed.code,
  catalogue.permanentError.code,
  catalogue.notActivated.code,
  catalogue.jclError.code,
  catalogue.symbolNotFound.code,
]);

export interface Observations {
  readonly request: ForecastRequest;
  readonly actor: Actor;
  readonly recorder: Recorder;
  isReported(run: Run): boolean;
  readonly assumptions: readonly Assumption[];
  readonly ofJobs: readonly ReadonlyMap<string, readonly Pick<Assumption, "kind" | "text">[]>[];
}

const addressOf = ({ owner, network, run, date }: Run): Pick<Run, "owner" | "network" | "run" | "date"> => ({
  owner,
  network,
  run,
  date,
});

/** Reads the forecast off the simulated monitor's state at its end. It holds only what the user reaches. */
export function findingsOf(work: Work, { request, actor, recorder, isReported, ...assumed }: Observations): Forecast {
  const { store } = work;
  const mayShow = ({ owner, network }: { owner: string | null; network: string | null }): boolean =>
    owner === null || reaches(actor, owner, network);
  const runs: Forecast["runs"] = [];
  const stuck: Forecast["stuck"] = [];
  const deadlines: (Deadline & { lastJobId: number | undefined })[] = [];
  const assumptions = assumed.assumptions.filter(mayShow);
  const [zones, told] = [new Set<string>(), new Set<string>()];

  for (const run of runsWithJobs(store)
    .map(({ id }) => work.run(id))
    .filter((one) => isReported(one) && mayShow(one))) {
    const jobs = jobsOfRun(store, { runId: run.id });
    const views = jobs.map((job) => {
      const firstMs = job.attempt > 1 ? recorder.beginnings.get(job.id)?.firstAtMs : undefined;
      return {
        ...jobView(work, job, null),
        ...(job.node === UNBOUNDED_NODE && { node: LOCAL_NODE }),
        ...(firstMs && { firstStartedAt: isoTime(firstMs) }),
      };
    });
    runs.push({ ...runSummary(run), expectedEnd: isoTime(run.endedAt), jobs: views });
    zones.add(run.timezone);
    const watch = (
      job: string | null,
      deadlineMs: number | null,
      endedMs: number | null,
      lastJobId: number | undefined,
    ): void => {
      if (deadlineMs === null) return;
      const lateByMs = endedMs === null ? null : endedMs - deadlineMs;
      const times = { deadline: isoTime(deadlineMs), endedAt: isoTime(endedMs), missed: (lateByMs ?? 1) > 0, lateByMs };
      deadlines.push({
        ...addressOf(run),
        job,
        ...times,
        resources: [],
        criticalPath: [],
        lastJobId: endedMs === null ? undefined : lastJobId,
      });
    };
    for (const job of jobs) {
      if (job.state !== "standby" && job.state !== "deactivated")
        watch(job.name, job.deadlineAt, job.state === "ok" ? job.endedAt : null, job.id);
      const cause = stuckCause(work, job, (other) => isReported(other) && mayShow(other), mayShow);
      if (cause) stuck.push({ ...addressOf(run), job: job.name, ...cause });
      const key = jobKey(run, job.name);
      if (told.has(key) || job.startedAt === null) continue;
      told.add(key);
      const notes = assumed.ofJobs.flatMap(
        (ofJob) => ofJob.get(key) ?? ofJob.get(jobKey(run, definitionOf(job).copy?.of ?? "")) ?? [],
      );
      assumptions.push(...notes.map((note) => ({ ...note, owner: run.owner, network: run.network, job: job.name })));
    }
    if (run.state !== "deactivated")
      watch(null, run.deadlineAt, run.state === "ok" ? run.endedAt : null, recorder.lastEndedOfRun.get(run.id));
  }

  const paths = new CriticalPaths(work, recorder, mayShow);
  for (const deadline of deadlines.toSorted((a, b) => Number(b.missed) - Number(a.missed)))
    Object.assign(deadline, paths.to(deadline.lastJobId));
  const [zone] = zones;
  return {
    from: request.from,
    to: request.to,
    timezone: zone && zones.size === 1 ? zone : timezoneOf({}, work.settings),
    runs,
    deadlines: deadlines.map(({ lastJobId: _, ...deadline }) => deadline),
    stuck,
    missedStarts: recorder.missedStarts.filter(mayShow),
    resources: (hasRight(actor.rights, "activePrerequisites:read") ? allResources(store) : []).map(
      ({ name, quantity }) => {
        const { peak, peakAtMs, waits, waitedMs } = recorder.usageOf(name);
        return { name, quantity: units(quantity), peak: units(peak), peakAt: isoTime(peakAtMs), waits, waitedMs };
      },
    ),
    assumptions: assumptions.sort((a, b) => ASSUMPTION_KINDS.indexOf(a.kind) - ASSUMPTION_KINDS.indexOf(b.kind)),
  };
}

function stuckCause(
  work: Work,
  row: JobRow,
  isListed: (run: Run) => boolean,
  mayShow: (network: Pick<Run, "owner" | "network">) => boolean,
): { reason: string; isRoot: boolean } | undefined {
  if (row.state === "not-ok" && row.attempt === 0 && NEVER_STARTED.has(row.endCode))
    return { reason: row.message, isRoot: true };
  if (row.state === "held") return { reason: "It is held", isRoot: true };
  const job = row.state === "waiting" ? toActiveJob(work, row) : undefined;
  if (job?.state !== "waiting") return undefined;
  const wait = unmetPrerequisites(work, job).next().value ?? resourceWaits(work, job).next().value;
  if (!wait) return { reason: row.message, isRoot: true };
  const behind = jobBehind(work, wait);
  const isRoot =
    !behind ||
    !isListed(behind.run) ||
    (behind.state !== "waiting" && behind.state !== "held" && behind.attempt > 0) ||
    (wait.kind !== "job" && behind.runId !== job.runId);
  return { reason: `Waits for ${wait.text}${isRoot ? traceWait(work, job, wait, mayShow).text : ""}`, isRoot };
}

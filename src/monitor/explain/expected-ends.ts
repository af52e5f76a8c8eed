import type { ConditionSelection, NetworkName } from "../../conditions/condition-name.ts";
import { formatAddress, nameKey, sameName } from "../../definitions/base/names.ts";
import { jobByName } from "../../store/queries/jobs.ts";
import { allocationsOfResource, findResource, waitsOfJob } from "../../store/queries/resources.ts";
import type { Run } from "../../store/queries/runs.ts";
import { grantsTo } from "../../store/queries/users.ts";
import { durationMs, formatDuration } from "../../time/duration.ts";
import { formatLocal } from "../../time/zoned-time.ts";
import { expectedMs, usualEndsMs, usualMs } from "../activation/usual-time.ts";
import { unmetConditions } from "../conditions/condition-inputs.ts";
import { type ActiveJob, stepOf, subjectOf } from "../core/job.ts";
import { toActiveJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { absentSetters, activeSetters, jobsAndSetters } from "./setters.ts";
import { standingOf } from "./trace-wait.ts";

export interface Expectation {
  readonly endMs: number;
  /** The job at the head of the chain that decides it; nothing once it has ended. */
  readonly root: ActiveJob | undefined;
  /** Some job on the way to it has a history or an estimate, or there is a time to wait for. */
  readonly isFounded: boolean;
}

type Reckoning = Generator<ActiveJob, Expectation, Expectation>;

const later = (a: Expectation, b: Expectation): Expectation => ({
  ...(b.endMs > a.endMs || (b.endMs === a.endMs && b.root) ? b : a),
  isFounded: a.isFounded || b.isFounded,
});

/**
 * The earliest that jobs can end if each takes its usual time, and all that they wait for from outside comes now. It
 * follows conditions across networks, but leaves queues for slots and resources to the forecast.
 */
export class ExpectedEnds {
  /** The ids of the jobs whose ends have been found to depend on another run, a planned start or a resource. */
  readonly dependOnOthers = new Set<number>();
  private readonly known = new Map<number, Expectation>();

  constructor(private readonly work: Work) {}

  ofRun(runId: number): Expectation {
    return this.resolve(this.reckonRun(runId));
  }

  ofJob(job: ActiveJob): Expectation {
    return this.known.get(job.id) ?? this.resolve(this.reckonJob(job), job);
  }

  /** Without recursion, as a chain may have 100,000 jobs. A circle is cut where it closes. */
  private resolve(first: Reckoning, job?: ActiveJob): Expectation {
    const stack = [{ reckoning: first, job }];
    let result: Expectation = { endMs: 0, root: undefined, isFounded: false };
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      if (top.job && !this.known.has(top.job.id))
        this.known.set(top.job.id, { endMs: this.work.nowMs, root: top.job, isFounded: false });
      const { done, value } = top.reckoning.next(result);
      const known = done ? value : this.known.get(value.id);
      if (done && top.job) this.known.set(top.job.id, value);
      if (done) stack.pop();
      else if (!known) stack.push({ reckoning: this.reckonJob(value), job: value });
      result = known ?? result;
    }
    return result;
  }

  private *reckonRun(runId: number): Reckoning {
    let last: Expectation = { endMs: 0, root: undefined, isFounded: false };
    for (const job of jobsAndSetters(this.work, runId).jobs) last = later(last, yield job);
    return last;
  }

  private *reckonJob(job: ActiveJob): Reckoning {
    const { work } = this;
    const { state, definition, startedAt, endedAt, subRunId } = job;
    if (
      state === "ok" ||
      state === "standby" ||
      state === "deactivated" ||
      (state === "not-ok" && definition.recoveryOnly)
    )
      return { endMs: endedAt ?? 0, root: undefined, isFounded: false };
    if (state !== "waiting" && state !== "held" && subRunId !== null && work.findRun(subRunId)) {
      this.dependOnOthers.add(job.id);
      return yield* this.reckonRun(subRunId);
    }
    if (definition.network) this.dependOnOthers.add(job.id);
    const ownMs = expectedMs(work, job.run, definition);
    if (state === "running") {
      const isOver = stepOf(job) === "judge" || stepOf(job) === "judging";
      const endMs =
        isOver && !definition.cyclic
          ? (endedAt ?? work.nowMs)
          : Math.max(work.nowMs, lastStartMs(job, startedAt ?? 0, ownMs) + (ownMs ?? 0));
      return { endMs, root: job, isFounded: ownMs !== undefined };
    }
    const start = yield* this.reckonStart(job);
    return {
      endMs: lastStartMs(job, start.endMs, ownMs) + (ownMs ?? 0),
      root: start.root ?? job,
      isFounded: start.isFounded || (ownMs ?? 0) > 0,
    };
  }

  private *reckonStart(job: ActiveJob): Reckoning {
    const { work } = this;
    if (job.definition.instances) this.dependOnOthers.add(job.id);
    const timeMs = Math.max(job.earliestStartAt ?? 0, ("notBeforeAt" in job && job.notBeforeAt) || 0);
    let start: Expectation = { endMs: Math.max(work.nowMs, timeMs), root: job, isFounded: timeMs > work.nowMs };
    for (const { kind, selection } of unmetConditions(work, job)) {
      if (!selection) continue;
      // Any one setter is enough.
      const plannedMs = kind === "outside-condition" ? this.plannedEndMs(selection, job) : Infinity;
      let first: Expectation = { endMs: plannedMs, root: job, isFounded: true };
      for (const setter of activeSetters(work, selection)) {
        const expected = yield setter;
        if (expected.root && expected.endMs < first.endMs) first = expected;
      }
      if (first.endMs < Infinity) start = later(start, first);
    }
    for (const { resource, amount } of job.state !== "waiting" || job.waitsFor === null
      ? []
      : waitsOfJob(work.store, { jobId: job.id })) {
      this.dependOnOthers.add(job.id);
      const { free, release } = this.supplyOf(resource);
      if (release && free < amount) start = later(start, release);
    }
    return start;
  }

  private plannedEndMs(selection: ConditionSelection, { run }: ActiveJob): number {
    const { work } = this;
    return work.remember(`planned end ${JSON.stringify(selection)}`, () =>
      Math.min(
        ...absentSetters(work, selection).map(
          (setter) =>
            (setter.plannedAtMs ?? Infinity) + (usualEndsMs(work, setter, run.date).get(nameKey(setter.job.name)) ?? 0),
        ),
      ),
    );
  }

  /** What is free of a resource, and when the first holder's attempt ends, if only running jobs hold it. */
  private supplyOf(name: string): { free: number; release?: Expectation | undefined } {
    const { work } = this;
    return work.remember(`supply ${nameKey(name)}`, () => {
      const resource = findResource(work.store, { name });
      if (!resource || resource.heldLong > 0) return { free: Infinity };
      const ends = allocationsOfResource(work.store, { resource: name }).flatMap(
        ({ runId, job, taken }): Expectation[] => {
          const row = taken && runId !== null && job ? jobByName(work.store, { runId, name: job }) : undefined;
          const holder = row && toActiveJob(work, row);
          const ms = holder && usualMs(work.store, holder.run, holder.definition);
          return holder
            ? [{ endMs: (holder.startedAt ?? 0) + (ms ?? 0), root: holder, isFounded: ms !== undefined }]
            : [];
        },
      );
      const [first] = ends.sort((a, b) => a.endMs - b.endMs);
      return {
        free: resource.quantity - resource.used,
        release: first && { ...first, endMs: Math.max(first.endMs, work.nowMs) },
      };
    });
  }
}

/** Of a cyclic job whose present cycle starts at `startMs`. */
function lastStartMs(
  { definition: { cyclic, cyclicUntilMs = Infinity }, cycles }: ActiveJob,
  startMs: number,
  ownMs = 0,
): number {
  if (!cyclic) return startMs;
  const stepMs = Math.max(ownMs, durationMs(cyclic.every));
  const more = Math.min((cyclic.count ?? Infinity) - cycles - 1, Math.floor((cyclicUntilMs - startMs) / stepMs));
  return startMs + (Number.isFinite(more) ? Math.max(0, more) * stepMs : 0);
}

/** How the job stands that holds the others up, as far as those who see the late run may be told. */
export function describeRoot(work: Work, root: ActiveJob, { owner }: Run): string {
  const isGranted = (grant: NetworkName): boolean =>
    sameName(grant.owner, root.run.owner) && sameName(grant.network, root.run.network);
  const maySee =
    sameName(owner, root.run.owner) || grantsTo(work.store, { granteeType: "owner", grantee: owner }).some(isGranted);
  if (!maySee) return "it waits for a job of another owner, which is behind";
  const address = formatAddress(subjectOf(root));
  if (root.state !== "running") return `${address} ${standingOf(root)}`;
  const ms = usualMs(work.store, root.run, root.definition);
  return `${address} has been running since ${formatLocal(root.startedAt ?? 0, root.run.timezone)}${ms ? `, and usually takes ${formatDuration(ms)}` : ""}`;
}

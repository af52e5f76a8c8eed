import { durationMs, formatDuration } from "../calendar/duration.ts";
import { formatLocal } from "../calendar/zoned-time.ts";
import { formatAddress } from "../definitions/names.ts";
import { allocationsOfResource, findResource, waitsOfJob } from "../store/resources.ts";
import { type ActiveJob, subjectOf } from "./active-job.ts";
import { unmetConditions } from "./condition-inputs.ts";
import { absentSetters, activeSetters, jobsAndSetters } from "./setters.ts";
import { standingOf } from "./trace-wait.ts";
import { usualMs } from "./usual-time.ts";
import type { Work } from "./work.ts";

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
export class Outlook {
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
    if (state !== "waiting" && state !== "held" && subRunId !== null && work.findRun(subRunId))
      return yield* this.reckonRun(subRunId);
    const ownMs = usualMs(work.store, job.run, definition);
    const { count = 1, every = "0s" } = definition.cyclic ?? {};
    const lastsMs = (ownMs ?? 0) + Math.max(0, count - job.cycles - 1) * Math.max(ownMs ?? 0, durationMs(every));
    if (state === "running") {
      const endMs =
        job.step === "judge" || job.step === "judging"
          ? (endedAt ?? work.nowMs)
          : Math.max(work.nowMs, (startedAt ?? 0) + lastsMs);
      return { endMs, root: job, isFounded: ownMs !== undefined };
    }
    const start = yield* this.reckonStart(job);
    return { endMs: start.endMs + lastsMs, root: start.root ?? job, isFounded: start.isFounded || (ownMs ?? 0) > 0 };
  }

  private *reckonStart(job: ActiveJob): Reckoning {
    const { work } = this;
    const timeMs = Math.max(job.earliestStartAt ?? 0, job.notBeforeAt ?? 0);
    let start: Expectation = { endMs: Math.max(work.nowMs, timeMs), root: job, isFounded: timeMs > work.nowMs };
    for (const { selection } of unmetConditions(work, job)) {
      if (!selection) continue;
      const active = activeSetters(work, selection);
      const [absent] = active.length === 0 ? absentSetters(work, selection) : [];
      if (absent?.plannedAtMs)
        start = later(start, {
          endMs: absent.plannedAtMs + (usualMs(work.store, absent, absent.job) ?? 0),
          root: job,
          isFounded: true,
        });
      start = later(start, (yield* this.firstOf(active)) ?? start);
    }
    for (const { resource: name, amount } of job.waitsFor === null ? [] : waitsOfJob(work.store, { jobId: job.id })) {
      const resource = findResource(work.store, { name });
      if (!resource || resource.quantity - resource.used >= amount) continue;
      const holders = allocationsOfResource(work.store, { resource: name }).flatMap(({ runId, job: holder, brief }) =>
        brief && runId !== null ? jobsAndSetters(work, runId).jobs.filter((one) => one.name === holder) : [],
      );
      if (resource.heldLong === 0) start = later(start, (yield* this.firstOf(holders)) ?? start);
    }
    return start;
  }

  /** Any one of them is enough. */
  private *firstOf(jobs: readonly ActiveJob[]): Generator<ActiveJob, Expectation | undefined, Expectation> {
    let first: Expectation | undefined;
    for (const job of jobs) {
      const expected = yield job;
      if (expected.root && expected.endMs < (first?.endMs ?? Infinity)) first = expected;
    }
    return first;
  }
}

/** How the job stands that holds the others up. */
export function describeRoot(work: Work, root: ActiveJob): string {
  const address = formatAddress(subjectOf(root));
  if (root.state !== "running") return `${address} ${standingOf(root)}`;
  const ms = usualMs(work.store, root.run, root.definition);
  return `${address} has been running since ${formatLocal(root.startedAt ?? 0, root.run.timezone)}${ms ? `, and usually takes ${formatDuration(ms)}` : ""}`;
}

import { formatAddress } from "../../definitions/base/names.ts";
import { fields, flag, oneOf } from "../../definitions/base/values.ts";
import { type Message, message } from "../../messages/message.ts";
import { wrongState } from "../../messages/refusal.ts";
import { listSome } from "../../messages/wording.ts";
import { asTemporaryDummy } from "../../monitor/activation/prepare-job.ts";
import { holdTopicOf } from "../../monitor/activation/run-prompts.ts";
import { type ActiveJob, subjectOf } from "../../monitor/core/job.ts";
import type { Work } from "../../monitor/core/work.ts";
import { endJob } from "../../monitor/ending/end-job.ts";
import { cancelJob } from "../../monitor/ending/stop-job.ts";
import {
  AT_REST,
  closeJob,
  hasEnded,
  letGo,
  redefineJob,
  resubmitJob,
  stopOf,
  toActiveJob,
  updateJob,
  updateRun,
} from "../../monitor/ending/with-job.ts";
import { jobById, wakeTopic } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { jobAddress, requireJob, requireRun, runAddress } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { allJobs, busySubRun, withCopies } from "./related-jobs.ts";
import { rerun, rerunAll } from "./rerun.ts";

interface SteeringAction {
  /** Why it does not fit the job, if it does not. */
  unfit(job: ActiveJob, work: Work): string | undefined;
  pull(job: ActiveJob, work: Work): void;
}

const unless = (fits: boolean, job: ActiveJob, hint = ""): string | undefined =>
  fits ? undefined : `it is ${job.state}${hint}`;
const hasYetToStart = (job: ActiveJob): boolean => job.state === "waiting" || job.state === "held";

const STEERING = {
  hold: {
    unfit: (job) => unless(job.state === "waiting", job),
    pull(job, work) {
      letGo(work, job);
      updateJob(work, job, { ...AT_REST, state: "held", message: `Held by ${work.user}` });
    },
  },
  release: {
    unfit: (job) => unless(job.state === "held", job),
    pull: (job, work) => updateJob(work, job, { state: "waiting", step: "check", message: "Released" }),
  },
  cancel: {
    unfit: (job) =>
      job.state === "running" && stopOf(job)?.mayRepeat === false
        ? "it is being cancelled"
        : unless(!hasEnded(job), job),
    pull: (job, work) => cancelJob(work, job, message("jobCancelled", { user: work.user })),
  },
  resubmit: {
    // Two people who both mend the same failure must not run the job twice.
    unfit: (job) =>
      unless(
        job.state === "not-ok" || job.state === "deactivated",
        job,
        job.state === "ok" ? "; to run it again, say rerun" : "",
      ),
    pull: (job, work) => resubmitJob(work, job, `Resubmitted by ${work.user}`),
  },
  "force-ok": {
    unfit: (job, work) =>
      unless(job.state === "not-ok", job, hasYetToStart(job) ? "; to pass it by, say skip" : "") ??
      busySubRun(job, work),
    pull: (job, work) =>
      endJob(work, job, { ok: true, message: message("jobForcedOk", { user: work.user }) }, { forced: true }),
  },
  skip: {
    unfit: (job) =>
      unless(hasYetToStart(job), job, job.state === "not-ok" ? "; say force-ok" : "") ??
      (job.definition.temporaryDummy
        ? "it is not going to run"
        : job.recovery
          ? "its recovery is under way"
          : undefined),
    pull(job, work) {
      letGo(work, job);
      redefineJob(work, job, {
        ...asTemporaryDummy(job.definition, job.run),
        skipped: { by: work.user, definition: job.definition },
      });
      const times = { earliestStartAt: null, latestStartAt: null, notBeforeAt: null };
      updateJob(work, job, { ...AT_REST, ...times, state: "waiting", step: "check" });
    },
  },
  deactivate: {
    unfit: (job, work) =>
      unless(
        job.state !== "running" && job.state !== "ok" && job.state !== "deactivated",
        job,
        job.state === "running" ? "; cancel it first" : "",
      ) ?? busySubRun(job, work),
    pull: (job, work) => closeJob(work, job, "deactivated", message("deactivated", { user: work.user })),
  },
} satisfies Record<string, SteeringAction>;

type SteeringName = keyof typeof STEERING;

export const JOB_ACTIONS = ["rerun", ...(Object.keys(STEERING) as SteeringName[])] as const;
export const RUN_ACTIONS = ["hold", "release", "cancel", "resubmit", "rerun", "deactivate"] as const;

/** Pulls the steering for those of the jobs that it fits, and returns their names. Each is read anew, as one pull may move another job. */
function pullFor(work: Work, steering: SteeringAction, jobs: readonly ActiveJob[]): string[] {
  return jobs.flatMap(({ id }) => {
    const row = jobById(work.store, { id });
    const job = row && toActiveJob(work, row);
    if (!job || steering.unfit(job, work)) return [];
    steering.pull(job, work);
    return job.name;
  });
}

export function steerOneJob(work: Work, job: ActiveJob, action: (typeof JOB_ACTIONS)[number], only = false): Message {
  const names = action === "rerun" ? rerun(work, job, only) : pullFor(work, STEERING[action], withCopies(work, job));
  if (action !== "rerun" && names.length === 0) {
    throw wrongState(action, formatAddress(subjectOf(job)), STEERING[action].unfit(job, work) ?? "");
  }
  if (action === "rerun" || action === "resubmit") updateRun(work, job.run, { deactivated: 0 });
  return done(work, message("operatorAction", { action, what: listSome(names, 20) }), subjectOf(job));
}

export function steerOneRun(work: Work, run: Run, action: (typeof RUN_ACTIONS)[number]): Message {
  const refuse = (reason: string): never => {
    throw wrongState(action, formatAddress(run), reason);
  };
  if (action === "hold" || action === "release") {
    const held = action === "hold" ? 1 : 0;
    if (run.held === held) refuse(`it is ${held ? "" : "not "}held`);
    if (held && run.state !== "not-ok" && run.endedAt !== null) refuse(`it is ${run.state}`);
    updateRun(work, run, { held });
    wakeTopic(work.store, { topic: holdTopicOf(run) });
    return done(work, message("operatorAction", { action, what: "the run" }), run);
  }
  const jobs = allJobs(work, run).filter((job) => job.state !== "standby");
  const regular = jobs.filter((job) => !job.definition.recoveryOnly);
  const busy = action === "deactivate" && jobs.find((job) => job.state === "running" || busySubRun(job, work));
  if (busy) refuse(`${busy.name} is running; cancel it first`);
  if (action === "rerun" && run.endedAt === null) refuse(`it is ${run.state}`);
  const chosen = action === "resubmit" ? regular.filter((job) => job.state === "not-ok" || run.deactivated) : jobs;
  const names = action === "rerun" ? rerunAll(work, regular, refuse) : pullFor(work, STEERING[action], chosen);
  if (names.length === 0) refuse(`it is ${run.state}`);
  if (action !== "cancel") updateRun(work, run, { deactivated: action === "deactivate" ? 1 : 0 });
  return done(work, message("operatorAction", { action, what: listSome(names, 20) }), run);
}

export const steerJob = operation({
  summary: "Hold, release, cancel, resubmit, rerun, force ok, skip or deactivate a job",
  input: fields({
    ...jobAddress,
    action: oneOf(...JOB_ACTIONS),
    only: flag.optional().describe("For rerun: not the jobs that come after it."),
  }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => steerOneJob(work, requireJob(work, actor, input), input.action, input.only)),
});

export const steerRun = operation({
  summary: "Hold or release a run; cancel or deactivate what is left of it; resubmit its failed jobs, or rerun all",
  input: fields({ ...runAddress, action: oneOf(...RUN_ACTIONS) }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => steerOneRun(work, requireRun(work, actor, input), input.action)),
});

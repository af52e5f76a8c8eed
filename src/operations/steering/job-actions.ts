import { message } from "../../messages/message.ts";
import { asTemporaryDummy } from "../../monitor/activation/prepare-job.ts";
import { hasUsedUp } from "../../monitor/conditions/condition-inputs.ts";
import type { ActiveJob } from "../../monitor/core/job.ts";
import { hasEnded, isIn } from "../../monitor/core/job.ts";
import { updateJob } from "../../monitor/core/job-rows.ts";
import type { Work } from "../../monitor/core/work.ts";
import { isAwaited, repairerOf } from "../../monitor/ending/recovery.ts";
import { cancelJob, stopHelpers } from "../../monitor/ending/stop-job.ts";
import { standDown } from "../../monitor/life-cycle/job-life.ts";
import { deactivateJob, holdJob, releaseJob, skipJob } from "../../monitor/life-cycle/job-steering.ts";
import type { JobState } from "../../store/engine/state-names.ts";
import { openRunsBelowJob } from "../../store/queries/runs.ts";
import type { Findings } from "./force-ok.ts";
import { forceOk } from "./force-ok.ts";
import { busySubNetwork, withCopies } from "./related-jobs.ts";
import { resubmit } from "./resubmit.ts";

export interface SteeringOptions {
  readonly only?: boolean | undefined;
  readonly skipFailedActions?: boolean | undefined;
  readonly findings?: Findings | undefined;
}

/** Takes the action and returns nothing, or returns why it does not fit the job. */
export type JobAction = (work: Work, job: ActiveJob, options: SteeringOptions) => string | undefined;

const itIs = (job: ActiveJob, hints: Partial<Record<JobState, string>> = {}): string =>
  `it is ${job.state}${hints[job.state] ? `; ${hints[job.state]}` : ""}`;

function busyCopy(work: Work, job: ActiveJob): string | undefined {
  const copy = withCopies(work, job).find((one) => one !== job && !hasEnded(one));
  return copy && `its copy ${copy.name} is ${copy.state}`;
}

/** A person can let one copy go while its multiplied job stays held. */
function noteReleased<Job extends ActiveJob>(work: Work, job: Job, isReleased: boolean): Job {
  const { copy } = job.definition;
  if (!copy || Boolean(copy.isReleased) === isReleased) return job;
  const definition = { ...job.definition, copy: { ...copy, isReleased } };
  updateJob<ActiveJob>(work, job, { definition });
  return { ...job, definition };
}

export const STEERING = {
  hold(work, job) {
    if (job.state !== "waiting") return itIs(job);
    holdJob(work, job);
    for (const one of job.definition.copies ? withCopies(work, job) : []) noteReleased(work, one, false);
    // A held job keeps no recovery job from others, and has none started for it.
    const repairer = repairerOf(work, job);
    if (repairer?.state === "waiting" && repairer.startedAt === null) standDown(work, repairer);
    return undefined;
  },
  release(work, job) {
    if (job.state !== "held") return itIs(job);
    const released = noteReleased(work, releaseJob(work, job), true);
    if (job.servesJobId !== null && !isAwaited(work, job)) standDown(work, released);
    return undefined;
  },
  cancel(work, job) {
    if (job.state === "running" && job.stop?.restart === "person") return "it is being cancelled";
    const hasBusyRun = (): boolean =>
      job.attempt > 0 &&
      openRunsBelowJob(work.store, { runId: job.runId, job: job.name }).some(({ endedAt }) => endedAt === null);
    if (hasEnded(job) && !hasBusyRun()) return itIs(job);
    return void cancelJob(work, job, message("jobCancelled", { user: work.user }), "person");
  },
  // Two people who both mend the same failure must not run the job twice.
  resubmit: (work, job) =>
    isIn(job, "not-ok", "deactivated") ? void resubmit(work, job) : itIs(job, { ok: "to run it again, say rerun" }),
  "force-ok"(work, job, { findings, skipFailedActions }) {
    const hint = "to pass it by, say skip";
    if (job.state !== "not-ok") return itIs(job, { waiting: hint, held: hint });
    return busySubNetwork(job, work) ?? busyCopy(work, job) ?? void forceOk(work, job, findings, skipFailedActions);
  },
  skip(work, job) {
    if (!isIn(job, "waiting", "held")) return itIs(job, { "not-ok": "say force-ok" });
    if (job.definition.temporaryDummy) return "it is not going to run";
    if (job.recovery) return "its recovery is under way";
    const inputs = job.definition.inputs?.filter((input) => !("condition" in input && hasUsedUp(work, job, input)));
    return (
      busySubNetwork(job, work) ?? void skipJob(work, job, asTemporaryDummy({ ...job.definition, inputs }, job.run))
    );
  },
  deactivate(work, job) {
    if (!isIn(job, "standby", "waiting", "held", "not-ok")) return itIs(job, { running: "cancel it first" });
    const busy = busySubNetwork(job, work);
    if (busy) return busy;
    deactivateJob(work, job);
    return void stopHelpers(work, job, "person");
  },
} satisfies Record<string, JobAction>;

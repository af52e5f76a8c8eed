import { message } from "../messages/message.ts";
import type { Launch } from "../nodes/node.ts";
import { countInSteps } from "../store/jobs.ts";
import { insertRow } from "../store/query.ts";
import { Expander } from "../symbols/expand.ts";
import { JclError } from "../symbols/jcl-error.ts";
import { uniqueSuffix } from "./activate-network.ts";
import { type ActiveJob, forJobsIn, hasJobsIn, subjectOf, updateJob } from "./active-job.ts";
import { isReady } from "./check-prerequisites.ts";
import { takeConditions } from "./condition-inputs.ts";
import { endJob } from "./end-job.ts";
import { followAttempt } from "./follow-attempt.ts";
import { jclVerdict, orJclError } from "./generate-jcl.ts";
import { scopeOf } from "./run-symbols.ts";
import type { Work } from "./work.ts";

/** Starting a process takes the monitor's thread about a millisecond. */
const SUBMISSIONS_PER_CYCLE = 64;

export function freeSlots(work: Work): number {
  const taken = countInSteps(work.store, { first: "executing", second: "confirming" })?.count ?? 0;
  return Math.max(0, work.settings.maxRunningJobs - taken);
}

export function canSubmit(work: Work): boolean {
  return hasJobsIn(work, "queued") && freeSlots(work) > 0;
}

/** Starts queued jobs in the free slots. Each is checked again, as its prerequisites must hold at this moment. */
export function submitJobs(work: Work): void {
  forJobsIn(work, "queued", Math.min(freeSlots(work), SUBMISSIONS_PER_CYCLE), (job) => {
    if (isReady(work, job, "confirming")) submit(work, job);
  });
}

function submit(work: Work, job: ActiveJob): void {
  const attempt = job.attempt + 1;
  const launch = orJclError(() => launchOf(work, job, attempt));
  if (launch instanceof JclError) {
    endJob(work, job, jclVerdict(launch));
    return;
  }
  const { store, nowMs } = work;
  takeConditions(work, job);
  insertRow(store, "attempts", { jobId: job.id, attempt, startedAt: nowMs, launch: JSON.stringify(launch) });
  updateJob(work, job, { state: "running", step: "executing", message: "Running", attempt, startedAt: nowMs });
  work.log(message("jobSubmitted", { attempt }), subjectOf(job));
  followAttempt(work, job, launch);
}

function launchOf(work: Work, job: ActiveJob, attempt: number): Launch {
  const { run, definition } = job;
  const expander = new Expander(scopeOf(work, job));
  const expand = (what: string, template: string): string => {
    const text = orJclError(() => expander.text(template));
    if (text instanceof JclError) throw new JclError(`${what}: ${text.reason}`, undefined, text.missingSymbol);
    return text;
  };
  const env = Object.entries(definition.env ?? {}).map(([name, value]) => [name, expand(`env ${name}`, value)]);
  return {
    folder: run.folder,
    key: `${job.name}.${attempt}.${uniqueSuffix()}`,
    epoch: work.engine.node.epoch,
    script: job.jcl ?? "",
    cwd: definition.cwd && expand("cwd", definition.cwd),
    env: {
      ...Object.fromEntries(env),
      JOBNET_OWNER: run.owner,
      JOBNET_NETWORK: run.network,
      JOBNET_RUN: String(run.run),
      JOBNET_JOB: job.name,
      JOBNET_DATE: run.date,
      JOBNET_ATTEMPT: String(attempt),
    },
  };
}

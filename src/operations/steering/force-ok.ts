import { formatAddress } from "../../definitions/base/names.ts";
import type { Found } from "../../end-of-job/searches.ts";
import { message } from "../../messages/message.ts";
import { wrongState } from "../../messages/refusal.ts";
import type { ActiveJob, JobDetails, JobIn } from "../../monitor/core/job.ts";
import { subjectOf } from "../../monitor/core/job.ts";
import type { Work } from "../../monitor/core/work.ts";
import { ActionFailed, endOk } from "../../monitor/ending/end-job.ts";
import { okActionsReadSysout, searchLastSysout } from "../../monitor/ending/examine-attempt.ts";
import { withCopies } from "./related-jobs.ts";

/** What the `ok` actions of failed jobs need from their sysouts, by `keyOf`. */
export type Findings = ReadonlyMap<string, Found>;

const keyOf = ({ id, attempt }: JobDetails): string => `${id} ${attempt}`;

/** Reading takes time, so it is done before the transaction. */
export async function searchSysouts(work: Work, job: ActiveJob): Promise<Findings> {
  const findings = new Map<string, Found>();
  for (const one of withCopies(work, job))
    if (one.state === "not-ok" && okActionsReadSysout(one))
      findings.set(keyOf(one), await searchLastSysout(work.engine, one));
  return findings;
}

export function forceOk(
  work: Work,
  job: JobIn<"not-ok">,
  findings: Findings | undefined,
  skipsFailedActions: boolean | undefined,
): void {
  const verdict = { ok: true, message: message("jobForcedOk", { user: work.user }) };
  try {
    endOk(work, job, verdict, { found: findings?.get(keyOf(job)) ?? {} }, { by: "forceOk", skipsFailedActions });
  } catch (error) {
    if (!(error instanceof ActionFailed)) throw error;
    const reason = `${error.message}. To go on without the actions that fail, add --skip-failed-actions`;
    throw wrongState("force-ok", formatAddress(subjectOf(job)), reason);
  }
}

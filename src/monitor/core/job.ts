import type { JobRow, RunJob } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";

/** A job of a run, as it is in this transaction. */
export type ActiveJob = Omit<JobRow, "definition"> & { readonly definition: RunJob; readonly run: Run };

export function subjectOf({ run, name }: ActiveJob): { owner: string; network: string; run: number; job: string } {
  return { owner: run.owner, network: run.network, run: run.run, job: name };
}

import type { Day } from "../calendar/days.ts";
import type { Job } from "../definitions/job.ts";
import { matchesPattern } from "../definitions/names.ts";
import type { Network } from "../definitions/network.ts";
import type { Right } from "../definitions/user.ts";
import type { Work } from "../monitor/work.ts";
import type { Selection } from "../store/filters.ts";
import { listNetworkRows } from "../store/networks.ts";
import type { Sheet } from "./sheet.ts";

export interface ReportSelection extends Selection {
  readonly job?: string | undefined;
  readonly search?: string | undefined;
  readonly from?: Day | undefined;
  readonly to?: Day | undefined;
  readonly fromMs?: number | undefined;
  readonly untilMs?: number | undefined;
}

export interface Report {
  readonly title: string;
  readonly rights: readonly Right[];
  /** The fields of the selection that it has a use for, besides owner and network. */
  readonly takes: readonly ("job" | "search" | "from" | "to")[];
  make(work: Work, selection: ReportSelection, title: string): Sheet;
}

export function* selectedNetworks({ store }: Work, selection: Selection): Generator<Network> {
  for (const row of listNetworkRows(store, { ...selection, limit: -1 })) yield JSON.parse(row.body) as Network;
}

export interface PlacedJob {
  readonly network: Network;
  readonly job: Job;
}

export function* selectedJobs(work: Work, selection: ReportSelection): Generator<PlacedJob> {
  for (const network of selectedNetworks(work, selection))
    for (const job of network.jobs) if (matchesPattern(job.name, selection.job ?? "*")) yield { network, job };
}

export const JOB_COLUMNS = {
  Owner: ({ network }: PlacedJob) => network.owner,
  Network: ({ network }: PlacedJob) => network.name,
  Job: ({ job }: PlacedJob) => job.name,
};

import { matchesPattern } from "../definitions/base/names.ts";
import type { Job } from "../definitions/kinds/job.ts";
import type { Network } from "../definitions/kinds/network.ts";
import type { Right } from "../definitions/kinds/user.ts";
import type { Work } from "../monitor/core/work.ts";
import type { NetworkFilter } from "../store/engine/filters.ts";
import { listNetworkRows } from "../store/queries/networks.ts";
import type { Day } from "../time/days.ts";
import type { Sheet } from "./sheet.ts";

export interface ReportSelection extends NetworkFilter {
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

export function* selectedNetworks({ store }: Work, selection: NetworkFilter): Generator<Network> {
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

import { mergeDefaults } from "./defaults.ts";
import { type Catalog, nodesBehind } from "./definition.ts";
import type { Job } from "./job.ts";
import type { Network } from "./network.ts";
import type { Settings } from "./settings.ts";
/** The job with all that it takes over from its network and from the system's defaults, as a run keeps it. */
export function inherit(job: Job, network: Omit<Network, "jobs">, { defaults }: Settings, catalog: Catalog): Job {
  const own = { ...job, maxExitCode: job.endOfJob?.maxExitCode };
  const node = job.node ?? network.node ?? defaults?.unix?.node ?? defaults?.node;
  const isOnZos = node !== undefined && nodesBehind(catalog, node)[0]?.type === "zosmf";
  const { maxExitCode, ...inherited } = mergeDefaults(
    defaults,
    isOnZos ? { ...defaults?.zos, node } : defaults?.unix,
    network,
    own,
  );
  const notOk = job.retry ? [{ retry: job.retry }, ...(job.endOfJob?.notOk ?? [])] : job.endOfJob?.notOk;
  return {
    ...job,
    ...inherited,
    retry: undefined,
    latestStart: job.latestStart ?? (job.recoveryOnly ? undefined : network.latestStart),
    lateMessage: job.lateMessage ?? network.lateMessage,
    endOfJob: maxExitCode === undefined && !notOk ? job.endOfJob : { ...job.endOfJob, maxExitCode, notOk },
  };
}

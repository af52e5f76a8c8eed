import { formatAddress, sameName } from "../../definitions/base/names.ts";
import type { Network } from "../../definitions/kinds/network.ts";
import { message } from "../../messages/message.ts";
import { findDefinition } from "../../store/queries/definitions.ts";
import type { Run } from "../../store/queries/runs.ts";
import { callChain } from "../core/call-tree.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Work } from "../core/work.ts";
import { requireAuthority } from "../rights/authority.ts";
import { writtenAssignments } from "../symbols/job-scope.ts";
import type { SymbolValues } from "../symbols/run-symbols.ts";
import { type Activation, activateNetwork } from "./activate-network.ts";

/** A network that the job may start at this moment. */
export function requireMaster(work: Work, { run }: ActiveJob, owner = run.owner, name = run.network): Network {
  requireAuthority(work.store, run, { act: "start", owner, network: name });
  const master = findDefinition(work.store, { kind: "network", owner, name });
  if (!master) throw new Error(`network ${owner}/${name} is not defined`);
  return master;
}

/** Activates a network on behalf of a job, for the same business date. */
export function activateFor(
  work: Work,
  job: ActiveJob,
  master: Network,
  {
    set,
    ...activation
  }: Pick<Activation, "origin" | "onlyJob" | "ignoreTimeFrames"> & { set?: SymbolValues | undefined },
): Run {
  const { run } = job;
  const isCall = activation.origin !== "action";
  const isMaster = (one: Run): boolean => sameName(one.owner, master.owner) && sameName(one.network, master.name);
  if (
    isCall &&
    callChain(work, run)
      .slice(activation.onlyJob ? 1 : 0)
      .some(isMaster)
  ) {
    throw new Error(`network ${master.name} would call itself`);
  }

  const activated = activateNetwork(work, master, {
    ...activation,
    date: run.date,
    symbols: writtenAssignments(work, job, set).map((one) => ({ ...one, isHandedIn: true })),
    cause: run,
    budget: work.budgetOf(run, job.id),
    caller: isCall ? job : undefined,
  });
  work.log(message("actionActivated", { run: formatAddress(activated) }), subjectOf(job));
  return activated;
}

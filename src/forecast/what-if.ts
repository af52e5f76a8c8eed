import type { NetworkName } from "../conditions/condition-name.ts";
import { SYSTEM_OWNER, sameName } from "../definitions/base/names.ts";
import { nodesBehind } from "../definitions/kinds/definition.ts";
import type { Network } from "../definitions/kinds/network.ts";
import { hundredths } from "../definitions/kinds/resource.ts";
import { invalid } from "../messages/refusal.ts";
import { didYouMean } from "../messages/wording.ts";
import type { Work } from "../monitor/core/work.ts";
import { setQuantity } from "../monitor/resources/resource-quantities.ts";
import type { Actor } from "../monitor/rights/actor.ts";
import { reaches } from "../monitor/rights/actor.ts";
import { requireRight } from "../operations/base/rights.ts";
import type { WhatIf } from "../operations/reports/forecast-request.ts";
import { updateRow } from "../store/engine/query.ts";
import { storedCatalog } from "../store/queries/definitions.ts";
import type { RunJob } from "../store/queries/jobs.ts";
import { nodeRow } from "../store/queries/nodes.ts";
import { allResources, findResource } from "../store/queries/resources.ts";
import type { Changes } from "./stand-ins.ts";

/** A name without its network means every job of that name within the user's reach. */
export function changesToJobs({ delay = {}, fail = [] }: WhatIf, networks: readonly Network[], actor: Actor): Changes {
  const means = (address: string, { owner, network }: NetworkName, job: RunJob): boolean => {
    const [name = "", ofNetwork = network, ofOwner = owner] = address.split("/").reverse();
    const isNamed = sameName(name, job.name) || sameName(name, job.copy?.of ?? "");
    return (
      isNamed &&
      !job.copies &&
      sameName(ofNetwork, network) &&
      sameName(ofOwner, owner) &&
      reaches(actor, owner, network)
    );
  };
  const reached = networks.filter(({ owner, name }) => reaches(actor, owner, name));
  for (const address of [...Object.keys(delay), ...fail]) {
    if (reached.some(({ owner, name, jobs }) => jobs.some((job) => means(address, { owner, network: name }, job))))
      continue;
    const known = reached.flatMap(({ owner, name, jobs }) =>
      jobs.map((job) => [owner, name, job.name].slice(-address.split("/").length).join("/")),
    );
    throw invalid(`no network has the job ${address}${didYouMean(address, known)}`);
  }
  return {
    delayOf: (network, job) => Object.entries(delay).find(([address]) => means(address, network, job))?.[1],
    fails: (network, job) => fail.some((address) => means(address, network, job)),
  };
}

export function changeResourcesAndNodes(work: Work, { resources = {}, nodesDown = [] }: WhatIf, actor: Actor): void {
  const { store } = work;
  if (Object.keys(resources).length > 0) requireRight(actor, "activePrerequisites:read");
  for (const [name, quantity] of Object.entries(resources)) {
    const resource = findResource(store, { name });
    if (!resource)
      throw invalid(
        `there is no resource ${name}${didYouMean(
          name,
          allResources(store).map((one) => one.name),
        )}`,
      );
    setQuantity(work, resource, hundredths(quantity));
  }
  const catalog = storedCatalog(store);
  for (const name of nodesDown) {
    const rows = nodesBehind(catalog, name).map((node) => nodeRow(store, node));
    if (rows.length === 0)
      throw invalid(`there is no node ${name}${didYouMean(name, catalog.names("node", SYSTEM_OWNER))}`);
    for (const row of rows) {
      if (!row) throw invalid("local is the daemon's own machine, and cannot be down while the daemon runs");
      updateRow(store, "nodes", row.id, { problem: "the what-if has it down", probeAt: null });
    }
  }
}

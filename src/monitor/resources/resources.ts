import { formatAddress, nameKey, sameName } from "../../definitions/base/names.ts";
import type { ResourceNeed } from "../../definitions/kinds/resource.ts";
import { requestsOf } from "../../definitions/kinds/resource.ts";
import { message } from "../../messages/message.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import {
  type Allocation,
  allocationsOfRun,
  deleteAllocation,
  deleteRunAllocations,
  findResource,
} from "../../store/queries/resources.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { ActiveJob } from "../core/job.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { blockerOf, EVERY_RESOURCE, joinQueues, leaveQueues, resourceTopic } from "./resource-queue.ts";

export const units = (hundredths: number): number => hundredths / 100;

/** The job's own requests but for those that it holds already, and what its run must hold for any job to start. */
function needsOf({ store }: Work, { definition, runId, name }: ActiveJob): ResourceNeed[] {
  if (definition.temporaryDummy) return [];
  const allocations = allocationsOfRun(store, { runId });
  const own = requestsOf(definition.resources)
    .filter(({ resource }) => !allocations.some((one) => one.job === name && sameName(one.resource, resource)))
    .map((request) => ({ ...request, shortTerm: request.hold === "job" && !definition.network }));
  const ofRun = allocations.filter((one) => !one.taken);
  return [
    ...own,
    ...ofRun.map(({ id, resource, amount, hold }) => ({ resource, amount, hold, shortTerm: false, allocationId: id })),
  ];
}

function totalsOf(needs: readonly ResourceNeed[]): ResourceNeed[] {
  return [...Map.groupBy(needs, (need) => nameKey(need.resource)).values()].map((same) =>
    same.reduce((sum, need) => ({
      resource: sum.resource,
      hold: sum.hold,
      amount: sum.amount + need.amount,
      shortTerm: sum.shortTerm && need.shortTerm,
    })),
  );
}

/** The resources that the job cannot have at this moment. It gets all of them or none. */
export function* resourceWaits(work: Work, job: ActiveJob): Generator<Wait> {
  const totals = totalsOf(needsOf(work, job));
  const wait = (name: string, text: string): Wait => ({
    kind: "resource",
    name,
    text,
    topic: resourceTopic(job.runId),
    begin: () => joinQueues(work, job, totals),
  });
  for (const need of totals) {
    const resource = findResource(work.store, { name: need.resource });
    const { resource: name, amount } = need;
    if (!resource) yield wait(name, `resource ${name}, which is not defined`);
    else if (resource.type === "on-off") {
      if (resource.quantity === 0) yield wait(name, `resource ${name} to be switched on`);
    } else if (resource.quantity - resource.used < amount) {
      const free = `${units(Math.max(0, resource.quantity - resource.used))} of ${units(resource.quantity)} are free`;
      yield wait(name, `${units(amount)} of resource ${name}; ${free}`);
    } else {
      const first = blockerOf(work, job, need, resource);
      if (first) yield wait(name, `${units(amount)} of resource ${name}; ${formatAddress(first)} asked first`);
    }
  }
}

/** When a job starts. */
export function takeResources(work: Work, job: ActiveJob): void {
  const needs = needsOf(work, job);
  for (const need of needs) allocate(work, job.run, job.name, need);
  leaveQueues(work, job);
  // The run's other jobs have asked for these too, and need them no more.
  if (needs.some((need) => need.allocationId)) wakeTopic(work.store, { topic: resourceTopic(job.runId) });
}

/** The caller has made sure that it is free. */
export function allocate(
  work: Work,
  { owner, network, run, id: runId }: Run,
  job: string | undefined,
  need: ResourceNeed,
): void {
  const { store, nowMs: takenAt } = work;
  const { amount, hold, shortTerm, allocationId } = need;
  const subject = { owner, network, run, job };
  const resource = findResource(store, { name: need.resource });
  if (!resource || resource.type === "on-off") return;
  if (resource.type === "consumable") {
    updateRow(store, "resources", resource.id, { quantity: resource.quantity - amount });
    if (allocationId) deleteAllocation(store, { id: allocationId });
  } else if (allocationId) updateRow(store, "allocations", allocationId, { taken: 1, takenAt });
  else
    insertRow(store, "allocations", {
      ...subject,
      runId,
      resource: resource.name,
      amount,
      hold,
      taken: 1,
      shortTerm: shortTerm ? 1 : 0,
      takenAt,
    });
  work.engine.observer?.took(resource.name, resource.used + amount);
  work.log(message("resourceTaken", { quantity: units(amount), resource: resource.name }), subject);
  if (!shortTerm || resource.type === "consumable") work.changedResources.add(EVERY_RESOURCE);
}

/** At activation: what the network's `resources` ask for. The first job to start takes it. */
export function requestForRun({ store, nowMs }: Work, { id: runId, owner, network, run, definition }: Run): void {
  for (const request of requestsOf(definition.resources, "run")) {
    insertRow(store, "allocations", { ...request, runId, owner, network, run, taken: 0, shortTerm: 0, takenAt: nowMs });
  }
}

function noteRelease(work: Work, { resource, amount, shortTerm, owner, network, run, job }: Allocation): void {
  work.changedResources.add(shortTerm ? nameKey(resource) : EVERY_RESOURCE);
  work.engine.observer?.released(resource);
  work.log(message("resourceReleased", { quantity: units(amount), resource }), {
    owner,
    network,
    run,
    job: job ?? undefined,
  });
}

export function release(work: Work, allocation: Allocation): void {
  deleteAllocation(work.store, allocation);
  if (allocation.taken) noteRelease(work, allocation);
  else if (allocation.runId !== null) wakeTopic(work.store, { topic: resourceTopic(allocation.runId) });
}

/** When an attempt ends, or a waiting job is given up. */
export function releaseForJob(work: Work, job: ActiveJob): void {
  leaveQueues(work, job);
  if (!job.definition.resources) return;
  for (const allocation of allocationsOfRun(work.store, job)) {
    if (allocation.hold === "job" && allocation.job === job.name) release(work, allocation);
  }
}

/** When a run ends. Should it be reopened, it takes these again before a job starts. */
export function releaseForRun(work: Work, { id: runId }: Run): void {
  for (const allocation of allocationsOfRun(work.store, { runId })) {
    if (allocation.hold !== "run" || !allocation.taken) continue;
    updateRow(work.store, "allocations", allocation.id, { taken: 0 });
    noteRelease(work, allocation);
  }
}

export function forgetRequestsOfRun({ store }: Work, runId: number): void {
  deleteRunAllocations(store, { runId });
}

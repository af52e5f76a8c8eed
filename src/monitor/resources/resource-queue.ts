import { nameKey, sameName } from "../../definitions/base/names.ts";
import type { ResourceNeed } from "../../definitions/kinds/resource.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import { wakeJob } from "../../store/queries/jobs.ts";
import {
  allocationsOfRun,
  allResources,
  anyCalledRunQueuedFor,
  deleteWait,
  deleteWaitsOfJob,
  deleteWatchesOfJob,
  findResource,
  takenOfResource,
  waitsOfJob,
  waitsOfResource,
} from "../../store/queries/resources.ts";
import type { Run } from "../../store/queries/runs.ts";
import { anyRunCalledFrom } from "../../store/queries/runs.ts";
import type { JobDetails } from "../core/job.ts";
import { resourceTopic } from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { EVERY_RESOURCE } from "../core/work.ts";
import { Loans } from "./loans.ts";

/*
 * Each resource has a queue of the jobs that lack nothing but resources, in the order in which they came to that.
 * A job's place reserves its amount against those behind it, so a large request is not starved by small ones.
 *
 * The exception is a request that cannot be met even when all running jobs have ended. Reserving for it could stop the
 * very jobs that must run before the resource comes back. It reserves only against new long holders.
 */

const WAITS_PER_READ = 20;

type Resource = NonNullable<ReturnType<typeof findResource>>;
type Waiter = ReturnType<typeof waitsOfResource>[number];

export function* waitersOf({ store }: Work, resource: string): Generator<Waiter> {
  for (let afterId: number | undefined = 0; afterId !== undefined; ) {
    const part: Waiter[] = waitsOfResource(store, { resource, afterId, limit: WAITS_PER_READ });
    yield* part;
    afterId = part[WAITS_PER_READ - 1]?.id;
  }
}

/** A job keeps the places that it has. */
export function joinQueues(work: Work, job: JobDetails, needs: readonly ResourceNeed[]): void {
  const { store } = work;
  const places = waitsOfJob(store, { jobId: job.id });
  for (const place of places) {
    const amount = needs.find((need) => sameName(need.resource, place.resource))?.amount;
    if (amount === place.amount) continue;
    if (amount === undefined) deleteWait(store, place);
    else updateRow(store, "resourceWaits", place.id, { amount });
    work.changedResources.add(EVERY_RESOURCE);
  }
  for (const { resource, amount } of needs) {
    if (!places.some((place) => sameName(place.resource, resource)))
      insertRow(store, "resourceWaits", { jobId: job.id, resource, amount });
  }
}

export function leaveQueues(work: Work, { id: jobId }: Pick<JobDetails, "id">): void {
  if (waitsOfJob(work.store, { jobId }).length === 0) return;
  for (const { resource } of deleteWaitsOfJob(work.store, { jobId })) work.changedResources.add(nameKey(resource));
  deleteWatchesOfJob(work.store, { jobId });
}

function reserves(work: Work, waiter: Waiter, resource: Resource): boolean {
  const { store } = work;
  return waitsOfJob(store, waiter).every(({ id, resource: name, amount }) => {
    // What is used up comes back only by being refilled, and smaller requests would eat up each refill.
    if (id === waiter.id && resource.type === "consumable") return true;
    const wanted = id === waiter.id ? resource : findResource(store, { name });
    if (!wanted) return false;
    const lacking = amount - (wanted.quantity - wanted.heldLong);
    if (lacking <= 0 || waiter.callerRunId === null) return lacking <= 0;
    const heldLong = takenOfResource(store, { resource: name }).filter(({ shortTerm }) => !shortTerm);
    return lacking <= new Loans(work, heldLong).spareFor(waiter.runId);
  });
}

/** Such a run has to go on for anything to come back. */
function holdsLong(work: Work, run: Run): boolean {
  if (allocationsOfRun(work.store, { runId: run.id }).some((one) => one.taken && !one.shortTerm)) return true;
  return run.callerRunId !== null && holdsLong(work, work.run(run.callerRunId));
}

/** The job ahead in the queue whose reservation leaves too little, though enough is free. */
export function blockerOf(work: Work, job: JobDetails, need: ResourceNeed, resource: Resource): Waiter | undefined {
  const isNewLongHolder = !need.shortTerm && resource.type === "reusable" && !holdsLong(work, job.run);
  let left = resource.quantity - resource.used;
  for (const waiter of waitersOf(work, resource.name)) {
    if (waiter.jobId === job.id) return undefined;
    const waitsOnHolders = waiter.amount > resource.quantity - resource.heldLong && waiter.amount <= resource.quantity;
    if (reserves(work, waiter, resource) || (isNewLongHolder && waitsOnHolders)) left -= waiter.amount;
    if (left < need.amount) return waiter;
  }
  return undefined;
}

/** Before a commit: wakes as many from the head of each changed queue as may now fit. */
export function wakeResourceWaiters(work: Work): void {
  const { store, changedResources } = work;
  const changed = changedResources.has(EVERY_RESOURCE)
    ? allResources(store)
    : [...changedResources].flatMap((name) => findResource(store, { name }) ?? []);
  changedResources.clear();
  for (const resource of changed) {
    let left = resource.quantity - resource.used;
    for (const waiter of waitersOf(work, resource.name)) {
      if (left <= 0) break;
      if (waiter.amount <= left) wakeJob(store, { id: waiter.jobId, topic: resourceTopic(waiter.runId) });
      if (resource.type !== "on-off" && reserves(work, waiter, resource)) left -= waiter.amount;
    }
    if (resource.heldLong > 0) wakeBorrowers(work, resource);
  }
}

/** What a caller has to lend is not free, and is for its own sub-networks wherever they stand in the queue. */
function wakeBorrowers(work: Work, { name: resource, quantity, used }: Resource): void {
  const { store } = work;
  if (!anyCalledRunQueuedFor(store, { resource })) return;
  const holdings = takenOfResource(store, { resource });
  const loans = new Loans(work, holdings);
  const callers = new Set(
    holdings.map(({ runId }) => runId).filter((runId) => runId !== null && anyRunCalledFrom(store, { runId })),
  );
  let unlent = loans.unlentOf(holdings.filter(({ shortTerm, runId }) => !shortTerm && callers.has(runId)));
  for (const waiter of waitersOf(work, resource)) {
    if (unlent <= 0) return;
    const spare = waiter.callerRunId === null ? 0 : loans.spareFor(waiter.runId);
    if (spare === 0 || waiter.amount > spare + Math.max(0, quantity - used)) continue;
    wakeJob(store, { id: waiter.jobId, topic: resourceTopic(waiter.runId) });
    // Only one that is sure to start takes it from those behind.
    if (waiter.amount <= spare && waitsOfJob(store, waiter).length === 1)
      unlent -= loans.lend(waiter.runId, waiter.amount);
  }
}

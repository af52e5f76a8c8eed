import { formatAddress, nameKey, sameName } from "../../definitions/base/names.ts";
import type { ResourceNeed, ResourceRequest } from "../../definitions/kinds/resource.ts";
import { requestsOf } from "../../definitions/kinds/resource.ts";
import { message } from "../../messages/message.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import type { Allocation } from "../../store/queries/resources.ts";
import { allocationsOfRun, deleteAllocation, findResource, takenOfResource } from "../../store/queries/resources.ts";
import type { Run } from "../../store/queries/runs.ts";
import { callChain, callingJobs, idleCallers, wakeDownFrom } from "../core/call-tree.ts";
import type { JobDetails } from "../core/job.ts";
import { jobsIn } from "../core/job-rows.ts";
import { resourceTopic } from "../core/topics.ts";
import type { Wait } from "../core/wait.ts";
import { EVERY_RESOURCE, type Work } from "../core/work.ts";
import type { Holding } from "./loans.ts";
import { netAmount, reviseLoans } from "./loans.ts";
import { blockerOf, joinQueues, leaveQueues } from "./resource-queue.ts";

export const units = (hundredths: number): number => hundredths / 100;

/** What a run, or one job of it, is to take. */
export interface Claim extends ResourceNeed {
  readonly run: Run;
  readonly job: string | null;
}

/** The job's requests, but for those that it holds already. */
function claimsOfJob({ store }: Work, { definition, run, name }: JobDetails): Claim[] {
  const requests = requestsOf(definition.resources);
  const allocations = requests.length > 0 ? allocationsOfRun(store, { runId: run.id }) : [];
  return requests
    .filter(({ resource }) => !allocations.some((one) => one.job === name && sameName(one.resource, resource)))
    .map((request) => ({ ...request, run, job: name, shortTerm: request.hold === "job" && !definition.network }));
}

/**
 * All that must be taken for the job to start: its own, what its run and the calling runs do not hold at present, and
 * what each caller that has ended would hold if it ran. That caller's attempt has used up its consumables already.
 */
function claimsOf(work: Work, job: JobDetails): Claim[] {
  if (job.definition.temporaryDummy) return [];
  const isLasting = ({ resource: name }: Claim): boolean =>
    (findResource(work.store, { name })?.type ?? "consumable") !== "consumable";
  return [
    ...claimsOfJob(work, job),
    ...callChain(work, job.run).flatMap((run) =>
      allocationsOfRun(work.store, { runId: run.id })
        .filter((one) => !one.taken)
        .map(({ id, resource, amount, hold, job }) => ({
          resource,
          amount,
          hold,
          run,
          job,
          shortTerm: false,
          allocationId: id,
        })),
    ),
    ...idleCallers(work, job).flatMap((caller) =>
      claimsOfJob(work, caller)
        .filter(isLasting)
        .map((claim): Claim => ({ ...claim, hold: "job" })),
    ),
  ];
}

const holdingOf = (claim: Claim): Holding => ({ ...claim, runId: claim.run.id });

/** The resources that the job cannot have at this moment. It gets all of them or none. */
export function* resourceWaits(work: Work, job: JobDetails): Generator<Wait> {
  const { store } = work;
  const totals = [...Map.groupBy(claimsOf(work, job), (claim) => nameKey(claim.resource)).values()].map((claims) => {
    const [{ resource: name, hold }] = claims as [Claim];
    const resource = findResource(store, { name });
    const mayBorrow = resource?.type === "reusable" && job.run.callerRunId !== null;
    const holdings = claims.map(holdingOf);
    const amount = mayBorrow ? netAmount(work, holdings) : claims.reduce((sum, claim) => sum + claim.amount, 0);
    const lacking = mayBorrow
      ? netAmount(work, [...takenOfResource(store, { resource: name }), ...holdings]) - resource.used
      : amount;
    return {
      need: { resource: name, hold, amount, shortTerm: claims.every((claim) => claim.shortTerm) },
      resource,
      lacking,
    };
  });
  const wait = (name: string, text: string): Wait => ({
    kind: "resource",
    name,
    text,
    topic: resourceTopic(job.runId),
    begin: () =>
      joinQueues(
        work,
        job,
        totals.map(({ need }) => need),
      ),
  });
  for (const { need, resource, lacking } of totals) {
    const { resource: name, amount } = need;
    if (!resource) yield wait(name, `resource ${name}, which is not defined`);
    else if (resource.type === "on-off") {
      if (resource.quantity === 0) yield wait(name, `resource ${name} to be switched on`);
    } else if (lacking <= 0) continue;
    else if (resource.quantity - resource.used < lacking) {
      const free = `${units(Math.max(0, resource.quantity - resource.used))} of ${units(resource.quantity)} are free`;
      yield wait(name, `${units(amount)} of resource ${name}; ${free}`);
    } else {
      const first = blockerOf(work, job, { ...need, amount: lacking }, resource);
      if (first) yield wait(name, `${units(amount)} of resource ${name}; ${formatAddress(first)} asked first`);
    }
  }
}

/** When a job starts. */
export function takeResources(work: Work, job: JobDetails): void {
  const claims = claimsOf(work, job);
  // What was taken for it while only its sub-network went on is now held as it declares.
  for (const { resource, hold } of job.definition.network ? requestsOf(job.definition.resources) : []) {
    const held = allocationsOfRun(work.store, job).find(
      (one) => one.job === job.name && sameName(one.resource, resource),
    );
    if (held && held.hold !== hold) updateRow(work.store, "allocations", held.id, { hold });
  }
  leaveQueues(work, job);
  // Other jobs have asked for what a run or a caller takes, and need it no more.
  const shared = new Set(
    claims
      .filter((claim) => allocate(work, claim) && (claim.allocationId || claim.run.id !== job.runId))
      .map(({ run }) => run.id),
  );
  for (const runId of shared) wakeDownFrom(work, runId, resourceTopic);
}

/** The caller has made sure that it is free. Returns whether there was anything to take. */
export function allocate(work: Work, claim: Claim): boolean {
  const { store, nowMs: takenAt } = work;
  const { amount, hold, shortTerm, allocationId, job } = claim;
  const { owner, network, run, id: runId } = claim.run;
  const subject = { owner, network, run, job };
  const resource = findResource(store, { name: claim.resource });
  if (!resource || resource.type === "on-off") return false;
  const { name } = resource;
  if (resource.type === "consumable") {
    updateRow(store, "resources", resource.id, { quantity: resource.quantity - amount });
    if (allocationId) deleteAllocation(store, { id: allocationId });
  } else {
    if (allocationId) updateRow(store, "allocations", allocationId, { taken: 1, takenAt });
    else
      insertRow(store, "allocations", {
        ...subject,
        runId,
        resource: name,
        amount,
        hold,
        taken: 1,
        shortTerm: shortTerm ? 1 : 0,
        takenAt,
      });
    reviseLoans(work, name, runId);
  }
  work.engine.observer?.took(
    name,
    resource.type === "consumable" ? amount : (findResource(store, { name })?.used ?? 0),
  );
  work.log(message("resourceTaken", { quantity: units(amount), resource: name }), subject);
  if (!shortTerm || resource.type === "consumable") work.changedResources.add(EVERY_RESOURCE);
  return true;
}

function request(
  { store, nowMs }: Work,
  { id: runId, owner, network, run }: Run,
  wanted: ResourceRequest,
  job: string | null = null,
): void {
  insertRow(store, "allocations", {
    ...wanted,
    runId,
    owner,
    network,
    run,
    job,
    taken: 0,
    shortTerm: 0,
    takenAt: nowMs,
  });
}

function isRequested({ store }: Work, run: Run, wanted: ResourceRequest, job: string | null): boolean {
  return allocationsOfRun(store, { runId: run.id }).some(
    (one) => one.job === job && sameName(one.resource, wanted.resource) && one.amount === wanted.amount,
  );
}

/** For a run that begins, or begins anew: what the network's `resources` ask for. The first job to start takes it. */
export function requestForRun(work: Work, run: Run): void {
  for (const wanted of requestsOf(run.definition.resources, "run"))
    if (!isRequested(work, run, wanted, null)) request(work, run, wanted);
}

/** For a rerun: what the run, its callers and their jobs that have run hold for a run, and what has been released, is to be taken again. */
export function requestAgain(work: Work, run: Run): void {
  const holders = [
    ...callChain(work, run).map((one) => ({
      run: one,
      job: null,
      requests: requestsOf(one.definition.resources, "run"),
    })),
    ...callChain(work, run)
      .flatMap((one) => jobsIn(work, one, "ok"))
      .filter(({ attempt, definition }) => attempt > 0 && definition.resources)
      .map(({ run, name, definition }) => ({
        run,
        job: name,
        requests: requestsOf(definition.resources).filter(({ hold }) => hold === "run"),
      })),
    ...callingJobs(work, run)
      .filter(({ state }) => state === "running")
      .map(({ run, name, definition }) => ({ run, job: name, requests: requestsOf(definition.resources) })),
  ];
  for (const { run, job, requests } of holders) {
    for (const wanted of requests) {
      if (
        isRequested(work, run, wanted, job) ||
        findResource(work.store, { name: wanted.resource })?.type !== "reusable"
      )
        continue;
      request(work, run, wanted, job);
      wakeDownFrom(work, run.id, resourceTopic);
    }
  }
}

function noteRelease(work: Work, { resource, amount, shortTerm, runId, owner, network, run, job }: Allocation): void {
  reviseLoans(work, resource, runId);
  work.changedResources.add(shortTerm ? nameKey(resource) : EVERY_RESOURCE);
  work.engine.observer?.released(resource);
  work.log(message("resourceReleased", { quantity: units(amount), resource }), { owner, network, run, job });
}

export function release(work: Work, allocation: Allocation): void {
  deleteAllocation(work.store, allocation);
  if (allocation.taken) noteRelease(work, allocation);
  if (allocation.runId !== null && allocation.hold !== "job") wakeDownFrom(work, allocation.runId, resourceTopic);
}

/** What the job holds for one attempt. */
export function allocationsOfJob({ store }: Work, { runId, name }: Pick<JobDetails, "runId" | "name">): Allocation[] {
  return allocationsOfRun(store, { runId }).filter(({ hold, job }) => hold === "job" && job === name);
}

/** When an attempt ends. */
export function releaseForJob(work: Work, job: Pick<JobDetails, "runId" | "name">): void {
  for (const allocation of allocationsOfJob(work, job)) release(work, allocation);
}

/** When a run ends. Should it be reopened, it takes these again before a job starts. */
export function releaseForRun(work: Work, { id: runId }: Run): void {
  for (const allocation of allocationsOfRun(work.store, { runId })) {
    if (allocation.hold !== "run" || !allocation.taken) continue;
    updateRow(work.store, "allocations", allocation.id, { taken: 0, borrowed: 0 });
    noteRelease(work, allocation);
  }
}

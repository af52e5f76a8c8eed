import { findNode, nodesBehind } from "../../definitions/kinds/definition.ts";
import type { NodeDefinition } from "../../definitions/kinds/node.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { firstBoundFor, nodeRow, nodesWithQueue } from "../../store/queries/nodes.ts";
import type { WaitingJob } from "../core/job.ts";
import { hasJobsIn, recheckJob, updateJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { forJobsIn, withJob } from "../ending/with-job.ts";
import { inactivityOf } from "../nodes/reach-node.ts";
import { freeSlots, slotsTaken } from "../nodes/slots.ts";
import { doubtNode } from "../nodes/watch-nodes.ts";
import { startJob } from "../running/start-job.ts";
import { isReady } from "./check-prerequisites.ts";

const SUBMISSIONS_PER_CYCLE = 64;
/** A job is handed only to a node that has answered this recently, so that it waits instead of hanging there. */
const NODE_ANSWER_HOLDS_MS = 5000;

export function canSubmit(work: Work): boolean {
  if (hasJobsIn(work, "queued") && freeSlots(work) > 0) return true;
  return (
    hasJobsIn(work, "bound") &&
    nodesWithQueue(work.store).some(({ name }) => typeof chooseNode(work, name) === "object")
  );
}

/** Starts queued jobs in the free slots. Each is checked again, as its prerequisites must hold at this moment. */
export function submitJobs(work: Work): void {
  if (hasJobsIn(work, "queued"))
    forJobsIn(work, "queued", Math.min(freeSlots(work), SUBMISSIONS_PER_CYCLE), (job) => submit(work, job));
  if (hasJobsIn(work, "bound")) for (const { name } of nodesWithQueue(work.store)) submitTo(work, name);
}

function submit(work: Work, job: WaitingJob): void {
  if (isReady(work, job, "confirming")) startJob(work, job);
}

function submitTo(work: Work, target: string): void {
  for (let left = SUBMISSIONS_PER_CYCLE; left > 0; left--) {
    const row = firstBoundFor(work.store, { node: target });
    const choice = row && chooseNode(work, target);
    if (choice === "unconfirmed") doubtNode(work, target);
    if (!row || typeof choice !== "object" || (left < SUBMISSIONS_PER_CYCLE && work.busyOwners.size > 0)) return;
    withJob(work, row.id, (job) => {
      if (choice.node && job.state === "waiting")
        submit(work, updateJob<WaitingJob>(work, job, { node: choice.node.name }));
      else recheckJob(work, job);
    });
  }
}

/** Without a node, none is active, and the queue's jobs are to go back to waiting. */
function chooseNode(work: Work, target: string): { node?: NodeDefinition } | "unconfirmed" | "full" {
  const { store, nowMs } = work;
  const catalog = storedCatalog(store);
  const active = nodesBehind(catalog, target).filter((node) => !inactivityOf(store, node));
  if (active.length === 0) return {};
  const free = active.filter((node) => freeSlots(work, node) > 0);
  const isByLoad = findNode(catalog, target)?.choose === "least-busy";
  const [node] = isByLoad ? free.sort((a, b) => slotsTaken(work, a) - slotsTaken(work, b)) : free;
  if (!node) return "full";
  const seenAt = isLocal(node.name) ? nowMs : (nodeRow(store, node)?.seenAt ?? 0);
  return Math.abs(nowMs - seenAt) <= NODE_ANSWER_HOLDS_MS ? { node } : "unconfirmed";
}

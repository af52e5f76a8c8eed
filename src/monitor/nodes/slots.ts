import { findNode, nodesBehind } from "../../definitions/kinds/definition.ts";
import type { NodeDefinition } from "../../definitions/kinds/node.ts";
import { isLocal, LOCAL } from "../../definitions/kinds/node.ts";
import type { WaitingStep } from "../../store/engine/state-names.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { countInSteps } from "../../store/queries/jobs.ts";
import { slotsTakenElsewhere, slotsTakenOn } from "../../store/queries/nodes.ts";
import type { ActiveJob, JobDetails, Progress } from "../core/job.ts";
import { stepOf } from "../core/job.ts";
import { inStep } from "../core/job-rows.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";

const DEFAULT_MAX_JOBS = 64;

/** Each node has slots of its own, so that jobs which hang on one take nothing from another. */
export function slotsOf(work: Work, node: NodeDefinition): number {
  return node.type === "local" ? work.settings.maxRunningJobs : (node.maxJobs ?? DEFAULT_MAX_JOBS);
}

export function slotsTaken({ store }: Work, node: NodeDefinition): number {
  if (node.type !== "local") return slotsTakenOn(store, { node: node.name })?.count ?? 0;
  return (
    (countInSteps(store, { first: "executing", second: "confirming" })?.count ?? 0) -
    (slotsTakenElsewhere(store)?.count ?? 0)
  );
}

export function freeSlots(work: Work, node = LOCAL): number {
  return Math.max(0, slotsOf(work, node) - slotsTaken(work, node));
}

/** The columns that put a job in the queue of its node or group. */
export function slotQueueOf(
  { store }: Work,
  { definition }: JobDetails,
): Progress<WaitingStep> & { node: string | null } {
  const target = isLocal(definition.node) ? LOCAL : findNode(storedCatalog(store), definition.node);
  if (!target) return { ...inStep("check"), node: null };
  return target.type === "local" ? { ...inStep("queued"), node: null } : { ...inStep("bound"), node: target.name };
}

export function slotWait(work: Work, job: ActiveJob): Wait | undefined {
  const [step, { node }] = [stepOf(job), job];
  if (step === "queued" && freeSlots(work) === 0) {
    const text = `a free slot: the limit of ${work.settings.maxRunningJobs} running jobs (maxRunningJobs) is reached`;
    return { kind: "slot", name: "maxRunningJobs", text };
  }
  if (step !== "bound" || !node) return undefined;
  const full = nodesBehind(storedCatalog(work.store), node).filter((one) => freeSlots(work, one) === 0);
  if (full.length === 0) return { kind: "node", name: node, text: `an answer from node ${node}` };
  const limits = full.map((one) => `${one.name} runs its limit of ${slotsOf(work, one)} jobs`);
  return { kind: "slot", name: node, text: `a free slot: ${limits.join(", ")}` };
}

import { nodeUses } from "../../check/check-nodes.ts";
import { nodesBehind } from "../../definitions/kinds/definition.ts";
import type { NodeDefinition } from "../../definitions/kinds/node.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import { message } from "../../messages/message.ts";
import { errorText, listSome } from "../../messages/wording.ts";
import { insertRow, updateRow } from "../../store/engine/query.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { NODES_TOPIC, type RunJob, wakeTopic, wakeWatchers } from "../../store/queries/jobs.ts";
import { deleteNodeRow, nodeRow, nodeRows, nodesToProbe, rebindJobs } from "../../store/queries/nodes.ts";
import { MINUTE_MS, SECOND_MS } from "../../time/duration.ts";
import type { Wait } from "../core/wait.ts";
import type { Engine, Work } from "../core/work.ts";
import { inactivityOf, nodeNamed } from "./reach-node.ts";

const FIRST_RETRY_MS = SECOND_MS;
const MAX_RETRY_MS = MINUTE_MS;

/** Asks the nodes that are due whether they would take a job. One that is down is asked again, ever more rarely. */
export function watchNodes(work: Work): void {
  const { engine, store, nowMs } = work;
  for (const { id, name, probing } of nodesToProbe(store, { nowMs })) {
    updateRow(store, "nodes", id, { probeAt: null, probing: 1 });
    if (probing) continue;
    const answered = (answer: NodeAnswer): void => engine.post((later) => noteProbe(later, name, answer));
    work.afterCommit(() => engine.track(probe(engine, name).then(answered)));
  }
}

/** Why a node would take no job, or else what it lacks for other work. */
type NodeAnswer = Partial<Record<"problem" | "lacks", string | undefined>>;

export function probe(engine: Engine, name: string): Promise<NodeAnswer> {
  return Promise.try(() => nodeNamed(engine, name).probe()).then(
    (lacks) => ({ lacks }),
    (error: unknown) => ({ problem: errorText(error) }),
  );
}

export function noteProbe(work: Work, name: string, { problem, lacks }: NodeAnswer): void {
  const { store, nowMs } = work;
  const row = nodeRow(store, { name });
  if (!row) return;
  const retryAt = row.loggedOff ? null : nowMs + Math.min(FIRST_RETRY_MS * 2 ** row.failures, MAX_RETRY_MS);
  const standing =
    problem === undefined
      ? { problem: null, failures: 0, seenAt: nowMs, probeAt: null }
      : { problem, failures: row.failures + 1, probeAt: retryAt };
  updateRow(store, "nodes", row.id, { ...standing, lacks: lacks ?? null, probing: 0 });
  if ((problem ?? null) === row.problem) return;
  // Trouble is often worded differently from try to try, so only its beginning and its end are logged.
  if (problem === undefined) work.log(message("nodeActive", { node: name }));
  else if (row.problem === null) work.log(message("nodeNotActive", { node: name, reason: problem }));
  if (problem === undefined) wakeTopic(store, { topic: NODES_TOPIC });
  else wakeWatchers(store, { topic: NODES_TOPIC });
}

/** Has the nodes behind a name asked, unless that is under way or they are known to be down. */
export function doubtNode({ store, nowMs }: Work, name: string | null | undefined): void {
  for (const node of nodesBehind(storedCatalog(store), name)) {
    const row = nodeRow(store, node);
    if (row && !row.probing && row.problem === null) updateRow(store, "nodes", row.id, { probeAt: nowMs });
  }
}

/** After a change to a node or its logon. Others may go via it or have it as a member, so all are looked at anew. */
export function reviseNodes(work: Work, { name, type }: NodeDefinition, isDeleted = false): void {
  const { store, nowMs } = work;
  rebindJobs(store, { node: name });
  if (isDeleted) deleteNodeRow(store, { name });
  else if (type !== "local" && !nodeRow(store, { name })) insertRow(store, "nodes", { name });
  const own = nodeRow(store, { name });
  if (own) updateRow(store, "nodes", own.id, { seenAt: null, problem: null, lacks: null, failures: 0, probeAt: null });
  for (const row of nodeRows(store)) {
    if (row.problem !== null && !row.loggedOff) updateRow(store, "nodes", row.id, { probeAt: nowMs });
  }
  wakeTopic(store, { topic: NODES_TOPIC });
  // A node that follows attempts learns how it is reached now when it is next asked for.
  const { engine } = work;
  work.afterCommit(() => {
    for (const node of storedCatalog(store).all("node"))
      if (node.type !== "group" && (node.name === name || node.via)) nodeNamed(engine, node.name);
  });
}

/** Probes that were under way went with the last daemon. */
export function resumeProbes({ store, nowMs }: Work): void {
  for (const { id } of nodeRows(store).filter((row) => row.probing))
    updateRow(store, "nodes", id, { probing: 0, probeAt: nowMs });
}

export function nodeWait({ store }: Work, name: string | undefined): Wait | undefined {
  if (!name || isLocal(name)) return undefined;
  const nodes = nodesBehind(storedCatalog(store), name);
  if (nodes.length === 0) return { kind: "node", name, text: `node ${name}, which is not defined`, isPermanent: true };
  const reasons = nodes.map((node) => inactivityOf(store, node));
  if (reasons.includes(undefined)) return undefined;
  const why = nodes.length === 1 ? reasons[0] : listSome(nodes.map((node, index) => `${node.name}: ${reasons[index]}`));
  return { kind: "node", name, text: `${name}: node not active (${why})`, topic: NODES_TOPIC };
}

/** The nodes that a job needs for its start. */
export function* nodeWaits(work: Work, job: RunJob): Generator<Wait> {
  if (job.node === undefined && !job.transfer && !job.inputs) return;
  const needed = nodeUses(job).filter(
    ({ path: [key] }) => key === "inputs" || (!job.temporaryDummy && (key === "node" || key === "transfer")),
  );
  for (const name of new Set(needed.map((use) => use.node))) {
    const wait = nodeWait(work, name);
    if (wait) yield wait;
  }
}

import type { Finding, Path } from "../definitions/base/finding.ts";
import { sameName } from "../definitions/base/names.ts";
import type { Catalog } from "../definitions/kinds/definition.ts";
import { findNode, nodesBehind } from "../definitions/kinds/definition.ts";
import { allActions } from "../definitions/kinds/end-of-job.ts";
import { type Job, runsOnNode } from "../definitions/kinds/job.ts";
import type { Network } from "../definitions/kinds/network.ts";
import type { NodeDefinition, NodeType } from "../definitions/kinds/node.ts";
import { isLocal } from "../definitions/kinds/node.ts";
import { sbatchLines } from "../definitions/parse/sbatch-lines.ts";
import { message } from "../messages/message.ts";

type Key = keyof NodeDefinition;

const OF_ALL: Key[] = ["kind", "name", "number", "description", "type"];
const REMOTE: Key[] = ["maxJobs", "every"];

/** What each type must have, and what else it may. */
const KEYS: Record<NodeType, [needed: Key[], optional: Key[]]> = {
  local: [[], []],
  ssh: [
    ["host"],
    [...REMOTE, "port", "user", "passwordFile", "identityFile", "knownHostsFile", "configFile", "spool", "loginShell"],
  ],
  slurm: [["spool"], [...REMOTE, "via", "slurm", "loginShell"]],
  zosmf: [["url"], [...REMOTE, "user", "passwordFile", "caFile", "console", "codePage"]],
  command: [["programs"], [...REMOTE, "user", "passwordFile", "submitsOnce"]],
  group: [["members"], ["choose"]],
};

export function* checkNode(node: NodeDefinition, catalog: Catalog): Generator<Finding> {
  const { name, number, type, url, via, members } = node;
  const [needed, optional] = KEYS[type];
  for (const key of needed)
    if (node[key] === undefined) yield { path: ["type"], text: `a node of type ${type} needs "${key}"` };
  for (const key of Object.keys(node) as Key[]) {
    if (node[key] !== undefined && ![...OF_ALL, ...needed, ...optional].includes(key))
      yield { path: [key], text: `a node of type ${type} has no "${key}"; remove it` };
  }
  if ((type === "local") !== isLocal(name))
    yield { path: ["type"], text: "only the node named local, the daemon's machine, has the type local" };
  if (/^\d+$/.test(name))
    yield { path: ["name"], text: 'a name of digits alone would be taken for a number; give it as "number"' };
  const twin = catalog.all("node").find((other) => number && other.number === number && !sameName(other.name, name));
  if (twin) yield { path: ["number"], text: `node ${twin.name} has the number ${number} too` };
  if (url && !/^https:|^http:\/\/(localhost|127(\.\d+){3}|\[::1\])(:|\/|$)/i.test(url))
    yield { path: ["url"], text: "the password would travel unencrypted; use https://" };
  if (via && (findNode(catalog, via)?.type ?? "ssh") !== "ssh")
    yield { path: ["via"], text: `${via} is not an ssh node` };
  if (members?.length === 0) yield { path: ["members"], text: "a group needs at least one member" };
  const known = type === "group" ? nodesBehind(catalog, name) : [];
  for (const member of known.filter((one) => one.type === "group"))
    yield { path: ["members"], text: `${member.name} is a group; name its members instead` };
  if (new Set(known.map((one) => one.type === "zosmf")).size > 1)
    yield { path: ["members"], text: "z/OS takes other JCL than the rest, so they cannot be in one group" };
  for (const other of catalog.all("node")) {
    const names = (wanted: string | undefined): boolean =>
      wanted !== undefined && findNode(catalog, wanted)?.name === name;
    if (type !== "ssh" && names(other.via))
      yield { path: ["type"], text: `node ${other.name} goes via it, so it must be of type ssh` };
    if (type === "group" && other.members?.some(names))
      yield { path: ["type"], text: `it is a member of ${other.name}, so it cannot be a group` };
  }
}

export interface NodeUse {
  /** Below the job. */
  readonly path: Path;
  readonly node: string | undefined;
  /** Only its files are wanted. */
  readonly forFiles: boolean;
}

/** Every node that a job, with what it inherits, runs on or has files on. */
export function nodeUses(job: Job): NodeUse[] {
  const files = (path: Path, node = job.node): NodeUse => ({ path, node, forFiles: true });
  const { transfer, scriptFile, jclNode, inputs = [], endOfJob } = job;
  return [
    ...(runsOnNode(job) ? [{ path: ["node"], node: job.node, forFiles: false }] : []),
    ...(scriptFile === undefined ? [] : [files(["scriptFile"], jclNode)]),
    ...(transfer ? (["from", "to"] as const).map((end) => files(["transfer", end], transfer[end].node)) : []),
    ...inputs.flatMap((input, index) => ("file" in input ? files(["inputs", index], input.node) : [])),
    ...(endOfJob?.checks ?? []).flatMap((check, index) =>
      "file" in check ? files(["endOfJob", "checks", index]) : [],
    ),
    ...allActions(endOfJob).flatMap(({ path, action }) =>
      "copySysout" in action ? files(path, action.copySysout.node) : [],
    ),
  ];
}

/** What the job's node could not do. `job` has what it inherits, and `written` only its own keys. */
export function* checkJobOnNode(job: Job, written: Job, network: Network, catalog: Catalog): Generator<Finding> {
  for (const { path, node } of nodeUses(job).filter((use) => use.forFiles)) {
    const without = nodesBehind(catalog, node).find((one) => one.type === "command");
    if (without)
      yield { path, text: `jobnet cannot reach files on ${without.name}, a command node; name another node for this` };
  }
  if (written.jclNode && job.scriptFile === undefined)
    yield { path: ["jclNode"], text: '"jclNode" is where a "scriptFile" is read; this job has none' };
  const types = runsOnNode(job) ? nodesBehind(catalog, job.node).map((node) => node.type) : ["local"];
  if (types.length === 0) return;
  const refuse = (keys: (keyof Job)[], reason: string): Finding[] =>
    keys.flatMap((key) => (written[key] === undefined ? [] : { path: [key], text: `"${key}" ${reason}` }));
  if (types.some((type) => type !== "local")) {
    const reason = `is for the daemon's machine; on ${job.node} a job runs as that node's user`;
    yield* refuse(["submitUser", "submitGroup"], reason);
    yield* refuse(["maxSysout", "maxMemory"], `is for the daemon's machine, and cannot be kept on ${job.node}`);
    if (!written.node && network.node && (network.submitUser ?? network.submitGroup))
      yield { path: [], text: `the network's "submitUser" or "submitGroup" ${reason}` };
  }
  if (!types.includes("slurm")) yield* refuse(["slurm"], "needs a node of type slurm");
  else
    for (const option of sbatchLines(job.script ?? "").ignored)
      yield { path: ["script"], text: message("sbatchIgnored", { options: option }).text, warning: true };
  if (types.includes("zosmf"))
    yield* refuse(["command", "data", "env", "cwd", "encoding"], `does not go with ${job.node}, a z/OS node`);
  for (const [index, check] of (job.endOfJob?.checks ?? []).entries()) {
    if ("step" in check && check.step && types.some((type) => type !== "zosmf" && type !== "command"))
      yield { path: ["endOfJob", "checks", index, "step"], text: "only jobs on zosmf and command nodes have steps" };
  }
}

import { z } from "zod";
import { matchesPattern, SYSTEM_OWNER } from "../../definitions/base/names.ts";
import { fields, filledText, flag, name, namePattern } from "../../definitions/base/values.ts";
import { findNode, nodesBehind } from "../../definitions/kinds/definition.ts";
import { LOCAL, loginName, NODE_TYPES, type NodeDefinition } from "../../definitions/kinds/node.ts";
import { message } from "../../messages/message.ts";
import { invalid, notFound, Refusal } from "../../messages/refusal.ts";
import { didYouMean } from "../../messages/wording.ts";
import { MONITOR_USER, type Work } from "../../monitor/core/work.ts";
import { inactivityOf } from "../../monitor/nodes/reach-node.ts";
import { freeSlots, slotsOf } from "../../monitor/nodes/slots.ts";
import { noteProbe, probe, reviseNodes } from "../../monitor/nodes/watch-nodes.ts";
import { updateRow } from "../../store/engine/query.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { type NodeRow, nodeRow } from "../../store/queries/nodes.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { type Context, done, doneSchema, operation } from "../base/operation.ts";
import { requireAdministrator } from "../base/rights.ts";
import { instant } from "../base/run-views.ts";
import { requireNoAttempts } from "../definitions/node-changes.ts";

const nodeView = z.object({
  name: z.string(),
  number: z.int().nullable(),
  type: z.enum(NODE_TYPES),
  state: z.enum(["active", "not-active", "logged-off", "unknown"]).describe("unknown: it has not been asked yet."),
  problem: z.string().nullable(),
  lacks: z.string().nullable().describe("It takes jobs, but cannot do all that a node of its type can."),
  seenAt: instant.nullable(),
  user: z.string().nullable(),
  members: z.array(z.string()),
  slots: z.int(),
  freeSlots: z.int(),
});

function viewOf(work: Work, definition: NodeDefinition): z.output<typeof nodeView> {
  const { store } = work;
  const { name, number = null, type, members = [] } = definition;
  const row = nodeRow(store, { name });
  const nodes = nodesBehind(storedCatalog(store), name);
  const usable = nodes.filter((node) => !inactivityOf(store, node));
  const isKnown = usable.some((node) => node.type === "local" || nodeRow(store, node)?.seenAt);
  return {
    name,
    number,
    type,
    state: row?.loggedOff ? "logged-off" : usable.length === 0 ? "not-active" : isKnown ? "active" : "unknown",
    problem: row?.problem ?? null,
    lacks: row?.lacks ?? null,
    seenAt: isoTime(row?.seenAt ?? null),
    user: row?.user ?? definition.user ?? null,
    members,
    slots: nodes.reduce((sum, node) => sum + slotsOf(work, node), 0),
    freeSlots: usable.reduce((sum, node) => sum + freeSlots(work, node), 0),
  };
}

async function probeNow({ monitor }: Context, node: NodeDefinition): Promise<string | undefined> {
  const answer = await probe(monitor, node.name);
  monitor.transact(MONITOR_USER, (work) => noteProbe(work, node.name, answer));
  return answer.problem;
}

export const listNodes = operation({
  summary: "List the places where jobs run",
  input: fields({
    name: namePattern.default("*"),
    probe: flag.optional().describe("First ask each whether it would take a job."),
  }),
  output: z.object({ nodes: z.array(nodeView) }),
  async run(context, input) {
    const { monitor } = context;
    const catalog = storedCatalog(monitor.store);
    const defined = catalog.all("node");
    const nodes = [
      defined.find((node) => node.type === "local") ?? LOCAL,
      ...defined.filter((node) => node.type !== "local"),
    ].filter((node) => matchesPattern(node.name, input.name) || String(node.number) === input.name);
    const behind = new Map(nodes.flatMap((node) => nodesBehind(catalog, node.name)).map((node) => [node.name, node]));
    const asked = input.probe
      ? [...behind.values()].filter((node) => nodeRow(monitor.store, node)?.loggedOff === 0)
      : [];
    await Promise.all(asked.map((node) => probeNow(context, node)));
    return { nodes: nodes.map((node) => viewOf(monitor.view(), node)) };
  },
});

function requireRemote({ store }: Work, wanted: string): { node: NodeDefinition; row: NodeRow } {
  const catalog = storedCatalog(store);
  const node = findNode(catalog, wanted);
  if (!node) throw notFound(`The node ${wanted}`, didYouMean(wanted, catalog.names("node", SYSTEM_OWNER)));
  const row = node.type === "group" ? undefined : nodeRow(store, node);
  if (!row)
    throw invalid(`${node.name} is ${node.type === "group" ? "a group; name a member" : "the daemon's own machine"}`);
  return { node, row };
}

export const logonNode = operation({
  summary: "Let jobs start on a node again, and store the user and password for it",
  input: fields({ node: name, user: loginName.optional(), password: filledText.max(1000).optional() }),
  output: doneSchema,
  async run(context, { node: wanted, user, password }) {
    const { monitor, actor } = context;
    const { node, note } = monitor.transact(actor.name, (work) => {
      const { node, row } = requireRemote(work, wanted);
      if (node.type === "slurm" && (user ?? password))
        throw invalid("a Slurm node has no logon of its own; log on to the ssh node that it goes via");
      if (user && user !== (row.user ?? node.user) && node.type === "ssh") {
        // Otherwise the node's key would open every account that trusts it.
        requireAdministrator(actor, "choose the user of an ssh node");
        requireNoAttempts(work, node.name, "change the user of");
      }
      const credentials = { ...(user && { user }), ...(password && { password: monitor.vault.seal(password) }) };
      updateRow(work.store, "nodes", row.id, {
        ...credentials,
        loggedOff: 0,
        loggedOnAt: Math.max(work.nowMs, (row.loggedOnAt ?? 0) + 1),
      });
      reviseNodes(work, node);
      return {
        node,
        note: done(
          work,
          message("nodeLoggedOn", { node: node.name, user: user ?? row.user ?? node.user ?? "its usual user" }),
        ),
      };
    });
    const reason = await probeNow(context, node);
    if (reason) throw new Refusal("conflict", message("logonFailed", { node: node.name, reason }));
    return note;
  },
});

export const logoffNode = operation({
  summary: "Start no more jobs on a node, and forget its password",
  input: fields({ node: name }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const { node, row } = requireRemote(work, input.node);
      updateRow(work.store, "nodes", row.id, { loggedOff: 1, password: null });
      reviseNodes(work, node);
      return done(work, message("nodeLoggedOff", { node: node.name }));
    }),
});

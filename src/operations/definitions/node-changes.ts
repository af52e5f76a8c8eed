import { formatAddress } from "../../definitions/base/names.ts";
import { findNode } from "../../definitions/kinds/definition.ts";
import type { NodeDefinition } from "../../definitions/kinds/node.ts";
import { wrongState } from "../../messages/refusal.ts";
import type { Work } from "../../monitor/core/work.ts";
import { updateRow } from "../../store/engine/query.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { nodeRow, someAttemptOn } from "../../store/queries/nodes.ts";

/** Attempts are looked for where they were sent, so that must stay as it is while there are any. */
export function requireNoAttempts(work: Work, node: string, action: string): void {
  const names = [
    node,
    ...storedCatalog(work.store)
      .all("node")
      .flatMap((one) => (one.via && findNode(storedCatalog(work.store), one.via)?.name === node ? one.name : [])),
  ];
  const job = names.map((one) => someAttemptOn(work.store, { node: one })).find(Boolean);
  if (job) throw wrongState(action, `node ${node}`, `${formatAddress(job)} runs on it`);
}

const PLACE_KEYS = ["type", "host", "port", "user", "configFile", "spool", "via", "url", "programs"] as const;

/** Before a node's definition is replaced. A stored password is not sent to another place. */
export function prepareNodeChange(work: Work, before: NodeDefinition | undefined, after: NodeDefinition): void {
  const moved = before && PLACE_KEYS.find((key) => !Bun.deepEquals(before[key], after[key]));
  const row = nodeRow(work.store, after);
  if (!moved || !row) return;
  requireNoAttempts(work, before.name, `change the ${moved} of`);
  if (moved !== "spool") updateRow(work.store, "nodes", row.id, { user: null, password: null });
}

import { findNode, nodesBehind } from "../../definitions/kinds/definition.ts";
import type { NodeDefinition } from "../../definitions/kinds/node.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import { errorText } from "../../messages/wording.ts";
import { NodeDown } from "../../nodes/driver.ts";
import type { ExecutionNode, NodeAccess } from "../../nodes/node.ts";
import type { Store } from "../../store/engine/store.ts";
import { readPassword } from "../../store/home/vault.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import { nodeRow } from "../../store/queries/nodes.ts";
import type { Parts } from "../core/work.ts";

/** The node of this name or number, as it is defined and logged on to now. */
export function nodeNamed(parts: Parts, name: string | null | undefined): ExecutionNode {
  const definition = isLocal(name) ? undefined : findNode(storedCatalog(parts.store), name);
  if (isLocal(name) || definition?.type === "local") return parts.node;
  if (!definition) throw new Error(`node ${name} is not defined`);
  return parts.otherNodes.reach(accessTo(parts, definition));
}

/** Why no job can start on a node. */
export function inactivityOf(store: Store, { name, type, via }: NodeDefinition): string | undefined {
  const login = via && findNode(storedCatalog(store), via);
  if (login && nodeRow(store, login)?.loggedOff) return `${login.name} is logged off`;
  const row = type === "local" ? undefined : nodeRow(store, { name });
  return row?.loggedOff ? "it is logged off" : (row?.problem ?? undefined);
}

/** Whose files a name means: of a group, those of the first member that is active. It throws if none is. */
export function nodeForFiles(store: Store, name: string | null | undefined): string | undefined {
  if (isLocal(name)) return undefined;
  const nodes = nodesBehind(storedCatalog(store), name);
  const [first] = nodes;
  if (!first) throw new Error(`node ${name} is not defined`);
  const active = nodes.find((node) => !inactivityOf(store, node));
  if (!active) throw new NodeDown(inactivityOf(store, first) ?? "", true);
  return active.type === "local" ? undefined : active.name;
}

function accessTo(parts: Parts, definition: NodeDefinition): NodeAccess {
  const row = nodeRow(parts.store, definition);
  const login = definition.via ? findNode(storedCatalog(parts.store), definition.via) : undefined;
  const access = {
    definition,
    user: row?.user ?? definition.user,
    loggedOnAt: row?.loggedOnAt ?? undefined,
    via: login && accessTo(parts, login),
  };
  try {
    const { passwordFile } = definition;
    return {
      ...access,
      password: row?.password ? parts.vault.open(row.password) : passwordFile && readPassword(passwordFile),
    };
  } catch (error) {
    return { ...access, problem: `its password cannot be read: ${errorText(error)}` };
  }
}

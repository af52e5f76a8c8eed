import { z } from "zod";
import { nameKey, SYSTEM_OWNER } from "../base/names.ts";
import { fields, name, oneOf } from "../base/values.ts";
import { versionedName } from "../base/versions.ts";
import type { Application } from "./application.ts";
import { calendarSchema } from "./calendar.ts";
import { memberSchema } from "./member.ts";
import { networkSchema } from "./network.ts";
import { isLocal, LOCAL, type NodeDefinition, nodeSchema } from "./node.ts";
import { resourceSchema } from "./resource.ts";
import { scheduleSchema } from "./schedule.ts";
import { settingsSchema } from "./settings.ts";
import { symbolTableSchema } from "./symbol-table.ts";

/** Most are files of `routines/`; as a document, one can travel in an export. Routines are system-wide. */
const routineSchema = fields({
  kind: z.literal("routine"),
  name,
  language: oneOf("js", "ts").default("js"),
  source: z.string(),
});

/** The schema of each `kind` that a YAML document can have. */
export const documentSchemas = {
  network: networkSchema,
  symbols: symbolTableSchema,
  calendar: calendarSchema,
  schedule: scheduleSchema,
  member: memberSchema,
  resource: resourceSchema,
  node: nodeSchema,
  settings: settingsSchema,
  routine: routineSchema,
};

export interface Routine extends z.output<typeof routineSchema> {
  /** What it exports to be in the menu. */
  readonly application?: Application | undefined;
}

export type Definition = z.output<(typeof documentSchemas)[Exclude<keyof typeof documentSchemas, "routine">]> | Routine;
export type Kind = Definition["kind"];
export type DefinitionOf<K extends Kind> = Extract<Definition, { kind: K }>;

export const KINDS = Object.keys(documentSchemas) as [Kind, ...Kind[]];

export interface Identity<K extends Kind = Kind> {
  readonly kind: K;
  readonly owner: string;
  readonly name: string;
}

/** Where definitions are looked up: the store, a set of files, or one laid over the other. */
export interface Catalog {
  find<K extends Kind>(identity: Identity<K>): DefinitionOf<K> | undefined;
  names(kind: Kind, owner: string): string[];
  all<K extends Kind>(kind: K): DefinitionOf<K>[];
}

export const SETTINGS: Identity<"settings"> = { kind: "settings", owner: SYSTEM_OWNER, name: "SYSTEM" };

export function identityOf(definition: Definition): Identity {
  if (definition.kind === "settings") return SETTINGS;
  const owner = "owner" in definition ? definition.owner : SYSTEM_OWNER;
  return { kind: definition.kind, owner, name: versionedName(definition) };
}

/** The identity that an address means: the owner of what has none, and the name of the settings, do not count. */
export function identityAt({ kind, owner, name }: Identity): Identity {
  return kind === "settings" ? SETTINGS : { kind, owner: isSystemKind(kind) ? SYSTEM_OWNER : owner, name };
}

/** The owner's definition of that name; for a calendar, schedule or member, else the system-wide one. */
export function findShared<K extends Kind>(catalog: Catalog, identity: Identity<K>): DefinitionOf<K> | undefined {
  if (identity.kind === "node") return findNode(catalog, identity.name) as DefinitionOf<K> | undefined;
  const isShared = identity.kind === "calendar" || identity.kind === "schedule" || identity.kind === "member";
  return catalog.find(identity) ?? (isShared ? catalog.find({ ...identity, owner: SYSTEM_OWNER }) : undefined);
}

export function identityKey({ kind, owner, name }: Identity): string {
  return nameKey(`${kind}/${owner}/${name}`);
}

/** Routines, resources and nodes have no owner. */
export function isSystemKind(kind: Kind): kind is "routine" | "resource" | "node" {
  return kind === "routine" || kind === "resource" || kind === "node";
}

export function systemIdentity<K extends "routine" | "resource" | "node">(kind: K, name: string): Identity<K> {
  return { kind, owner: SYSTEM_OWNER, name };
}

/** "network SALES/NIGHTLY", "routine row-count" */
export function describeIdentity({ kind, owner, name }: Identity): string {
  if (kind === "settings") return "the settings";
  if (isSystemKind(kind)) return `${kind} ${name}`;
  return `${kind === "symbols" ? "symbol table" : kind} ${owner}/${name}`;
}

/** The definitions, laid over those of `below`, each of which is read at most once. */
export function catalogOf(definitions: readonly Definition[], below?: Catalog): Catalog {
  const byKey = new Map<string, Definition | undefined>(
    definitions.map((definition) => [identityKey(identityOf(definition)), definition]),
  );
  const own = new Set(byKey.keys());
  return {
    find: <K extends Kind>(identity: Identity<K>) =>
      byKey.getOrInsertComputed(identityKey(identity), () => below?.find(identity)) as DefinitionOf<K> | undefined,
    all: <K extends Kind>(kind: K) => [
      ...definitions.filter((definition): definition is DefinitionOf<K> => definition.kind === kind),
      ...(below?.all(kind).filter((stored) => !own.has(identityKey(identityOf(stored)))) ?? []),
    ],
    names: (kind, owner) => [
      ...definitions
        .map(identityOf)
        .filter((identity) => identity.kind === kind && nameKey(identity.owner) === nameKey(owner))
        .map((identity) => identity.name),
      ...(below?.names(kind, owner) ?? []),
    ],
  };
}

export const DEFAULT_SETTINGS = settingsSchema.parse({ kind: "settings" });

/** By its name or its number. `local` is there without being defined. */
export function findNode(catalog: Catalog, name: string | null | undefined): NodeDefinition | undefined {
  if (!name || isLocal(name)) return LOCAL;
  const named = catalog.find({ kind: "node", owner: SYSTEM_OWNER, name });
  return named ?? (/^\d+$/.test(name) ? catalog.all("node").find((node) => node.number === Number(name)) : undefined);
}

/** The nodes that a name stands for: a group's members in their order, or the one. */
export function nodesBehind(catalog: Catalog, name: string | null | undefined): NodeDefinition[] {
  const node = findNode(catalog, name);
  if (node?.type !== "group") return node ? [node] : [];
  return (node.members ?? []).flatMap((member) => findNode(catalog, member) ?? []);
}

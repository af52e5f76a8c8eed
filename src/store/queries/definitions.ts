import { sql } from "kysely";
import { VERSION_SIGN, versionedName } from "../../definitions/base/versions.ts";
import type { Application } from "../../definitions/kinds/application.ts";
import {
  type Catalog,
  DEFAULT_SETTINGS,
  type Definition,
  type DefinitionOf,
  type Identity,
  identityOf,
  type Kind,
  SETTINGS,
} from "../../definitions/kinds/definition.ts";
import { type Settings, settingsSchema } from "../../definitions/kinds/settings.ts";
import { matchingAll, type Reach, withinReach } from "../engine/filters.ts";
import { change, db, insertRow, many, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

const selectBody = one((p: Identity) =>
  db
    .selectFrom("definitions")
    .select("body")
    .where("kind", "=", p.kind)
    .where("owner", "=", p.owner)
    .where("name", "=", p.name),
);

const selectNames = many((p: { kind: Kind; owner: string }) =>
  db.selectFrom("definitions").select("name").where("kind", "=", p.kind).where("owner", "=", p.owner),
);

const selectOfKind = many((p: { kind: Kind }) =>
  db.selectFrom("definitions").select("body").where("kind", "=", p.kind).orderBy("owner").orderBy("name"),
);

const upsert = change(({ kind, owner, name, updatedAt, updatedBy, body }: Omit<Row<"definitions">, "author">) =>
  db
    .insertInto("definitions")
    .values({ kind, owner, name, updatedAt, updatedBy, body })
    .onConflict((conflict) => conflict.doUpdateSet({ owner, name, updatedAt, updatedBy, body })),
);

const selectAuthor = one((p: Identity) =>
  db
    .selectFrom("definitions")
    .select("author")
    .where("kind", "=", p.kind)
    .where("owner", "=", p.owner)
    .where("name", "=", p.name),
);

export function authorOf(
  store: Store,
  { kind, owner, ...named }: Identity & { version?: string | undefined },
): string | null {
  return selectAuthor(store, { kind, owner, name: versionedName(named) })?.author ?? null;
}

export const storeAuthor = change((p: Identity & { author: string | null }) =>
  db
    .updateTable("definitions")
    .set({ author: p.author })
    .where("kind", "=", p.kind)
    .where("owner", "=", p.owner)
    .where("name", "=", p.name),
);

export function findDefinition<K extends Kind>(store: Store, identity: Identity<K>): DefinitionOf<K> | undefined {
  const row = selectBody(store, identity);
  return row && (JSON.parse(row.body) as DefinitionOf<K>);
}

export function definitionsOfKind<K extends Kind>(store: Store, kind: K): DefinitionOf<K>[] {
  return selectOfKind(store, { kind }).map((row) => JSON.parse(row.body) as DefinitionOf<K>);
}

const selectMentioning = many((p: { pattern: string }) =>
  db.selectFrom("definitions").select("body").where("kind", "=", "network").where("body", "like", p.pattern),
);

/** The networks in which a word occurs, and perhaps some more. */
export function networksMentioning(store: Store, word: string): DefinitionOf<"network">[] {
  return selectMentioning(store, { pattern: `%"${word}"%` }).map(
    (row) => JSON.parse(row.body) as DefinitionOf<"network">,
  );
}

export function storedCatalog(store: Store): Catalog {
  return {
    find: (identity) => findDefinition(store, identity),
    all: (kind) => definitionsOfKind(store, kind),
    names: (kind, owner) => selectNames(store, { kind, owner }).map((row) => row.name),
  };
}

export type SaveResult = "added" | "changed" | "unchanged";

export function saveDefinition(
  store: Store,
  definition: Definition,
  user: string,
  nowMs: number,
  savedBy = user,
): SaveResult {
  const identity = identityOf(definition);
  const body = JSON.stringify(definition);
  const before = selectBody(store, identity)?.body;
  if (before === body) return "unchanged";
  upsert(store, { ...identity, body, updatedAt: nowMs, updatedBy: savedBy });
  insertRow(store, "revisions", { ...identity, at: nowMs, user, body });
  return before === undefined ? "added" : "changed";
}

let lastSettings: { body: string; settings: Settings } | undefined;

/** Stored settings pass through the schema again, which gives those added since they were stored their defaults. */
export function readSettings(store: Store): Settings {
  const body = selectBody(store, SETTINGS)?.body;
  if (body === undefined) return DEFAULT_SETTINGS;
  if (lastSettings?.body !== body) lastSettings = { body, settings: settingsSchema.parse(JSON.parse(body)) };
  return lastSettings.settings;
}

const deleteRow = change((p: Identity) =>
  db.deleteFrom("definitions").where("kind", "=", p.kind).where("owner", "=", p.owner).where("name", "=", p.name),
);

export function removeDefinition(store: Store, identity: Identity, user: string, nowMs: number): void {
  deleteRow(store, identity);
  insertRow(store, "revisions", { ...identity, at: nowMs, user, body: null });
}

const selectBetween = many((p: { kind: Kind; owner: string; after: string; before: string }) =>
  db
    .selectFrom("definitions")
    .select("body")
    .where("kind", "=", p.kind)
    .where("owner", "=", p.owner)
    .where("name", ">", p.after)
    .where("name", "<", p.before),
);

export function namedVersions<K extends "network" | "symbols">(
  store: Store,
  { kind, owner, name }: Identity<K>,
): DefinitionOf<K>[] {
  // Without regard to case, "[" is the sign that follows "@".
  return selectBetween(store, { kind, owner, after: name + VERSION_SIGN, before: `${name}[` }).map(
    (row) => JSON.parse(row.body) as DefinitionOf<K>,
  );
}

type Listed = Pick<Row<"definitions">, "owner" | "name" | "updatedAt" | "updatedBy"> & { description: string | null };

export function listDefinitionRows(
  store: Store,
  { kind, owner, name, limit }: { kind: Kind; owner?: string | undefined; name?: string | undefined; limit: number },
  reach: Reach,
): Listed[] {
  const query = db
    .selectFrom("definitions")
    .select(["owner", "name", "updatedAt", "updatedBy", sql<string | null>`body ->> 'description'`.as("description")])
    .where(matchingAll({ kind, owner, name }))
    .where(withinReach(reach, "owner", "name"));
  return select(store, query.orderBy("owner").orderBy("name").limit(limit));
}

const selectApplications = many(() =>
  db
    .selectFrom("definitions")
    .select(["name", sql<string | null>`body ->> 'application'`.as("application")])
    .where("kind", "=", "routine")
    .orderBy("name"),
);

export function applicationRoutines(store: Store): (Application & { name: string })[] {
  return selectApplications(store).flatMap(({ name, application }) =>
    application ? { name, ...(JSON.parse(application) as Application) } : [],
  );
}

import { type RawBuilder, sql } from "kysely";
import type { NetworkName } from "../../conditions/condition-name.ts";
import type { User } from "../../definitions/kinds/user.ts";
import { matchingAll, type Reach, withinReach } from "../engine/filters.ts";
import { change, db, many, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

export const userRow = one((p: { name: string }) => db.selectFrom("users").selectAll().where("name", "=", p.name));

export function toUser({ name, type, owner, language, profile }: Row<"users">): User {
  const linked = JSON.parse(profile) as Partial<User>;
  return { name, type, owner, owners: [], mailboxes: [], language, rights: {}, ...linked };
}

export function findUser(store: Store, name: string): User | undefined {
  const row = userRow(store, { name });
  return row && toUser(row);
}

export function listUserRows(store: Store, name: string): User[] {
  const query = db.selectFrom("users").selectAll().where(matchingAll({ name })).orderBy("name");
  return select(store, query).map(toUser);
}

const upsertUser = change(
  ({ name, type, owner, language, profile }: Pick<Row<"users">, "name" | "type" | "owner" | "language" | "profile">) =>
    db
      .insertInto("users")
      .values({ name, type, owner, language, profile })
      .onConflict((conflict) => conflict.doUpdateSet({ type, owner, language, profile })),
);

export function storeUser(store: Store, { owners, mailboxes, rights, ...columns }: User): void {
  upsertUser(store, { ...columns, profile: JSON.stringify({ owners, mailboxes, rights }) });
}

export function isLocalUser(store: Store, name: string): boolean {
  return userRow(store, { name })?.identity === null;
}

export const userOfIdentity = one((p: { identity: string }) =>
  db.selectFrom("users").selectAll().where("identity", "=", p.identity),
);

export const storeStanding = change(
  ({
    name,
    ownsMailbox,
    identity,
    loginGroup,
  }: Pick<Row<"users">, "name" | "ownsMailbox" | "identity" | "loginGroup">) =>
    db.updateTable("users").set({ ownsMailbox, identity, loginGroup }).where("name", "=", name),
);

const listed = (key: "owners" | "mailboxes", name: string) =>
  sql<boolean>`exists (select 1 from json_each(profile, ${sql.lit(`$.${key}`)}) where value = ${name} collate nocase)`;

const selectWithMailbox = many((p: { name: string }) =>
  db
    .selectFrom("users")
    .selectAll()
    .where("identity", "is", null)
    .where((eb) => eb.or([eb("name", "=", p.name).and("ownsMailbox", "=", 1), listed("mailboxes", p.name)])),
);

/** Those who have it by a link, or by their own name. */
export function usersWithMailbox(store: Store, name: string): User[] {
  return selectWithMailbox(store, { name }).map(toUser);
}

const anyUserOfOwner = one((p: { name: string }) =>
  db
    .selectFrom("users")
    .select("name")
    .where((eb) => eb.or([eb("owner", "=", p.name), listed("owners", p.name)])),
);
const anyNetworkOfOwner = one((p: { name: string }) =>
  db.selectFrom("networks").select("id").where("owner", "=", p.name),
);

export function isOwnerName(store: Store, name: string): boolean {
  return Boolean(anyNetworkOfOwner(store, { name }) ?? anyUserOfOwner(store, { name }));
}

export const storePassword = change((p: { name: string; passwordHash: string }) =>
  db.updateTable("users").set({ passwordHash: p.passwordHash }).where("name", "=", p.name),
);

export const deleteUserRow = change((p: { name: string }) => db.deleteFrom("users").where("name", "=", p.name));

const tokens = () => db.selectFrom("tokens").selectAll();

export const tokenByHash = one((p: { hash: string }) => tokens().where("hash", "=", p.hash));
export const tokensOfUser = many((p: { user: string }) => tokens().where("user", "=", p.user).orderBy("createdAt"));
export const deleteToken = change((p: { hash: string }) => db.deleteFrom("tokens").where("hash", "=", p.hash));

export const revokeTokens = change((p: { user: string; label: string }) =>
  db.deleteFrom("tokens").where("user", "=", p.user).where("label", "=", p.label),
);

export const deleteExpiredTokens = change((p: { user: string; nowMs: number }) =>
  db.deleteFrom("tokens").where("user", "=", p.user).where("expiresAt", "<=", p.nowMs),
);

export type GrantRow = Row<"networkGrants">;
type Grantee = Pick<GrantRow, "granteeType" | "grantee">;

export const grantsTo = many((p: Grantee) =>
  db.selectFrom("networkGrants").selectAll().where("granteeType", "=", p.granteeType).where("grantee", "=", p.grantee),
);

export function listGrantRows(store: Store, filter: Partial<NetworkName>, reach: Reach, limit: number): GrantRow[] {
  const query = db.selectFrom("networkGrants").selectAll().where(matchingAll(filter)).where(withinReach(reach));
  return select(store, query.orderBy("owner").orderBy("network").orderBy("grantee").limit(limit));
}

export const storeGrant = change(({ owner, network, granteeType, grantee, access }: GrantRow) =>
  db.replaceInto("networkGrants").values({ owner, network, granteeType, grantee, access }),
);

const grantsOn = (p: NetworkName) =>
  db.deleteFrom("networkGrants").where("owner", "=", p.owner).where("network", "=", p.network);

export const deleteGrantsOn = change(grantsOn);
export const deleteGrant = change((p: NetworkName & Grantee) =>
  grantsOn(p).where("granteeType", "=", p.granteeType).where("grantee", "=", p.grantee),
);
export const deleteGrantsTo = change((p: Grantee) =>
  db.deleteFrom("networkGrants").where("granteeType", "=", p.granteeType).where("grantee", "=", p.grantee),
);

export const confinedOwner = one((p: { owner: string }) =>
  db.selectFrom("confinedOwners").selectAll().where("owner", "=", p.owner),
);
export const confineOwner = change((p: { owner: string }) =>
  db.replaceInto("confinedOwners").values({ owner: p.owner }),
);

type Names = { author: string; writer: string };

const orphan = (table: "definitions" | "runs") =>
  change((p: Names) => db.updateTable(table).set({ author: "" }).where("author", "=", p.author));

const unnamed = (p: Names, writers: RawBuilder<unknown>) => sql<string>`replace(${writers}, ${p.writer}, '"user":""')`;
const names = (p: Names, writers: RawBuilder<unknown>) => sql<boolean>`instr(${writers}, ${p.writer}) > 0`;

const inColumn = (table: "activeSymbols" | "masterValues" | "variables" | "answers") =>
  change((p: Names) =>
    db
      .updateTable(table)
      .set({ writers: unnamed(p, sql`writers`) })
      .where(names(p, sql`writers`)),
  );

const inReplacedValue = change((p: Names) => {
  const writers = sql`replaced ->> 'writers'`;
  return db
    .updateTable("activeSymbols")
    .set({ replaced: sql`json_set(replaced, '$.writers', ${unnamed(p, writers)} || '')` })
    .where(names(p, writers));
});

const inCopy = (path: string) =>
  change((p: Names) => {
    const writers = sql`definition -> ${sql.lit(path)}`;
    return db
      .updateTable("jobs")
      .set({ definition: sql`json_set(definition, ${sql.lit(path)}, json(${unnamed(p, writers)}))` })
      .where(names(p, sql`definition`))
      .where(names(p, writers));
  });

const STATEMENTS = [
  ...(["definitions", "runs"] as const).map(orphan),
  ...(["activeSymbols", "masterValues", "variables", "answers"] as const).map(inColumn),
  inReplacedValue,
  ...["$.copy.writers", "$.skipped.definition.copy.writers"].map(inCopy),
];

/** A later user of the same name has written none of their definitions and values. */
export function forgetUser(store: Store, name: string): void {
  for (const statement of STATEMENTS) statement(store, { author: name, writer: `"user":${JSON.stringify(name)}` });
}

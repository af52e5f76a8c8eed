import { change, db, one } from "./query.ts";
import type { Row } from "./tables.ts";

export const ensureUser = change((p: Row<"users">) =>
  db
    .insertInto("users")
    .values({ name: p.name, type: p.type, owner: p.owner })
    .onConflict((conflict) => conflict.doNothing()),
);

export const userOfToken = one((p: { hash: string }) =>
  db.selectFrom("tokens").innerJoin("users", "users.name", "tokens.user").selectAll("users").where("hash", "=", p.hash),
);

export const revokeTokens = change((p: { user: string; label: string }) =>
  db.deleteFrom("tokens").where("user", "=", p.user).where("label", "=", p.label),
);

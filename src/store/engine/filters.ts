import { type Expression, type SqlBool, sql } from "kysely";
import type { NetworkName } from "../../conditions/condition-name.ts";
import { isPattern, parseRange } from "../../definitions/base/names.ts";

/**
 * A WHERE clause in which each column equals its value or, for a name pattern, matches it. A column whose value is
 * undefined is left open.
 */
export function matchingAll(columns: Record<string, string | number | undefined>): Expression<SqlBool> {
  const terms = Object.entries(columns).flatMap(([column, value]) => {
    if (value === undefined) return [];
    if (typeof value === "number" || !isPattern(value)) return sql`${sql.ref(column)} = ${value}`;
    const range = parseRange(value);
    if (range) return sql`upper(${sql.ref(column)}) ${sql.raw(range.isFrom ? ">=" : "<=")} ${range.bound}`;
    const like = value
      .replace(/[%_\\]/g, "\\$&")
      .replaceAll("*", "%")
      .replaceAll("?", "_");
    return sql`${sql.ref(column)} like ${like} escape '\\'`;
  });
  return sql<SqlBool>`${sql.join([sql`1`, ...terms], sql` and `)}`;
}

/** Whose objects somebody may see: those of some owners, and some networks besides. */
export type Reach = "all" | { readonly owners: readonly string[]; readonly networks: readonly NetworkName[] };

export function withinReach(reach: Reach, ownerColumn = "owner", networkColumn = "network"): Expression<SqlBool> {
  if (reach === "all") return sql<SqlBool>`1`;
  const [owner, network] = [sql.ref(ownerColumn), sql.ref(networkColumn)];
  const addresses = reach.networks.map((one) => `${one.owner}/${one.network}`);
  return sql<SqlBool>`(${among(owner, reach.owners)} or ${among(sql`(${owner} || '/' || ${network})`, addresses)})`;
}

/** The list is one parameter, so that its length makes no new prepared statement. */
export function among(value: Expression<unknown>, names: readonly string[]): Expression<SqlBool> {
  return sql<SqlBool>`${value} collate nocase in (select value from json_each(${JSON.stringify(names)}))`;
}

/** Which networks a listing is about. */
export interface NetworkFilter {
  readonly owner?: string | undefined;
  readonly network?: string | undefined;
  readonly reach: Reach;
  readonly limit: number;
}

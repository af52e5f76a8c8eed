import { type Expression, type SqlBool, sql } from "kysely";
import { isPattern } from "../definitions/names.ts";

/**
 * A WHERE clause in which each column equals its value or, for a name pattern, matches it. A column whose value is
 * undefined is left open.
 */
export function matchingAll(columns: Record<string, string | number | undefined>): Expression<SqlBool> {
  const terms = Object.entries(columns).flatMap(([column, value]) => {
    if (value === undefined) return [];
    if (typeof value === "number" || !isPattern(value)) return sql`${sql.ref(column)} = ${value}`;
    const like = value
      .replace(/[%_\\]/g, "\\$&")
      .replaceAll("*", "%")
      .replaceAll("?", "_");
    return sql`${sql.ref(column)} like ${like} escape '\\'`;
  });
  return sql<SqlBool>`${sql.join([sql`1`, ...terms], sql` and `)}`;
}

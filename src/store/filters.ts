import { type Expression, type SqlBool, sql } from "kysely";

/** A WHERE clause in which each column equals its value; a column whose value is undefined is left open. */
export function matchingAll(columns: Record<string, string | number | undefined>): Expression<SqlBool> {
  const terms = Object.entries(columns).flatMap(([column, value]) =>
    value === undefined ? [] : sql`${sql.ref(column)} = ${value}`,
  );
  return sql<SqlBool>`${sql.join([sql`1`, ...terms], sql` and `)}`;
}

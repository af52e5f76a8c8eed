import { Database } from "bun:sqlite";

const SECRET_SYMBOLS = `definitions, json_each(body, '$.symbols') AS symbol`;
const IS_SECRET = `kind = 'symbols' AND CASE symbol.type WHEN 'object' THEN symbol.value ->> 'secret' = 1 END`;

/** By table, as an older format may lack one. */
const QUERIES = {
  definitions: `SELECT one.atom FROM ${SECRET_SYMBOLS}, json_each(body, symbol.fullkey || '.value') AS one WHERE ${IS_SECRET}`,
  masterValues: `SELECT one.atom FROM ${SECRET_SYMBOLS}, masterValues AS master, json_each(master.value) AS one
    WHERE ${IS_SECRET} AND master.owner = definitions.owner AND master.symbolTable = definitions.name AND master.name = symbol.key`,
  activeSymbols: `SELECT DISTINCT one.atom FROM activeSymbols, json_each(definition, '$.value') AS one WHERE definition ->> 'secret' = 1`,
  nodes: "SELECT password FROM nodes",
};

/** The secret symbols' values and the nodes' passwords in a database file, as the vault has sealed them. */
export function sealedValuesIn(file: string): string[] {
  using database = new Database(file, { readonly: true });
  const tables = database.query("SELECT name FROM sqlite_schema").values().flat();
  return Object.entries(QUERIES)
    .flatMap(([table, query]) => (tables.includes(table) ? database.query(query).values().flat() : []))
    .filter((value): value is string => typeof value === "string" && value !== "");
}

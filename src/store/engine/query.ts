import type { SQLQueryBindings, Statement } from "bun:sqlite";
import {
  type Compilable,
  DummyDriver,
  type Insertable,
  Kysely,
  SqliteAdapter,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type Updateable,
} from "kysely";
import type { Store } from "./store.ts";
import type { Tables } from "./tables.ts";

/** Kysely only writes the SQL; the Store runs it. */
export const db = new Kysely<Tables>({
  dialect: {
    createAdapter: () => new SqliteAdapter(),
    createDriver: () => new DummyDriver(),
    createIntrospector: (kysely) => new SqliteIntrospector(kysely),
    createQueryCompiler: () => new SqliteQueryCompiler(),
  },
});

class Placeholder {
  constructor(readonly name: string) {}
}

const placeholders = new Proxy({}, { get: (_, name: string) => new Placeholder(name) });

type Build<Parameters, Result> = (p: Parameters) => Compilable<Result>;
export type Query<Parameters, Result> = (store: Store, parameters: Parameters) => Result;

/**
 * `build` runs once, on first use, with placeholders for its parameters. So it may pass them to Kysely, but must not
 * compute with them or branch on them.
 */
function compileOnce<Parameters, Result>(
  build: Build<Parameters, unknown>,
  execute: (statement: Statement, bindings: SQLQueryBindings[]) => Result,
): Query<Parameters, Result> {
  let compiled: { sql: string; parameters: readonly unknown[] } | undefined;
  return (store, parameters) => {
    compiled ??= build(placeholders as Parameters).compile();
    const bindings = compiled.parameters.map((value) =>
      value instanceof Placeholder ? (parameters[value.name as keyof Parameters] ?? null) : value,
    );
    return execute(store.prepared(compiled.sql), bindings as SQLQueryBindings[]);
  };
}

export function many<Result, Parameters = void>(build: Build<Parameters, Result>): Query<Parameters, Result[]> {
  return compileOnce(build, (statement, bindings) => statement.all(...bindings) as Result[]);
}

export function one<Result, Parameters = void>(
  build: Build<Parameters, Result>,
): Query<Parameters, Result | undefined> {
  return compileOnce(build, (statement, bindings) => (statement.get(...bindings) ?? undefined) as Result | undefined);
}

/** A statement that writes; it returns the number of rows changed. */
export function change<Parameters = void>(build: Build<Parameters, unknown>): Query<Parameters, number> {
  return compileOnce(build, (statement, bindings) => statement.run(...bindings).changes);
}

/** For listings, whose filters vary from call to call. */
export function select<Result>(store: Store, query: Compilable<Result>): Result[] {
  const { sql, parameters } = query.compile();
  return store.prepared(sql).all(...(parameters as SQLQueryBindings[])) as Result[];
}

type Values = Record<string, unknown>;
const writers = new Map<string, Query<Values, number>>();
const untyped = db as unknown as Kysely<Record<string, Values>>;
const pick = (p: Values, columns: string[]): Values => Object.fromEntries(columns.map((column) => [column, p[column]]));

/** Rows of these have a state, which only the life cycle may write; see `queries/states.ts`. */
export type StatefulTable = "jobs" | "runs";

/** Returns the new row's id. */
export const insertRow: <Table extends Exclude<keyof Tables, StatefulTable>>(
  store: Store,
  table: Table,
  row: Insertable<Tables[Table]>,
) => number = insertAnyRow;

export function insertAnyRow(store: Store, table: keyof Tables, row: Values): number {
  const columns = Object.keys(row);
  return writers.getOrInsertComputed(`insert ${table} ${columns}`, () =>
    compileOnce(
      (p: Values) => untyped.insertInto<string>(table).values(pick(p, columns)),
      (statement, bindings) => Number(statement.run(...bindings).lastInsertRowid),
    ),
  )(store, row);
}

type TableWithId = { [Table in keyof Tables]: Tables[Table] extends { id: unknown } ? Table : never }[keyof Tables];

export const updateRow: <Table extends Exclude<TableWithId, StatefulTable>>(
  store: Store,
  table: Table,
  id: number,
  patch: Updateable<Tables[Table]>,
) => void = updateAnyRow;

/** With `inState`, only a row in that state. Returns whether there was a row to change. */
export function updateAnyRow(store: Store, table: TableWithId, id: number, patch: Values, inState?: string): boolean {
  const columns = Object.keys(patch);
  const write = writers.getOrInsertComputed(`update ${table} ${columns} ${inState !== undefined}`, () =>
    change((p: Values) => {
      const query = untyped.updateTable<string>(table).set(pick(p, columns)).where("id", "=", p.id);
      return inState === undefined ? query : query.where("state", "=", p.inState);
    }),
  );
  return write(store, { ...patch, id, inState }) > 0;
}

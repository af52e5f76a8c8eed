import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { migrations } from "../../migrations/index.ts";
import { catalogue } from "../../src/messages/catalogue.ts";
import { openStore } from "../../src/store/home/open-store.ts";
import { folder } from "../support/files.ts";

const newFile = () => join(folder(), "jobnet.db");
const ask = (store, sql) => store.database.query(sql).values()[0][0];

test("a new database is durable, keeps its foreign keys, and is migrated once", () => {
  const file = newFile();
  const { store, migrated } = openStore(file);
  expect(migrated).toEqual(migrations.map(({ name }) => name));
  expect(["journal_mode", "synchronous", "foreign_keys"].map((name) => ask(store, `PRAGMA ${name}`))).toEqual([
    "wal",
    2,
    1,
  ]);
  store.close();
  expect(openStore(file).migrated).toEqual([]);
});

test("a database newer than the binary is refused, and not a byte of it changes", () => {
  const file = newFile();
  openStore(file, [...migrations, { name: "future", sql: "CREATE TABLE future (x)" }]).store.close();
  const before = readFileSync(file);
  expect(() => openStore(file)).toThrow(`has format ${migrations.length + 1}`);
  expect(readFileSync(file).equals(before)).toBe(true);
});

test("a migration that fails midway leaves nothing of itself", () => {
  const file = newFile();
  expect(() => openStore(file, [...migrations, { name: "bad", sql: "CREATE TABLE half (x); NONSENSE" }])).toThrow();
  const { store, migrated } = openStore(file);
  expect([migrated, ask(store, "SELECT count(*) FROM sqlite_schema WHERE name = 'half'")]).toEqual([[], 0]);
});

test("another program's database, and a file that is none, are refused", () => {
  const file = newFile();
  new Database(file).run("CREATE TABLE theirs (x)");
  expect(() => openStore(file)).toThrow("belongs to another program");
  expect(() => openStore(join(folder({ db: "text ".repeat(999) }), "db"))).toThrow(
    "cannot be used as jobnet's database",
  );
});

test("no two messages share a code", () => {
  const codes = Object.values(catalogue).map(({ code }) => code);
  expect(codes.filter((code, index) => codes.indexOf(code) !== index)).toEqual([]);
});

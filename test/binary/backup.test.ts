import { Database } from "bun:sqlite";
import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { migrations } from "../../migrations/index.ts";
import { openStore } from "../../src/store/home/open-store.ts";
import { Daemon, jobnet } from "../support/binary.ts";
import { eventually, folder, linesOf, network, table } from "../support/files.ts";

const newFile = () => join(folder(), "backup.db");
const logOf = async (daemon) => (await daemon.cli("log")).out;
const jobsOf = async (daemon) => (await daemon.api("/runs/DEFAULT/N/1")).jobs;

function databaseOf(known, file = newFile()) {
  openStore(file, known).store.close();
  return file;
}

function formatOf(file) {
  using database = new Database(file, { readonly: true });
  return database.query("PRAGMA user_version").get().user_version;
}

async function backUp(daemon) {
  const file = newFile();
  expect(await daemon.cli("backup", file)).toMatchObject({ status: 0 });
  return file;
}

async function restore(file, daemon = new Daemon(), ...words) {
  expect(await daemon.cli("restore", file, ...words)).toMatchObject({ status: 0, err: "" });
  await daemon.start();
  return daemon;
}

/** A backup taken while job A runs, which it does until `finish`. */
async function backUpMidRun() {
  const shared = folder();
  const script = `echo A >> ${shared}/ran; while [ -d ${shared} ] && [ ! -e ${shared}/go ]; do sleep 0.02; done`;
  const daemon = await Daemon.start(
    network("N", [
      { name: "A", script, endOfJob: { notOk: [{ retry: { limit: 3 } }] } },
      { name: "B", after: "A", script: `echo B >> ${shared}/ran` },
    ]),
  );
  await daemon.api("/networks/DEFAULT/N/runs", {});
  const ran = () => linesOf(join(shared, "ran"));
  await eventually(() => ran().length > 0);
  return { daemon, file: await backUp(daemon), ran, finish: () => writeFileSync(join(shared, "go"), "") };
}

test("a backup is one private file, and overwrites nothing", async () => {
  const daemon = await Daemon.start();
  const file = await backUp(daemon);
  const before = readFileSync(file);
  await daemon.stop();
  expect(await daemon.cli("backup", file)).toMatchObject({ status: 1, err: expect.stringContaining("it exists") });
  expect([statSync(file).mode & 0o777, readdirSync(dirname(file))]).toEqual([0o600, ["backup.db"]]);
  expect(readFileSync(file).equals(before)).toBe(true);
  expect(formatOf(await backUp(daemon))).toBe(migrations.length);
  expect((await new Daemon().cli("backup", newFile())).err).toContain("no database");
});

test("in a new home a job that ran is lost, and neither started nor retried, even after the release", async () => {
  const { file, ran } = await backUpMidRun();
  const daemon = await restore(file);
  expect(await logOf(daemon)).toContain("The monitor is held");
  expect((await daemon.cli("monitor", "release")).status).toBe(0);
  const [job] = (await daemon.ended("DEFAULT/N/1")).jobs;
  expect(job).toMatchObject({ state: "not-ok", attempt: 1, message: expect.stringContaining("lost") });
  expect(ran()).toEqual(["A"]);
});

test("a job that still runs is adopted, and its successor waits for the release", async () => {
  const { daemon, file, ran, finish } = await backUpMidRun();
  expect((await daemon.cli("restore", file)).err).toContain("already serves");
  await daemon.stop("SIGKILL");
  await restore(file, daemon);
  const [aside] = readdirSync(join(daemon.home, "backups"));
  expect(readdirSync(join(daemon.home, "backups", aside))).toContainValues(["jobnet.db", "jobnet.db-wal"]);
  finish();
  await eventually(async () => (await jobsOf(daemon))[0].state === "ok");
  expect((await daemon.cli("why", "DEFAULT/N/1/B")).out).toContain("the release of the monitor");
  await daemon.cli("monitor", "release");
  await daemon.ended("DEFAULT/N/1");
  expect(ran()).toEqual(["A", "B"]);
});

test("a job that has ended since the backup is not judged a second time", async () => {
  const { daemon, file, ran, finish } = await backUpMidRun();
  finish();
  await daemon.ended("DEFAULT/N/1");
  await daemon.stop();
  await restore(file, daemon);
  await daemon.cli("monitor", "release");
  expect((await daemon.ended("DEFAULT/N/1")).jobs[0].message).toMatch(/lost.*has ended \(exit code 0\)/i);
  expect(ran()).toEqual(["A", "B"]);
});

test("what the outbox held is dropped and logged", async () => {
  const file = newFile();
  const { store } = openStore(file);
  for (const task of [
    { kind: "routine", routine: "pay", p: {} },
    { kind: "mailbox", notice: { to: "OPS", text: "again" } },
    { kind: "activation-exit", routine: "audit", p: {}, runId: 1 },
  ]) {
    const values = [task.kind, JSON.stringify(task)];
    store.database.run("INSERT INTO outbox (kind, queuedAt, dueAt, task) VALUES (?, 0, 0, ?)", values);
  }
  store.close();
  const log = await logOf(await restore(file));
  expect(log.match(/(routine pay|message to OPS|routine audit).*dropped/g)).toHaveLength(3);
});

test("a start that is caught up waits under the hold", async () => {
  const first = await Daemon.start(
    network("N", [{ name: "A", script: "touch a" }], { schedule: { cron: "0 0 1 1 *" } }),
  );
  await first.stop();
  const file = await backUp(first);
  {
    using database = new Database(file);
    database.run("DELETE FROM activations");
    database.run("UPDATE networks SET extractAt = 0, extractedThrough = ?", [Date.now() - 367 * 86_400_000]);
  }
  const daemon = await restore(file);
  await eventually(async () => (await daemon.cli("why", "DEFAULT/N/1/A")).out.includes("the release of the monitor"));
  expect(existsSync(join(daemon.work, "a"))).toBe(false);
});

test.each([
  ["its definition", { value: "open-sesame" }, undefined],
  ["its table", {}, "DEFAULT/T"],
  ["a run", {}, "N/1"],
])("a secret that was set in %s needs its key, which is not in the backup", async (_, more, place) => {
  const job = { name: "A", env: { P: "§PASSWORD" }, script: 'echo "$P" > seen' };
  const first = await Daemon.start(
    table({ PASSWORD: { secret: true, ...more }, UNSET: { secret: true }, PLAIN: "x" }),
    network("N", [job], { symbolTable: "T" }),
  );
  if (place === "N/1") await first.cli("activate", "N", "--hold");
  if (place) expect((await first.cliWith("open-sesame", "symbol", "set", place, "PASSWORD")).status).toBe(0);
  const file = newFile();
  expect((await first.cli("backup", file)).err).toContain("secret.key is not in the backup");
  const daemon = new Daemon();
  const wrong = await daemon.cli("restore", file, "--secret-key", join(folder({ key: "other" }), "key"));
  expect([wrong.status, existsSync(daemon.home)]).toEqual([2, false]);
  expect((await daemon.cli("restore", file)).err).toContain("--secret-key");
  await restore(file, daemon, "--secret-key", join(first.home, "secret.key"));
  await daemon.cli("monitor", "release");
  await (place === "N/1" ? daemon.cli("release", place) : daemon.cli("activate", "N"));
  await daemon.ended("DEFAULT/N/1");
  expect(linesOf(join(daemon.work, "seen"))).toEqual(["open-sesame"]);
});

test.each([
  ["empty", (file) => writeFileSync(file, "")],
  ["not a database", (file) => writeFileSync(file, "text ".repeat(999))],
  ["another program", (file) => new Database(file).run("CREATE TABLE theirs (x)")],
  ["damaged", (file) => writeFileSync(file, readFileSync(databaseOf(migrations)).fill(7, 8192, 16_384))],
  ["has format", (file) => databaseOf([...migrations, { name: "future", sql: "CREATE TABLE future (x)" }], file)],
])("a file is refused as %s, and the home stays as it is", async (cause, make) => {
  const [file, home] = [newFile(), folder({ "jobnet.db": "before" })];
  make(file);
  expect(await jobnet(["restore", file, "--home", home])).toMatchObject({
    status: 1,
    err: expect.stringContaining(cause),
  });
  expect([readdirSync(home), readFileSync(join(home, "jobnet.db"), "utf8")]).toEqual([["jobnet.db"], "before"]);
});

test("a migration leaves a backup, which the refusal of a damaged database names and restore takes", async () => {
  const daemon = Object.assign(new Daemon(), { home: folder() });
  const database = databaseOf(migrations.slice(0, 1), join(daemon.home, "jobnet.db"));
  await daemon.start();
  await daemon.stop();
  const backup = join(daemon.home, "backups", readdirSync(join(daemon.home, "backups"))[0]);
  for (const damaged of [readFileSync(database).fill(7, 4096, 45_056), "text ".repeat(999)]) {
    writeFileSync(database, damaged);
    const { err } = await daemon.cli("serve", "--port", "0");
    expect([err.includes("jobnet restore"), err.includes(backup)]).toEqual([true, true]);
  }
  await restore(backup, daemon);
  expect((await daemon.cli("monitor", "release")).status).toBe(0);
  expect([formatOf(backup), formatOf(database)]).toEqual([1, migrations.length]);
});

test("without its backup nothing is migrated", async () => {
  const home = folder({ backups: "a file in the way" });
  const database = databaseOf(migrations.slice(0, 2), join(home, "jobnet.db"));
  const { status, err } = await jobnet(["serve", "--port", "0", "--home", home]);
  expect([status, err, formatOf(database)]).toEqual([1, expect.stringContaining("cannot be written"), 2]);
});

import { expect, test } from "bun:test";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { migrations } from "../../migrations/index.ts";
import { openStore } from "../../src/store/home/open-store.ts";
import { network } from "../support/files.ts";
import { noting, Subject } from "./support.ts";

const SCHEMA = "SELECT sql FROM sqlite_schema ORDER BY name";

function homeOfFormat(format) {
  const daemon = new Subject();
  mkdirSync(daemon.home);
  const { store } = openStore(join(daemon.home, "jobnet.db"), migrations.slice(0, format));
  if (format > 0)
    store.database.run("INSERT INTO log (at, user, code, text) VALUES (?, 'u', 'KEPT', 't')", [Date.now()]);
  store.close();
  return daemon;
}

test.each([
  [0, 1],
  [1, 2],
  [migrations.length - 1, 1],
])("from format %d, a crash in migration %d leaves a whole format, and the next start goes on", async (format, nth) => {
  const daemon = homeOfFormat(format);
  daemon.launch({ JOBNET_CRASH_AT: `mid-migration:${nth}` });
  expect((await daemon.process.result).err).toContain("killed at mid-migration");
  expect(daemon.process.child.signalCode).toBe("SIGKILL");
  expect(daemon.rows("PRAGMA user_version")).toEqual([[format + nth - 1]]);
  expect(daemon.rows(SCHEMA)).toEqual(homeOfFormat(format + nth - 1).rows(SCHEMA));
  await daemon.serve(network("N", [noting("A")]));
  await daemon.activate();
  expect([await daemon.results(), daemon.lines()]).toEqual([["A ok 1 0"], ["A"]]);
  expect(daemon.rows("SELECT 1 FROM log WHERE code = 'KEPT'")).toHaveLength(Math.min(format, 1));
});

test("a damaged database is refused untouched, and the backup that is named restores the home", async () => {
  const daemon = homeOfFormat(migrations.length - 1);
  const file = join(daemon.home, "jobnet.db");
  await daemon.start();
  for (let n = 0; n < 30; n++) await daemon.api("/log", { text: `entry ${n} ${"x".repeat(900)}` });
  await daemon.stop();
  const backup = join(daemon.home, "backups", readdirSync(join(daemon.home, "backups"))[0]);
  const sound = readFileSync(file);
  const oldLogPage = sound.indexOf("entry 12 ") & ~4095;
  expect(oldLogPage).toBeGreaterThan(0);
  for (const [damage, bytes] of Object.entries({
    header: Buffer.from(sound).fill(0, 0, 100),
    "a page that a start does not need": Buffer.from(sound).fill(7, oldLogPage, oldLogPage + 4096),
    "cut off": sound.subarray(0, sound.length - 8192),
    emptied: Buffer.alloc(0),
  })) {
    writeFileSync(file, bytes);
    const refusal = await daemon.start().catch((error) => error.message);
    expect([damage, refusal]).toEqual([damage, expect.stringMatching(/cannot be used.*jobnet restore/)]);
    expect([refusal.includes(backup), readFileSync(file).equals(bytes)]).toEqual([true, true]);
  }
  expect((await daemon.cli("restore", backup)).status).toBe(0);
  await daemon.start();
  expect(daemon.rows("SELECT 1 FROM log WHERE code = 'KEPT'")).toHaveLength(1);
});

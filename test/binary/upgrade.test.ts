import { expect, test } from "bun:test";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { migrations } from "../../migrations/index.ts";
import { Daemon, ROOT } from "../support/binary.ts";
import { linesOf } from "../support/files.ts";

const FIXTURES = join(ROOT, "test/fixtures");
const formats = readdirSync(FIXTURES).filter((name) => name.startsWith("format-"));

test("the present format has a fixture; test/fixtures/make.ts writes it", () => {
  expect(formats).toContain(`format-${migrations.length}`);
});

test.each(formats)("a home of %s opens whole, and its unfinished run goes on", async (format) => {
  const daemon = new Daemon();
  mkdirSync(daemon.home);
  copyFileSync(join(FIXTURES, format, "jobnet.db"), join(daemon.home, "jobnet.db"));
  copyFileSync(join(FIXTURES, format, "fixture.key"), join(daemon.home, "secret.key"));
  await daemon.start();
  for (const [path, answer] of Object.entries(JSON.parse(readFileSync(join(FIXTURES, format, "answers.json"), "utf8"))))
    expect(await daemon.api(path), path).toMatchObject(answer);
  expect((await daemon.api("/overview")).jobs).toMatchObject({ ok: 1, "not-ok": 1, waiting: 2 });
  expect((await daemon.cliWith("fixture-password\n", "login", "CLERK")).status).toBe(0);

  writeFileSync(join(daemon.work, "mended"), "");
  await daemon.cli("resubmit", "OPEN/1/FLAKY");
  await daemon.cli("mail", "confirm", String((await daemon.api("/mail?open=yes")).messages[0].id));
  expect((await daemon.ended("DEFAULT/OPEN/1")).state).toBe("ok");
  expect(linesOf(join(daemon.work, "ran")).sort()).toEqual(["flaky", "held world fixture-secret", "last 1", "last 2"]);
  expect((await daemon.cli("activate", "DONE", "--wait", "--json")).json.run).toBe(2);
});

import { expect, test } from "bun:test";
import { folder } from "../support/files.ts";

function faultsOfTree(files) {
  const { exitCode, stderr } = Bun.spawnSync([
    process.execPath,
    `${import.meta.dir}/../../scripts/check-layout.ts`,
    folder(files),
  ]);
  return [exitCode, stderr.toString()];
}

test("a tree that keeps the rules passes", () => {
  expect(
    faultsOfTree({ "monitor/life-cycle/a.ts": 'import { writeJobState } from "../../store/b.ts";', "store/b.ts": "" }),
  ).toEqual([0, ""]);
});

test.each([
  ["has 26 files", Object.fromEntries(Array.from({ length: 26 }, (_, n) => [`store/${n}.ts`, ""]))],
  ["from above", { "store/a.ts": 'import type { Work } from "../monitor/core/work.ts";' }],
  ["from above", { "monitor/core/a.ts": 'import { endJob } from "../ending/end-job.ts";' }],
  ["has no place", { "other/a.ts": "" }],
  ["exports one, and so does", { "store/a.ts": "export const one = 1;", "time/b.ts": "export function one() {}" }],
  ["uses writeJobState", { "operations/a.ts": 'import { writeJobState } from "../store/b.ts";' }],
  ["by a query of its own", { "store/a.ts": 'db.updateTable("jobs").set({ step: null, state: "ok" });' }],
])("it says: %s", (text, files) => {
  expect(faultsOfTree(files)).toEqual([1, expect.stringContaining(text)]);
});

import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import nightly from "../../examples/nightly-sales.yaml" with { type: "text" };
import reconcile from "../../examples/routines/reconcile.js" with { type: "text" };
import slowJobs from "../../examples/routines/slow-jobs.js" with { type: "text" };
import { invalid } from "../messages/refusal.ts";

const FILES = { "nightly-sales.yaml": nightly, "routines/reconcile.js": reconcile, "routines/slow-jobs.js": slowJobs };

/** Writes the files of `examples/`, which the binary carries. Returns their paths. */
export function writeExample(folder: string): string[] {
  const files = Object.entries(FILES).map(([name, text]) => ({ path: join(folder, name), text }));
  const taken = files.find(({ path }) => existsSync(path));
  if (taken) throw invalid(`${taken.path} exists already; choose another folder`);
  for (const { path, text } of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  return files.map(({ path }) => path);
}

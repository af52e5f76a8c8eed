/* The rules of docs/code-map.md that Biome cannot check. Usage: bun scripts/check-layout.ts [FOLDER] */
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";

const MAX_FILES = 25;

/** For a folder, what lies in it, from the top down. Each imports only from those after it, so they form no circle. */
const LAYERS: Record<string, string[]> = {
  ".": [
    ...["assets.d.ts", "main.ts", "cli", "http"],
    ...["direct", "forecast", "operations", "reports", "exchange"],
    "monitor",
    ...["nodes", "notify", "sandbox", "store", "clock"],
    ...["check", "end-of-job", "symbols", "conditions", "calendar", "definitions", "time", "messages"],
  ],
};

const root = process.argv[2] ?? "src";
const files = [...new Bun.Glob("**").scanSync(root)].sort();
const sources = new Map(
  files.filter((file) => /\.tsx?$/.test(file)).map((file) => [file, readFileSync(join(root, file), "utf8")]),
);

function* crowdedFolders(): Generator<string> {
  for (const [folder, within] of Map.groupBy(files, dirname)) {
    if (within.length > MAX_FILES) yield `${folder} has ${within.length} files; split it at ${MAX_FILES}`;
  }
}

/** The entry of `folder` that the path leads into. */
function entryOf(folder: string, path: string): string | undefined {
  const prefix = folder === "." ? "" : `${folder}/`;
  return path.startsWith(prefix) && !path.startsWith("..") ? path.slice(prefix.length).split("/")[0] : undefined;
}

function* importFaults(file: string, source: string): Generator<string> {
  const targets = [...source.matchAll(/(?:from |import\(|import )"(\.[^"]+)"/g)].map(([, path = ""]) =>
    join(dirname(file), path),
  );
  for (const [folder, order] of Object.entries(LAYERS)) {
    const own = entryOf(folder, file);
    if (own === undefined) continue;
    if (!order.includes(own)) yield `${file}: ${own} has no place among the layers`;
    for (const target of targets) {
      const other = entryOf(folder, target);
      if (other !== undefined && order.indexOf(other) < order.indexOf(own))
        yield `${file} imports ${target} from above`;
    }
  }
}

function* namesWithTwoMeanings(): Generator<string> {
  const homes = new Map<string, string>();
  for (const [file, source] of sources) {
    for (const [, name = ""] of source.matchAll(/^export (?:async |abstract )?\w+\*? (\w+)/gm)) {
      const home = homes.getOrInsert(name, file);
      if (home !== file) yield `${file} exports ${name}, and so does ${home}`;
    }
  }
}

const faults = [
  ...crowdedFolders(),
  ...[...sources].flatMap(([file, source]) => [...importFaults(file, source)]),
  ...namesWithTwoMeanings(),
];
for (const fault of faults) console.error(fault);
process.exit(faults.length > 0 ? 1 : 0);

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
  monitor: [
    ...[
      "stop-everything.ts",
      "monitor.ts",
      "cycle.ts",
      "resume-work.ts",
      "settle-restored.ts",
      "clean-up.ts",
      "stray-folders.ts",
      "run-outbox.ts",
    ],
    ...["explain", "waiting", "running", "ending", "jcl", "activation", "life-cycle"],
    ...["outbox", "resources", "conditions", "routines", "nodes", "symbols", "rights", "core"],
  ],
};

/** What can write the state of a job or run, and the only place that may use it. */
const STATE_WRITERS: Record<string, string> = {
  insertWithState: "monitor/life-cycle/",
  writeJobState: "monitor/life-cycle/",
  writeStateOfUntouchedJobs: "monitor/life-cycle/",
  writeRunState: "monitor/life-cycle/",
  moveJob: "monitor/life-cycle/",
  moveRun: "monitor/life-cycle/",
  insertAnyRow: "store/queries/states.ts",
  updateAnyRow: "store/queries/states.ts",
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

function* stateFaults(file: string, source: string): Generator<string> {
  for (const [, names = ""] of source.matchAll(/^import [^{;]*\{([^}]*)\}/gm)) {
    for (const [name, place] of Object.entries(STATE_WRITERS))
      if (new RegExp(`\\b${name}\\b`).test(names) && !file.startsWith(place))
        yield `${file} uses ${name}, which is for ${place}`;
  }
  if (
    file !== "store/queries/states.ts" &&
    /(Table|Into)\("(jobs|runs)"\)[^;]*?\.(set|values)\(\{[^}]*\bstate\b/.test(source)
  )
    yield `${file} writes a state by a query of its own`;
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
  ...[...sources].flatMap(([file, source]) => [...importFaults(file, source), ...stateFaults(file, source)]),
  ...namesWithTwoMeanings(),
];
for (const fault of faults) console.error(fault);
process.exit(faults.length > 0 ? 1 : 0);

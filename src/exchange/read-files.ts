import { readdirSync, readFileSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { importedRoutines } from "../definitions/base/routine-imports.ts";
import { decodeText, type NamedEncoding } from "../definitions/parse/decode-text.ts";
import type { SourceFile } from "../definitions/parse/parse-yaml.ts";
import { type Fault, invalid, Refusal } from "../messages/refusal.ts";
import { errorText } from "../messages/wording.ts";

const MAX_FILE_BYTES = 32 * 1024 * 1024;
const MAX_ENTRIES = 200_000;

const DEFINITION_FILE = /\.(ya?ml|json)$/i;
const ROUTINE_FILE = /(?<!\.d)\.(js|ts)$/i;
const isRoutinesFolder = (path: string): boolean => basename(path).toLowerCase() === "routines";

let namedEncoding: NamedEncoding | undefined;

/** Sets the encoding of every file that this process reads from here on. Without one, each file's own is detected. */
export function readFilesAs(encoding: NamedEncoding | undefined): void {
  namedEncoding = encoding;
}

/** The one reader of users' text files. */
export function readTextFile(path: string, encoding = namedEncoding): SourceFile | Fault {
  const fault = (text: string, line = 1): Fault => ({ file: path, line, text, severity: "error" });
  try {
    const tooLarge = fault(`the file is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB; split it`);
    if (statSync(path).size > MAX_FILE_BYTES) return tooLarge;
    const decoded = decodeText(readFileSync(path), encoding);
    return "text" in decoded ? { path, text: decoded.text } : fault(decoded.problem, decoded.line);
  } catch (error) {
    return fault(`the file cannot be read: ${reasonOf(error)}`);
  }
}

/** The definition files and routines of a PATH: one file with the `routines/` beside it, or a folder's whole tree. */
export function readDefinitionFiles(path: string): { files: SourceFile[]; faults: Fault[] } {
  const paths = pathsOf(path);
  if (paths.length === 0) throw invalid(`${path} holds no *.yaml, *.yml or *.json file`);
  const read = paths.map((one) => readTextFile(one));
  return { files: read.filter((file) => "path" in file), faults: read.filter((file) => "severity" in file) };
}

function pathsOf(path: string): string[] {
  try {
    if (statSync(path).isDirectory()) return [...walk(path, { seen: new Set(), entries: 0 })];
    if (ROUTINE_FILE.test(path)) return withImports(path);
    const routines = ["routines", "Routines", "ROUTINES"]
      .map((name) => join(dirname(path), name))
      .find((folder) => statOf(folder)?.isDirectory());
    const beside = routines ? [...walk(routines, { seen: new Set(), entries: 0 })] : [];
    return [path, ...beside.filter((file) => ROUTINE_FILE.test(file))];
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw invalid(`${(error as NodeJS.ErrnoException).path ?? path} cannot be read: ${reasonOf(error)}`);
  }
}

/** A routine, and those beside it that it imports, directly or not. */
function withImports(first: string): string[] {
  const paths = new Set([first]);
  for (const path of paths) {
    const file = readTextFile(path);
    for (const name of "path" in file ? importedRoutines(file.text) : []) {
      const found = ["js", "ts"].map((ending) => join(dirname(first), `${name}.${ending}`)).find(statOf);
      if (found && resolve(found) !== resolve(first)) paths.add(found);
    }
  }
  return [...paths];
}

/** Follows links, but visits nothing twice. Hidden entries are editors' and version control's. */
function* walk(folder: string, state: { seen: Set<string>; entries: number }): Generator<string> {
  const isNew = (path: string): boolean => state.seen.size < state.seen.add(realpathSync(path)).size;
  if (!isNew(folder)) return;
  for (const name of readdirSync(folder).sort()) {
    if (++state.entries > MAX_ENTRIES) throw invalid(`${folder} is in a tree of more than ${MAX_ENTRIES} entries`);
    if (name.startsWith(".") || name === "node_modules") continue;
    const path = join(folder, name);
    const stats = statOf(path);
    if (stats?.isDirectory()) yield* walk(path, state);
    else if (DEFINITION_FILE.test(name) || (isRoutinesFolder(folder) && ROUTINE_FILE.test(name))) {
      // A broken link is passed on, to be reported as unreadable.
      if (!stats || (stats.isFile() && isNew(path))) yield path;
    }
  }
}

function statOf(path: string): Stats | undefined {
  return statSync(path, { throwIfNoEntry: false });
}

function reasonOf(error: unknown): string {
  return /^\w+: ([^,]+)/.exec(errorText(error))?.[1] ?? errorText(error);
}

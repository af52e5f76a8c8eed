import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const cleanups = [];

/** Has something undone when the present test ends, the latest first. */
export function atEnd(cleanup) {
  cleanups.push(cleanup);
}

export async function cleanUp() {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
}

/** A temporary folder that holds these files. */
export function folder(files = {}) {
  const path = mkdtempSync(join(tmpdir(), "jobnet-test-"));
  atEnd(() => rmSync(path, { recursive: true, force: true, maxRetries: 5 }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  }
  return path;
}

export function linesOf(path) {
  return existsSync(path) ? readFileSync(path, "utf8").split("\n").slice(0, -1) : [];
}

/** For real processes, whose pace no test controls: waits until `probe` gives something truthy. */
export async function eventually(probe, limitMs = 30_000) {
  for (const deadline = performance.now() + limitMs; ; await Bun.sleep(10)) {
    const result = await probe();
    if (result) return result;
    if (performance.now() > deadline) throw new Error(`never became true: ${probe}`);
  }
}

/** Documents as one file's text; objects are written as JSON, which is YAML. */
export function yaml(...documents) {
  return documents.map((one) => (typeof one === "string" ? one : JSON.stringify(one, null, 1))).join("\n---\n");
}

export function network(name, jobs, more = {}) {
  return { kind: "network", name, ...more, jobs };
}

export function table(symbols, more = {}) {
  return { kind: "symbols", name: "T", symbols, ...more };
}

/** A routine whose default export has this body. */
export function routine(name, body) {
  return { routine: `${name}.js`, source: `export default async function (p, api) {\n${body}\n}` };
}

/** mulberry32: numbers in [0, 1) that follow from the seed. */
export function seededRandom(seed) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function isRunning(pid) {
  try {
    return !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

import type { Stats } from "node:fs";
import { Lane } from "../clock/lane.ts";
import { type Hit, SCAN_BUFFER_BYTES, type Search, scanBytes } from "../end-of-job/scanner.ts";
import { workerUrl } from "../sandbox/worker-url.ts";
import { openPlainFile } from "../store/home/own-files.ts";
import { unlessMissing } from "./unless-missing.ts";

const MAX_WORKERS = 4;
/** A pattern can take for ever on one line. */
const STALL_LIMIT_MS = 30_000;

const workers = new Lane(MAX_WORKERS);

/** A file that is missing holds nothing. Users' patterns, and large files, are searched on another thread. */
export async function scanFile(
  path: string,
  searches: readonly Search[],
  admit?: (facts: Stats) => Promise<void>,
): Promise<Hit[][]> {
  await using file = await unlessMissing(openPlainFile(path));
  const facts = await file?.stat();
  if (facts) await admit?.(facts);
  if (!file || !facts?.size) return searches.map(() => []);
  if (facts.size <= SCAN_BUFFER_BYTES && !searches.some((search) => search.isPattern))
    return scanBytes(await file.readFile(), searches);
  return await workers.take(() => inWorker({ path: `/proc/self/fd/${file.fd}`, sizeBytes: facts.size, searches }));
}

function inWorker(task: object): Promise<Hit[][]> {
  const worker = new Worker(workerUrl("nodes/scan.worker.ts"), { smol: true });
  const { promise, resolve, reject } = Promise.withResolvers<Hit[][]>();
  const timer = setTimeout(
    () => reject(new Error(`a pattern made no progress for ${STALL_LIMIT_MS / 1000}s`)),
    STALL_LIMIT_MS,
  );
  worker.onerror = (event) => reject(new Error(event.message));
  worker.onmessage = ({ data }: MessageEvent<{ hits?: Hit[][]; error?: string }>) => {
    if (data.hits) resolve(data.hits);
    else if (data.error) reject(new Error(data.error));
    else timer.refresh();
  };
  worker.postMessage(task);
  return promise.finally(() => {
    clearTimeout(timer);
    worker.terminate();
  });
}

import { invalid } from "../messages/refusal.ts";
import { workerUrl } from "../sandbox/worker-url.ts";

export interface Shape {
  readonly sizes: readonly { width: number; height: number }[];
  readonly edges: readonly { from: number; to: number }[];
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface GraphLayout {
  readonly width: number;
  readonly height: number;
  readonly centres: readonly Point[];
  readonly paths: readonly (readonly Point[])[];
}

const MAX_JOBS = 1000;
const MAX_LINKS = 5000;
const TIME_LIMIT_MS = 20_000;
const MAX_REMEMBERED = 16;

const remembered = new Map<string, Promise<GraphLayout>>();
let queue: Promise<unknown> = Promise.resolve();

/** Laying out takes long, so it is done on another thread, one at a time, and once for all runs of the same shape. */
export async function layOut(shape: Shape): Promise<GraphLayout> {
  if (shape.sizes.length > MAX_JOBS || shape.edges.length > MAX_LINKS)
    throw invalid(`a drawing has at most ${MAX_JOBS} jobs and ${MAX_LINKS} links; DOT has no limit`);
  const key = JSON.stringify(shape);
  const layout = remembered.get(key) ?? queue.then(() => inWorker(shape));
  if (!remembered.delete(key)) queue = layout.catch(() => undefined);
  remembered.set(key, layout);
  if (remembered.size > MAX_REMEMBERED) remembered.delete(remembered.keys().next().value ?? "");
  return layout;
}

function inWorker(shape: Shape): Promise<GraphLayout> {
  const worker = new Worker(workerUrl("reports/layout.worker.ts"));
  const { promise, resolve, reject } = Promise.withResolvers<GraphLayout>();
  const giveUp = (): void => reject(invalid("the network is too tangled to draw; export it as DOT"));
  const timer = setTimeout(giveUp, TIME_LIMIT_MS);
  worker.onerror = giveUp;
  worker.onmessage = ({ data }: MessageEvent<GraphLayout>) => resolve(data);
  worker.postMessage(shape);
  return promise.finally(() => {
    clearTimeout(timer);
    worker.terminate();
  });
}

import { Lane } from "../clock/lane.ts";
import type { Fault, RefusalKind } from "../messages/refusal.ts";
import { Refusal } from "../messages/refusal.ts";
import type { Reader } from "../monitor/core/work.ts";
import { workerUrl } from "../sandbox/worker-url.ts";

const MAX_THREADS = 2;
const IDLE_LIMIT_MS = 5000;

export interface ReaderReply {
  readonly json?: string;
  readonly refusal?: { kind: RefusalKind; code: string; text: string; faults: readonly Fault[] };
  readonly error?: string;
}

/** Threads with read-only connections of their own. They come when there is work, and go when there is none. */
export class ReaderThreads implements Reader {
  private readonly lane = new Lane(MAX_THREADS);
  private readonly idle = new Map<Worker, Timer>();

  constructor(private readonly home: string) {}

  read(task: object): Promise<string> {
    return this.lane.take(async () => {
      const [worker = new Worker(workerUrl("operations/reader.worker.ts"), { ref: false })] = this.idle.keys();
      clearTimeout(this.idle.get(worker));
      this.idle.delete(worker);
      const { json, refusal, error } = await this.ask(worker, task);
      this.idle.set(worker, setTimeout(() => this.end(worker), IDLE_LIMIT_MS).unref());
      if (refusal) throw new Refusal(refusal.kind, refusal, refusal.faults);
      if (json === undefined) throw new Error(error);
      return json;
    });
  }

  private ask(worker: Worker, task: object): Promise<ReaderReply> {
    const { promise, resolve, reject } = Promise.withResolvers<ReaderReply>();
    const died = (event: Event): void => {
      this.end(worker);
      reject(new Error(event instanceof ErrorEvent ? event.message : "the reading thread has ended"));
    };
    worker.onmessage = ({ data }: MessageEvent<ReaderReply>) => resolve(data);
    worker.onerror = died;
    worker.addEventListener("close", died);
    worker.postMessage({ home: this.home, task });
    return promise.finally(() => worker.removeEventListener("close", died));
  }

  private end(worker: Worker): void {
    this.idle.delete(worker);
    worker.terminate();
  }
}

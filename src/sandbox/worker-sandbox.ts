import { errorText } from "../messages/wording.ts";
import { type FromWorker, type Task, type ToWorker, timeCapText } from "./protocol.ts";
import type { Call, CallResult, Caps, Failure, HostApi, Module, Sandbox } from "./sandbox.ts";
import { workerUrl } from "./worker-url.ts";

const MAX_WORKERS = 8;
/** Most calls take a millisecond, so another worker is started only for a call that has waited this long. */
const PATIENCE_MS = 100;
const IDLE_LIFE_MS = 30_000;
/** QuickJS stops itself at the cap and can name the line; the worker is ended if it has not soon after. */
const HARD_STOP_MARGIN_MS = 250;
const LOAD_LIMIT_MS = 30_000;

interface Order {
  readonly task: Task;
  readonly api: HostApi;
  readonly signal: AbortSignal | undefined;
  finish(result: CallResult): void;
}

/** QuickJS in worker threads, one call at a time in each. Workers are started on demand and end when idle. */
export class WorkerSandbox implements Sandbox {
  private readonly queue: Order[] = [];
  private readonly idle: Worker[] = [];
  /** Each worker with its timer: the end of its call's time, or of its idle life. */
  private readonly timers = new Map<Worker, Timer | undefined>();
  private growth: Timer | undefined;
  private closed = false;

  call({ module, argument, caps, api = {}, signal }: Call): Promise<CallResult> {
    const call = { argumentJson: JSON.stringify(argument), apiNames: Object.keys(api) };
    return this.enqueue({ module, caps, call }, api, signal);
  }

  async check(module: Module, caps: Caps): Promise<Failure | undefined> {
    const result = await this.enqueue({ module, caps }, {});
    return "failure" in result ? result.failure : undefined;
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.growth);
    for (const worker of [...this.timers.keys()]) this.retire(worker);
  }

  private enqueue(task: Task, api: HostApi, signal?: AbortSignal): Promise<CallResult> {
    return new Promise((finish) => {
      const order = { task, api, signal, finish };
      const withdraw = (): void => {
        if (!this.queue.includes(order)) return;
        this.queue.splice(this.queue.indexOf(order), 1);
        finish(stopped(task));
      };
      this.queue.push(order);
      if (signal?.aborted) withdraw();
      signal?.addEventListener("abort", withdraw);
      this.dispatch(false);
    });
  }

  private dispatch(mayGrow: boolean): void {
    if (this.closed || this.queue.length === 0) return;
    const grow = this.timers.size === 0 || (mayGrow && this.timers.size < MAX_WORKERS);
    const worker = this.idle.pop() ?? (grow ? startWorker() : undefined);
    const order = worker && this.queue.shift();
    if (order) this.assign(worker, order);
    if (order || !this.growth) {
      clearTimeout(this.growth);
      this.growth = setTimeout(() => {
        this.growth = undefined;
        this.dispatch(true);
      }, PATIENCE_MS);
    }
  }

  private assign(worker: Worker, { task, api, signal, finish }: Order): void {
    let finished = false;
    const answers: Promise<string>[] = [];
    const send = (message: ToWorker): void => worker.postMessage(message);
    const end = (result: CallResult, spent: boolean): void => {
      if (finished) return;
      finished = true;
      if (spent) this.retire(worker);
      else {
        this.idle.push(worker);
        this.setTimer(worker, IDLE_LIFE_MS, () => this.retire(worker));
      }
      if (signal?.aborted) void Promise.all(answers).then(() => finish(result));
      else finish(result);
      this.dispatch(false);
    };
    const abandon = (text: string): void => end({ failure: { text, file: task.module.file }, output: [] }, true);

    signal?.addEventListener("abort", () => end(stopped(task), true));
    worker.onerror = (event) => (finished ? this.retire(worker) : abandon(`the sandbox failed: ${event.message}`));
    worker.onmessage = async ({ data }: MessageEvent<FromWorker>) => {
      if (finished || this.closed) return;
      if (data.kind === "done") end(data.result, data.spent);
      else if (data.kind === "started") {
        this.setTimer(worker, task.caps.timeoutMs + HARD_STOP_MARGIN_MS, () => abandon(timeCapText(task.caps)));
      } else {
        const answered = answer(api, data.name, data.parametersJson);
        if (signal) answers.push(answered);
        const json = await answered;
        if (!finished && !this.closed) send({ kind: "reply", id: data.id, json });
      }
    };
    this.setTimer(worker, LOAD_LIMIT_MS, () => abandon("the sandbox did not start in time"));
    send({ kind: "task", ...task });
  }

  private setTimer(worker: Worker, delayMs: number, callback: () => void): void {
    clearTimeout(this.timers.get(worker));
    this.timers.set(worker, setTimeout(callback, delayMs));
  }

  private retire(worker: Worker): void {
    clearTimeout(this.timers.get(worker));
    this.timers.delete(worker);
    if (this.idle.includes(worker)) this.idle.splice(this.idle.indexOf(worker), 1);
    worker.terminate();
  }
}

function stopped({ module }: Task): CallResult {
  return { failure: { text: "it was stopped", file: module.file }, output: [] };
}

/** Without a thread to be had, the call stays in the queue, and is looked at again after `PATIENCE_MS`. */
function startWorker(): Worker | undefined {
  try {
    return new Worker(workerUrl("sandbox/sandbox.worker.ts"));
  } catch {
    return undefined;
  }
}

async function answer(api: HostApi, name: string, parametersJson: string): Promise<string> {
  try {
    const method = Object.hasOwn(api, name) ? api[name] : undefined;
    if (!method) throw new Error("there is no such function");
    return JSON.stringify({ value: await method(...(JSON.parse(parametersJson) as unknown[])) });
  } catch (error) {
    return JSON.stringify({ error: `api.${name}: ${errorText(error)}` });
  }
}

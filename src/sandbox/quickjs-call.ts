import type {
  QuickJSContext,
  QuickJSDeferredPromise,
  QuickJSHandle,
  QuickJSRuntime,
  QuickJSWASMModule,
} from "quickjs-emscripten-core";
import { shorten } from "../messages/wording.ts";
import { GUEST, GUEST_FILE } from "./guest.ts";
import { type ApiReply, type Task, timeCapText } from "./protocol.ts";
import type { Failure } from "./sandbox.ts";

const MAX_STACK_BYTES = 256 * 1024;
const MAX_OUTPUT_LINES = 100;
const MAX_OUTPUT_LINE_LENGTH = 1000;
const MAX_OPEN_REQUESTS = 100;
const MAX_REQUESTS = 10_000;
const MAX_JSON_LENGTH = 16 * 1024 * 1024;
const SIZE_CAP_TEXT = "passed the size cap of 16 MiB for what leaves the sandbox";
const MAX_ERROR_LENGTH = 500;
const STOP = "jobnet:stop";

/** Carries what the user's code threw out of the call. */
export class Failed extends Error {
  constructor(
    readonly failure: Failure,
    /** The engine may be damaged, and must not be used again. */
    readonly spent = false,
  ) {
    super(failure.text);
  }
}

type Request = (name: string, parametersJson: string) => number;

/** One call in a runtime of its own, so that nothing is left of any earlier call. */
export class QuickJsCall {
  readonly output: string[] = [];
  private readonly runtime: QuickJSRuntime;
  private readonly context: QuickJSContext;
  private readonly handles: QuickJSHandle[] = [];
  private readonly open = new Map<number, QuickJSDeferredPromise>();
  private readonly replies: ApiReply[] = [];
  private replied: (() => void) | undefined;
  private interrupted = false;
  private requests = 0;

  constructor(
    engine: QuickJSWASMModule,
    private readonly task: Task,
    private readonly request: Request,
  ) {
    const deadline = performance.now() + task.caps.timeoutMs;
    this.runtime = engine.newRuntime({
      maxStackSizeBytes: MAX_STACK_BYTES,
      interruptHandler: () => {
        this.interrupted ||= performance.now() > deadline;
        return this.interrupted;
      },
    });
    this.context = this.runtime.newContext();
  }

  /** `sources` has the module and its imports as JavaScript, by file. */
  async run(sources: ReadonlyMap<string, string>): Promise<unknown> {
    const { context, task } = this;
    const source = sources.get(task.module.file) ?? "";
    const fileOf = (_importer: string, wanted: string): string => {
      const stem = (path: string): string => path.replace(/\.[jt]s$/, "").toLowerCase();
      return (
        sources
          .keys()
          .find((file) => stem(file) === stem(wanted.replace(/^\.\//, "routines/")) && wanted.startsWith("./")) ??
        `?${wanted}`
      );
    };
    const missing = (name: string): { error: Error } => ({
      error: new Error(`cannot import ${name.slice(1)}; a routine imports only other routines, as "./NAME"`),
    });
    this.runtime.setModuleLoader(
      (name) => (name === `?${STOP}` ? `throw "${STOP}"` : (sources.get(name) ?? missing(name))),
      fileOf,
    );
    if (!task.call) return this.compile(source);
    const guest = this.keep(context.evalCode(GUEST, GUEST_FILE, { type: "global" }));
    const invoke = this.keep(context.callFunction(guest, context.undefined, ...this.hostFunctions()));
    const exports = await this.settled(this.keep(context.evalCode(source, task.module.file, { type: "module" })));
    const texts = [task.call.argumentJson, JSON.stringify(task.call.apiNames)].map((text) =>
      this.keep({ value: context.newString(text) }),
    );
    const json = await this.settled(this.keep(context.callFunction(invoke, context.undefined, exports, ...texts)));
    const text = context.getString(json);
    if (text.length > MAX_JSON_LENGTH) throw new Failed({ text: SIZE_CAP_TEXT, file: task.module.file });
    return (JSON.parse(text) as { value?: unknown }).value;
  }

  reply(reply: ApiReply): void {
    if (!this.open.has(reply.id)) return;
    this.replies.push(reply);
    this.replied?.();
  }

  dispose(): void {
    for (const disposable of [...this.open.values(), ...this.handles]) if (disposable.alive) disposable.dispose();
    this.context.dispose();
    this.runtime.dispose();
  }

  /** The engine's `compileOnly` is not reliable for modules. A first import that throws stops the module as well. */
  private async compile(source: string): Promise<undefined> {
    const { context, task } = this;
    try {
      const stopped = source.replace(/^(#!.*)?/, `import "${STOP}";`);
      await this.settled(this.keep(context.evalCode(stopped, task.module.file, { type: "module" })));
    } catch (error) {
      if (!(error instanceof Failed) || error.message !== STOP) throw error;
    }
  }

  private hostFunctions(): QuickJSHandle[] {
    const { context } = this;
    const request = context.newFunction("request", (name, parameters) => {
      if (this.open.size >= MAX_OPEN_REQUESTS) throw new Error(`more than ${MAX_OPEN_REQUESTS} API calls at once`);
      if (++this.requests > MAX_REQUESTS) throw new Error(`passed the cap of ${MAX_REQUESTS} API calls`);
      const json = context.getString(parameters);
      if (json.length > MAX_JSON_LENGTH) throw new Error(SIZE_CAP_TEXT);
      const promise = context.newPromise();
      this.open.set(this.request(context.getString(name), json), promise);
      return promise.handle;
    });
    const print = context.newFunction("print", (text) => {
      if (this.output.length < MAX_OUTPUT_LINES) {
        this.output.push(shorten(context.getString(text), MAX_OUTPUT_LINE_LENGTH));
      } else this.output[MAX_OUTPUT_LINES] = `(output past ${MAX_OUTPUT_LINES} lines is left out)`;
    });
    return [request, print].map((value) => this.keep({ value }));
  }

  private async settled(promise: QuickJSHandle): Promise<QuickJSHandle> {
    for (;;) {
      const jobs = this.runtime.executePendingJobs();
      if (jobs.error) this.keep(jobs);
      const state = this.context.getPromiseState(promise);
      if (state.type !== "pending") return this.keep(state);
      if (this.interrupted) throw this.failed(undefined);
      if (this.open.size === 0) {
        const text = `waits for a promise that can never settle, and would have ${timeCapText(this.task.caps)}`;
        throw new Failed({ text, file: this.task.module.file });
      }
      if (this.replies.length === 0) await new Promise<void>((resolve) => (this.replied = resolve));
      for (const { id, json } of this.replies.splice(0)) {
        this.context.newString(json).consume((text) => this.open.get(id)?.resolve(text));
        this.open.get(id)?.dispose();
        this.open.delete(id);
      }
    }
  }

  private keep(result: { value: QuickJSHandle; error?: undefined } | { error: QuickJSHandle }): QuickJSHandle {
    const handle = result.error ?? result.value;
    this.handles.push(handle);
    if (result.error) throw this.failed(this.context.dump(handle));
    return handle;
  }

  private failed(thrown: unknown): Failed {
    const { caps, module } = this.task;
    const { name, message, stack, missingSymbol }: Record<string, unknown> = { ...(thrown as object) };
    const frames = [...String(stack).matchAll(/([^\s(]+?):(\d+)(?::\d+)?\)?$/gm)];
    const frame = frames.find(([, file, line]) =>
      file === module.file
        ? Number(line) <= (module.ownLines ?? Infinity)
        : module.imports?.some((one) => one.file === file),
    );
    const place = { file: frame?.[1] ?? module.file, line: frame && Number(frame[2]) };

    if (this.interrupted) return new Failed({ ...place, text: timeCapText(caps) }, true);
    // With no memory left even for an error object, QuickJS throws null.
    if (thrown === null || thrown === "" || message === "out of memory") {
      return new Failed({ ...place, text: `passed the memory cap of ${caps.memoryMb} MB` }, true);
    }
    if (message === "stack overflow") return new Failed({ ...place, text: STACK_CAP_TEXT }, true);
    const said = typeof message === "string" ? message : typeof thrown === "string" ? thrown : JSON.stringify(thrown);
    const text = shorten(name && name !== "Error" ? `${name}: ${said}` : String(said), MAX_ERROR_LENGTH);
    return new Failed({ ...place, text, missingSymbol: typeof missingSymbol === "string" ? missingSymbol : undefined });
  }
}

export const STACK_CAP_TEXT = `passed the stack cap of ${MAX_STACK_BYTES / 1024} KB; is there an endless recursion?`;

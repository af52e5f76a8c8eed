import variant from "@jitl/quickjs-wasmfile-release-sync";
import wasmPath from "@jitl/quickjs-wasmfile-release-sync/wasm" with { type: "file" };
import { newQuickJSWASMModuleFromVariant, newVariant, type QuickJSWASMModule } from "quickjs-emscripten-core";
import { errorText } from "../messages/wording.ts";
import type { FromWorker, Task, ToWorker } from "./protocol.ts";
import { Failed, QuickJsCall, STACK_CAP_TEXT } from "./quickjs-call.ts";
import type { Module } from "./sandbox.ts";

declare const self: Worker;

const PAGES_PER_MB = 16;
const INITIAL_MEMORY_MB = 16;

let loaded: { engine: QuickJSWASMModule; memoryMb: number } | undefined;
let current: QuickJsCall | undefined;
let requests = 0;

const send = (message: FromWorker): void => self.postMessage(message);

self.onmessage = ({ data }: MessageEvent<ToWorker>): void => {
  if (data.kind === "reply") current?.reply(data);
  else void perform(data);
};

/** QuickJS's own memory limit does not hold; the size of the WebAssembly memory does. */
async function engineFor(memoryMb: number): Promise<QuickJSWASMModule> {
  if (loaded?.memoryMb !== memoryMb) {
    const wasmMemory = new WebAssembly.Memory({
      initial: INITIAL_MEMORY_MB * PAGES_PER_MB,
      maximum: memoryMb * PAGES_PER_MB,
    });
    const wasmBinary = await Bun.file(wasmPath).arrayBuffer();
    const emscriptenModule = { printErr: (): void => {} } as object;
    const engine = await newQuickJSWASMModuleFromVariant(
      newVariant(variant, { wasmMemory, wasmBinary, emscriptenModule }),
    );
    loaded = { engine, memoryMb };
  }
  return loaded.engine;
}

/** Sucrase leaves every statement on its line, so errors need no source map. */
async function toJavaScript({ file, source }: Module): Promise<string> {
  if (!file.endsWith(".ts")) return source;
  const { transform } = await import("sucrase");
  try {
    return transform(source, { transforms: ["typescript"], disableESTransforms: true }).code;
  } catch (error) {
    const [, text = errorText(error), line] = /^(.*) \((\d+):\d+\)$/s.exec(errorText(error)) ?? [];
    throw new Failed({ text: `SyntaxError: ${text}`, file, line: line ? Number(line) : undefined });
  }
}

function request(name: string, parametersJson: string): number {
  send({ kind: "request", id: ++requests, name, parametersJson });
  return requests;
}

async function perform(task: Task): Promise<void> {
  let ending: { value: unknown } | Failed;
  try {
    const engine = await engineFor(task.caps.memoryMb);
    const sources = new Map<string, string>();
    for (const module of [task.module, ...(task.module.imports ?? [])])
      sources.set(module.file, await toJavaScript(module));
    send({ kind: "started" });
    current = new QuickJsCall(engine, task, request);
    ending = { value: await current.run(sources) };
  } catch (error) {
    const text = error instanceof RangeError ? STACK_CAP_TEXT : `the sandbox failed: ${errorText(error)}`;
    ending = error instanceof Failed ? error : new Failed({ text, file: task.module.file }, true);
  }
  let spent = ending instanceof Failed && ending.spent;
  const output = current?.output ?? [];
  try {
    if (!spent) current?.dispose();
  } catch {
    spent = true;
  }
  current = undefined;
  send({
    kind: "done",
    result: { ...(ending instanceof Failed ? { failure: ending.failure } : ending), output },
    spent,
  });
}

import { Database } from "bun:sqlite";
import { systemClock } from "../clock/clock.ts";
import type { SourceFile } from "../definitions/parse/parse-yaml.ts";
import { Refusal } from "../messages/refusal.ts";
import { errorText } from "../messages/wording.ts";
import { assessDeadlines } from "../monitor/explain/assess-deadlines.ts";
import { ExpectedEnds } from "../monitor/explain/expected-ends.ts";
import { Monitor } from "../monitor/monitor.ts";
import type { Actor } from "../monitor/rights/actor.ts";
import { SimulatedNode, SimulatedNodes } from "../nodes/simulated-node.ts";
import { WorkerSandbox } from "../sandbox/worker-sandbox.ts";
import { Store } from "../store/engine/store.ts";
import { Home } from "../store/home/home.ts";
import { Vault } from "../store/home/vault.ts";
import { checkFiles } from "./definitions/check-apart.ts";
import type { OperationName } from "./index.ts";
import { perform } from "./index.ts";
import type { ReaderReply } from "./reader-threads.ts";

declare const self: Worker;

type Task =
  { deadlinesOf: number } | { files: SourceFile[] } | { operation: OperationName; input: unknown; actor: Actor };

/** It is never started, and its store cannot be written. So it has no use for nodes or routines. */
function readingMonitor(store: Store, home: Home): Monitor {
  const unused = (): never => {
    throw new Error("a reading thread runs nothing");
  };
  const node = new SimulatedNode(systemClock, unused);
  const parts = {
    store,
    clock: systemClock,
    node,
    otherNodes: new SimulatedNodes(node),
    notifier: { email: unused, webhook: unused },
    vault: new Vault(home),
  };
  return new Monitor({ ...parts, sandbox: new WorkerSandbox(), routineApi: unused }, unused);
}

function answer(monitor: Monitor, task: Task): unknown {
  const work = monitor.view();
  if ("deadlinesOf" in task) return assessDeadlines(work, work.run(task.deadlinesOf), new ExpectedEnds(work));
  return "files" in task
    ? checkFiles(work, task.files)
    : perform({ monitor, actor: task.actor }, task.operation, task.input);
}

/** All of it sees the database as it is at one instant. */
async function replyTo(home: Home, task: Task): Promise<ReaderReply> {
  let store: Store | undefined;
  try {
    store = new Store(new Database(home.database, { readonly: true, strict: true }));
    store.database.run("PRAGMA busy_timeout = 10000; PRAGMA temp_store = MEMORY; BEGIN");
    return { json: JSON.stringify(await answer(readingMonitor(store, home), task)) };
  } catch (error) {
    if (!(error instanceof Refusal)) return { error: errorText(error) };
    return { refusal: { kind: error.kind, code: error.code, text: error.message, faults: error.faults } };
  } finally {
    store?.close();
  }
}

self.onmessage = async ({ data }: MessageEvent<{ home: string; task: Task }>): Promise<void> =>
  self.postMessage(await replyTo(new Home(data.home), data.task));

/* The nodes and the sandbox of a scenario. They keep their own account of what is at work, against which the monitor is held. */
import { WorkerSandbox } from "../../src/sandbox/worker-sandbox.ts";
import { World } from "../support/world.ts";
import { diceFor } from "./dice.ts";
import { FarNode } from "./far-node.ts";

const MINUTE = 60_000;
const MISHAPS = [
  { kind: "lost", reason: "The machine went down" },
  { kind: "lost", reason: "Nobody has seen its end", isUnseen: true },
  { kind: "failed", reason: "it has passed maxMemory", cause: "memory" },
];
/** Macros run in earnest. Starting a sandbox takes longer than a scenario, so all share this one. */
const macros = new WorkerSandbox();
export const closeSandbox = () => macros.close();

export class Machines {
  /** Each attempt of a process or routine. */
  spans = [];
  /** How often jobs and routines fail. */
  failures = 0.3;
  /** While it is set, what the monitor hands to a node does not arrive. */
  isDeaf = false;
  onStart = (_span) => {};
  onTwice = (_key) => {};
  parked = new Set();
  computing = new Set();

  constructor(seed) {
    this.seed = seed;
    const world = new World("2027-03-01T08:00:00Z", (clock) => this.sandbox(clock));
    this.world = world;
    // In some scenarios each run is a large one.
    world.jobsPerBatch = diceFor(seed).maybe(0.3, () => 1);
    world.monitor.jobsPerBatch = world.jobsPerBatch;
    world.behave = (launch) => this.behave(launch);
    world.settle = () => this.settle();
    this.adapt(world.node);
    const submitsOnce = diceFor(seed, "FAR").chance(0.5);
    this.far = new FarNode(this, world.otherNodes.named("FAR"), submitsOnce, (key) => this.onTwice(key));
    this.setFile("/flag", true);
    this.setFile("/script", true);
  }

  get nowMs() {
    return this.world.clock.now();
  }

  get live() {
    return this.spans.filter(({ endMs }) => endMs > this.nowMs);
  }

  setFile(path, isThere) {
    for (const { files } of [this.world.node, this.world.otherNodes.named("FAR")]) {
      if (isThere) files.set(path, { sizeBytes: 1, modifiedAtMs: this.nowMs, text: "x" });
      else files.delete(path);
    }
  }

  /** A routine that waits for the virtual clock does not keep the monitor busy. */
  async settle() {
    const { monitor } = this.world;
    // A task may wait for a real file, which takes any number of turns.
    const untilMs = performance.now() + 30_000;
    for (let cycles = 0; monitor.cycleDone || monitor.tasks.size > this.parked.size || this.computing.size > 0; ) {
      if (monitor.cycleDone) cycles++;
      if (cycles > 5000 || performance.now() > untilMs) throw new Error("the monitor does not come to rest");
      await Promise.all(this.computing);
      await new Promise(setImmediate);
    }
  }

  begin(address, attempt, more) {
    const dice = diceFor(this.seed, address, attempt);
    const durationMs =
      more.isService && !dice.chance(this.failures / 2) ? 1e12 : dice.pick([1, 1, 2, 4, 8, 30]) * MINUTE;
    const span = { address, attempt, startMs: this.nowMs, endMs: this.nowMs + durationMs, ...more };
    this.onStart(span);
    this.spans.push(span);
    return { span, durationMs, fails: dice.chance(this.failures), dice };
  }

  behave({ env, key, node }) {
    const address = `${env.JOBNET_NETWORK}/${env.JOBNET_RUN}/${env.JOBNET_JOB}`;
    const more = { key, node, owner: env.JOBNET_OWNER, isService: this.isService(key) };
    const { durationMs, fails, dice } = this.begin(address, Number(env.JOBNET_ATTEMPT), more);
    const outcome = fails && dice.chance(0.15) ? dice.pick(MISHAPS) : undefined;
    return {
      durationMs,
      outcome,
      exitCode: Number(fails),
      sysout: `value 1\n${dice.chance(this.failures) ? "BAD\n" : ""}`,
    };
  }

  isService(key) {
    const query = "SELECT 1 FROM services JOIN attempts USING (jobId, attempt) WHERE launch ->> 'key' = ?";
    return this.world.store.prepared(query).get(key) !== null;
  }

  /** A process may take a while to end after it is told to. */
  adapt(node) {
    const [follow, stop] = [node.follow.bind(node), node.stop.bind(node)];
    node.follow = (...parameters) => this.isDeaf || follow(...parameters);
    node.stop = (launch) => {
      const span = this.spans.find(({ key }) => key === launch.key);
      if (!span || this.isDeaf) return;
      if (!span.isSignalled)
        span.endMs = Math.min(span.endMs, this.nowMs + diceFor(this.seed, span.address).pick([0, 3 * MINUTE]));
      span.isSignalled = true;
      // Once the monitor that has asked is gone, the next one asks again.
      this.world.clock.at(span.endMs, () => stop(launch));
    };
  }

  sandbox(clock) {
    const calls = new Set();
    const answerAt = (atMs, answer, signal, span) =>
      new Promise((resolve) => {
        const finish = (result) => {
          cancel();
          if (span && calls.has(finish)) span.endMs = clock.now();
          for (const set of [calls, this.parked]) set.delete(finish);
          resolve({ output: [], ...result });
        };
        const cancel = clock.at(atMs, () => finish(answer()));
        for (const set of [calls, this.parked]) set.add(finish);
        signal?.addEventListener("abort", () => finish({ failure: { text: "it was stopped" } }));
      });
    return {
      check: async () => undefined,
      close: () => {
        for (const finish of [...calls]) finish({ failure: { text: "the daemon has stopped" } });
      },
      call: (call) => {
        const { argument: p, signal } = call;
        const address = `${p.network}/${p.run}/${p.job}`;
        if (!p.callPlace || p.callPlace === "macro") {
          const computed = macros.call(call).finally(() => this.computing.delete(computed));
          this.computing.add(computed);
          return computed.then((result) => answerAt(clock.now(), () => result));
        }
        if (p.callPlace === "job") {
          const { span, fails } = this.begin(address, p.attempt, { isRoutine: true });
          return answerAt(span.endMs, () => ({ value: { rc: Number(fails) } }), signal, span);
        }
        const dice = diceFor(
          this.seed,
          p.callPlace,
          address,
          p.callPlace === "input" ? Math.floor(clock.now() / (30 * MINUTE)) : p.attempt,
        );
        const refuses =
          ["input", "activation", "submission", "end-of-job-check"].includes(p.callPlace) &&
          dice.chance(this.failures * 0.7);
        const value = p.callPlace === "resource" ? { quantity: 1 } : { rc: Number(refuses) };
        const isSlow = (p.callPlace === "activation" || p.callPlace === "end-of-job-check") && dice.chance(0.3);
        return answerAt(clock.now() + (isSlow ? 5 * MINUTE : 0), () => ({ value }), signal);
      },
    };
  }
}

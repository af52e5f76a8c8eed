import type { VirtualClock } from "../clock/virtual-clock.ts";
import type { Observer } from "../monitor/core/observer.ts";
import { Monitor } from "../monitor/monitor.ts";
import type { RoutineParameters } from "../monitor/routines/call-routine.ts";
import type { Launch } from "../nodes/node.ts";
import { type Behaviour, SimulatedNode, SimulatedNodes } from "../nodes/simulated-node.ts";
import type { Assumption } from "../operations/reports/forecast-result.ts";
import type { Call, CallResult, Sandbox } from "../sandbox/sandbox.ts";
import type { Store } from "../store/engine/store.ts";
import { Home } from "../store/home/home.ts";
import { Vault } from "../store/home/vault.ts";
import { medianDurationMs } from "../store/queries/durations.ts";
import { DAY_MS, durationMs, formatDuration } from "../time/duration.ts";
import { actOf, DELAY_ROUTINE, jobKey } from "./stand-ins.ts";

const SERVICE_LIFE_MS = 3660 * DAY_MS;

/** The real monitor with parts that reach nothing: its nodes act out the stand-ins, and its sandbox runs no code. */
export class Simulation {
  readonly monitor: Monitor;
  /** By `jobKey`. */
  readonly assumed = new Map<string, Pick<Assumption, "kind" | "text">[]>();
  delayOf: (key: string) => string | undefined = () => undefined;
  private readonly mediansMs = new Map<string, number | undefined>();
  private readonly delayedSinceMs = new Map<string, number>();
  private trouble: string | undefined;

  constructor(
    private readonly store: Store,
    private readonly clock: VirtualClock,
    observer: Observer,
    private readonly defaultMs: number,
  ) {
    const node = new SimulatedNode(clock, (launch) => this.act(launch));
    const sandbox: Sandbox = { call: async (call) => this.answer(call), check: async () => undefined, close() {} };
    const refuse = (): Promise<never> => Promise.reject(new Error("a forecast sends nothing"));
    this.monitor = new Monitor(
      {
        store,
        clock,
        node,
        otherNodes: new SimulatedNodes(node),
        sandbox,
        notifier: { email: refuse, webhook: refuse },
        // With a key of its own, it opens none of the home's secrets.
        vault: new Vault(new Home("/nonexistent"), "forecast"),
        routineApi: () => ({}),
        observer,
      },
      ({ text }) => {
        this.trouble ??= text;
      },
    );
  }

  advanceTo(atMs: number): Promise<void> {
    return this.clock.advanceTo(atMs, async () => {
      await this.monitor.idle();
      if (this.trouble) throw new Error(this.trouble);
    });
  }

  private assume(key: string, kind: Assumption["kind"], text: string): void {
    const notes = this.assumed.getOrInsert(key, []);
    if (!notes.some((note) => note.text === text)) notes.push({ kind, text });
  }

  private act({ script, env }: Launch): Behaviour {
    const {
      JOBNET_OWNER: owner = "",
      JOBNET_NETWORK: network = "",
      JOBNET_JOB: job = "",
      JOBNET_STARTED: started,
    } = env;
    const { estimateMs, fails, isService } = actOf(script);
    const key = jobKey({ owner, network }, job);
    const outcome = fails ? ({ kind: "failed", reason: "the what-if has it fail" } as const) : undefined;
    if (isService) return { durationMs: fails ? 0 : SERVICE_LIFE_MS, outcome };
    const usualMs =
      this.mediansMs.getOrInsertComputed(key, () => medianDurationMs(this.store, { owner, network }, job)) ??
      estimateMs;
    if (usualMs === undefined)
      this.assume(
        key,
        "duration",
        `it takes ${formatDuration(this.defaultMs)}, as it has neither a history nor an estimate`,
      );
    const lastsMs = usualMs ?? this.defaultMs;
    if (started === undefined) return { durationMs: lastsMs, outcome };
    const leftMs = Number(started) + lastsMs - this.clock.now();
    if (leftMs < 0) this.assume(key, "state", "it ends now, as it has run longer than usual");
    return {
      durationMs: Math.max(0, leftMs) + durationMs(this.delayOf(key) ?? "0s"),
      startedAtMs: Number(started),
      outcome,
    };
  }

  private answer({ module, argument }: Call): CallResult {
    const { callPlace, owner = "", network = "", run, job = "" } = argument as Partial<RoutineParameters>;
    const key = jobKey({ owner, network }, job);
    // Applying files asks a routine only whether it is an application.
    if (!callPlace) return { value: { menu: "not read" }, output: [] };
    if (!module.file.includes(DELAY_ROUTINE)) {
      this.assume(key, "routine", `${module.file} gives one value`);
      return { value: "assumed", output: [] };
    }
    const sinceMs = this.delayedSinceMs.getOrInsert(`${key} ${run}`, this.clock.now());
    return { value: { rc: this.clock.now() > sinceMs ? 0 : 4 }, output: [] };
  }
}

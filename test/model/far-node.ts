/*
 * The node FAR, followed by the real `RemoteAttempt`. Beneath that lies a simulated engine, which for a while may hide
 * its jobs, answer late, lose the answer to a submission, or say everything twice.
 */
import { NodeDown } from "../../src/nodes/driver.ts";
import { RemoteAttempt } from "../../src/nodes/remote/remote-attempt.ts";
import { durationMs } from "../../src/time/duration.ts";

export const MOODS = ["hides", "is late", "loses answers", "repeats"];
const ROUND_MS = 60_000;
const LATE_MS = 5 * ROUND_MS;

export class FarNode {
  mood = undefined;
  /** By key: what the daemon's disk has, what the engine has, and what the present daemon follows. */
  ledgers = new Map();
  jobs = new Map();
  attempts = new Map();
  cancelRound = () => {};
  rounds = Promise.resolve();

  /** It takes the place of the node's own ways. `onTwice` hears of a key that the engine has started again. */
  constructor(machines, node, submitsOnce, onTwice) {
    const engine = node.sibling();
    machines.adapt(engine);
    Object.assign(this, { machines, engine, submitsOnce, onTwice, clock: machines.world.clock });
    node.follow = (...parameters) => machines.isDeaf || this.follow(...parameters);
    node.stop = ({ key }, graceMs) => {
      if (!machines.isDeaf) this.attempts.get(key)?.stop(graceMs);
      this.round();
    };
    node.hasStarted = ({ key }) => this.attempts.get(key)?.hasRun() ?? false;
    node.settle = (launch, settlement) => this.settle(launch, settlement);
    const { otherNodes } = machines.world;
    const close = otherNodes.close.bind(otherNodes);
    otherNodes.close = () => {
      for (const attempt of this.attempts.values()) attempt.isOver = true;
      this.attempts.clear();
      close();
    };
  }

  beMoody(mood, duration) {
    const own = { mood };
    Object.assign(this, { mood, spell: own });
    this.clock.at(this.clock.now() + durationMs(duration), () => {
      if (this.spell === own) this.mood = undefined;
      this.round();
    });
    this.round();
  }

  follow(launch, listener, stopGraceMs) {
    const { key } = launch;
    const { ledgers, clock } = this;
    const ended = (end) => {
      this.attempts.delete(key);
      listener.ended(end);
      if (this.mood === "repeats") clock.at(clock.now() + LATE_MS, () => this.jobs.has(key) && listener.ended(end));
    };
    const ledger = {
      read: () => ledgers.get(key),
      begin: async () => !ledgers.has(key) && Boolean(ledgers.set(key, {})),
      add: async (entry) => void ledgers.set(key, { ...ledgers.get(key), ...entry }),
      withdraw: async () => void ledgers.delete(key),
    };
    const now = () => clock.now();
    const sysout = { update: async () => {}, complete: async () => {} };
    const around = { ledger, sysout, driver: () => this, nowMs: now, elapsedMs: now };
    const attempt = new RemoteAttempt(launch, { ...listener, ended }, around);
    this.attempts.set(key, attempt);
    if (stopGraceMs !== undefined) attempt.stop(stopGraceMs);
    attempt.resume();
    this.round();
  }

  /** Whoever gives a job up has made sure that it is gone. */
  async settle(launch, settlement) {
    const span = this.machines.spans.find(({ key }) => key === launch.key);
    if (span) Object.assign(span, { endMs: Math.min(span.endMs, this.clock.now()), isSignalled: true });
    await this.attempts.get(launch.key)?.settle(settlement);
  }

  round() {
    const { computing } = this.machines;
    const look = async () => {
      for (const attempt of [...this.attempts.values()]) {
        if (!attempt.isSent) await attempt.send().catch((error) => attempt.fail(error));
        for (let times = this.mood === "repeats" ? 2 : 1; times > 0 && !attempt.isOver; times--)
          await attempt.take(this.standingOf(attempt.launch)).catch((error) => attempt.fail(error));
      }
      this.cancelRound();
      if (this.mood && this.attempts.size > 0)
        this.cancelRound = this.clock.at(this.clock.now() + ROUND_MS, () => this.round());
    };
    const round = this.rounds.then(look).finally(() => computing.delete(round));
    computing.add(round);
    this.rounds = round;
  }

  standingOf(launch) {
    const job = this.jobs.get(launch.key);
    if (job) this.watch(launch, job);
    const asOfMs = this.clock.now() - (this.mood === "is late" ? LATE_MS : 0);
    if (!job || this.mood === "hides" || job.sinceMs > asOfMs) return { state: "absent" };
    const { end } = job;
    if (!end || end.endedAtMs > asOfMs) return { state: "running", id: launch.key };
    return { state: "ended", id: launch.key, outcome: end.outcome, endedAgoMs: this.clock.now() - end.endedAtMs };
  }

  watch(launch, job) {
    const ended = (end) => {
      job.end = end;
      this.round();
    };
    if (!job.end) this.engine.follow(launch, { ended });
  }

  async submit(launch) {
    if (this.jobs.has(launch.key) && !this.submitsOnce) this.onTwice(launch.key);
    this.watch(
      launch,
      this.jobs.getOrInsertComputed(launch.key, () => ({ sinceMs: this.clock.now() })),
    );
    if (this.mood === "loses answers" || this.mood === "is late") throw new NodeDown("no answer has come");
    return { id: launch.key };
  }

  async cancel({ launch }) {
    this.engine.stop(launch);
  }
}

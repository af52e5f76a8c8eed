import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { VirtualClock } from "../../src/clock/virtual-clock.ts";
import { Monitor } from "../../src/monitor/monitor.ts";
import { ADMINISTRATOR, actorOf } from "../../src/monitor/rights/actor.ts";
import { SimulatedNode, SimulatedNodes } from "../../src/nodes/simulated-node.ts";
import { localClient } from "../../src/operations/index.ts";
import { routineApi } from "../../src/operations/routine-api.ts";
import { WorkerSandbox } from "../../src/sandbox/worker-sandbox.ts";
import { Home } from "../../src/store/home/home.ts";
import { openStore } from "../../src/store/home/open-store.ts";
import { Vault } from "../../src/store/home/vault.ts";
import { findUser } from "../../src/store/queries/users.ts";
import { durationMs } from "../../src/time/duration.ts";
import { atEnd, folder, yaml } from "./files.ts";

/** A simulated job does what its script says: `sleep 5m`, `exit 3`, `echo TEXT`. It lasts a second otherwise. */
export function actOut({ script }) {
  return {
    durationMs: durationMs(/^sleep (\S+)/m.exec(script)?.[1] ?? "1s"),
    exitCode: Number(/^exit (\d+)/m.exec(script)?.[1] ?? 0),
    sysout: [...script.matchAll(/^echo (.*)/gm)].map(([, text]) => `${text}\n`).join(""),
  };
}

/** The real monitor, store and sandbox on a virtual clock, with a simulated node. */
export class World {
  /** Every attempt that the node started. */
  started = [];
  troubles = [];
  behave = actOut;
  /** What was delivered by e-mail or webhook. */
  sent = [];
  notifier = { email: (notice) => this.deliver(notice), webhook: (notice) => this.deliver(notice) };
  deliver = async (notice) => void this.sent.push(notice);

  /** Lets everything happen that takes no time. */
  settle = () => this.monitor.idle();

  /** With `database`, it begins with a copy of that file. */
  constructor(startsAt = "2027-03-01T12:00:00Z", newSandbox = (_clock) => new WorkerSandbox(), database = undefined) {
    this.newSandbox = newSandbox;
    this.home = folder();
    if (database) copyFileSync(database, join(this.home, "jobnet.db"));
    this.clock = new VirtualClock(Date.parse(startsAt));
    this.node = new SimulatedNode(this.clock, (launch) => {
      const { JOBNET_NETWORK: network, JOBNET_RUN: run, JOBNET_JOB: job, JOBNET_DATE: date } = launch.env;
      this.started.push({ network, run: Number(run), job, date, at: this.now, launch });
      return this.behave(launch);
    });
    this.otherNodes = new SimulatedNodes(this.node);
    this.store = openStore(join(this.home, "jobnet.db")).store;
    this.store.database.run("PRAGMA synchronous = OFF");
    this.start();
    atEnd(() => {
      this.stop();
      this.store.close();
      if (this.troubles.length > 0) throw new Error(`the monitor reported: ${this.troubles.join("; ")}`);
    });
  }

  static async with(...documents) {
    const world = new World();
    await world.apply(...documents);
    return world;
  }

  get now() {
    return new Date(this.clock.now()).toISOString().replace(".000Z", "Z");
  }

  start() {
    const folders = { home: this.home, work: join(this.home, "work") };
    const { store, clock, node } = this;
    const parts = {
      store,
      clock,
      node,
      otherNodes: this.otherNodes,
      sandbox: this.newSandbox(clock),
      notifier: this.notifier,
      jobsPerBatch: this.jobsPerBatch,
      vault: new Vault(new Home(this.home)),
    };
    const monitor = new Monitor({ ...parts, routineApi: (caller) => routineApi(monitor, folders, caller) }, (trouble) =>
      this.troubles.push(trouble.text),
    );
    this.monitor = monitor;
    monitor.start();
  }

  stop() {
    this.monitor.stop();
  }

  /** The monitor is down for this long. */
  async restart(downtime = "0s") {
    this.stop();
    this.clock.jumpTo(this.clock.now() + durationMs(downtime));
    this.start();
    await this.pass("0s");
  }

  /** The clock is set to an instant while the monitor runs. */
  async setClock(time) {
    this.clock.jumpTo(Date.parse(time));
    await this.pass("0s");
  }

  /** Lets time pass, for a duration or until an instant. */
  pass(time) {
    const untilMs = time.includes("T") ? Date.parse(time) : this.clock.now() + durationMs(time);
    return this.clock.advanceTo(untilMs, this.settle);
  }

  async call(name, input = {}, actor = ADMINISTRATOR) {
    const output = await localClient({ monitor: this.monitor, actor })(name, input);
    await this.pass("0s");
    return output;
  }

  /** Adds a user, and returns a function that calls operations as that user. */
  async user(name, profile = {}) {
    await this.call("saveUser", { user: name, ...profile });
    return (operation, input) => this.call(operation, input, actorOf(this.store, findUser(this.store, name)));
  }

  /** A document `{ routine: "name.js", source }` is a routine. */
  apply(...documents) {
    const routines = documents.filter((one) => one.source);
    const files = [
      { path: "net.yaml", text: yaml(...documents.filter((one) => !one.source)) },
      ...routines.map(({ routine, source }) => ({ path: `routines/${routine}`, text: source })),
    ];
    return this.call("applyDefinitions", { files });
  }

  activate(network, more = {}) {
    return this.call("activate", { owner: "DEFAULT", network, ...more });
  }

  /** Calls an operation on "NETWORK/RUN" or "NETWORK/RUN/JOB". */
  on(address, name, more = {}) {
    const [network, run, job] = address.split("/");
    return this.call(name, { owner: "DEFAULT", network, run, ...(job && { job }), ...more });
  }

  show(address) {
    return this.on(address, "showRun");
  }

  async states(address) {
    const run = await this.show(address);
    return { run: run.state, ...Object.fromEntries(run.jobs.map((job) => [job.name, job.state])) };
  }

  async job(address) {
    const [network, run, name] = address.split("/");
    return (await this.show(`${network}/${run}`)).jobs.find((job) => job.name === name);
  }

  async why(address) {
    return (await this.on(address, "why")).waits.map((wait) => wait.text);
  }

  async log(filter = {}) {
    return (await this.call("listLog", { limit: 100_000, ...filter })).entries;
  }

  /** Steers "NETWORK/RUN" or "NETWORK/RUN/JOB". */
  steer(address, action, more) {
    return this.on(address, address.split("/").length > 2 ? "steerJob" : "steerRun", { action, ...more });
  }

  /** Has the named jobs end with these exit codes, one for each attempt, and 0 after them. */
  failing(codes) {
    this.behave = (launch) => ({ ...actOut(launch), exitCode: codes[launch.env.JOBNET_JOB]?.shift() ?? 0 });
  }

  /** Applies the documents, activates the network N, and lets time pass. */
  static async running(documents, time = "0s", codes = undefined) {
    const world = await World.with(...[documents].flat());
    if (codes) world.failing(codes);
    await world.activate("N");
    await world.pass(time);
    return world;
  }

  async render(job = "A", more = {}) {
    return (await this.call("renderJcl", { owner: "DEFAULT", network: "N", job, ...more })).jcl;
  }

  /** Each start as "JOB HH:MM". */
  get timeline() {
    return this.started.map(({ job, at }) => `${job} ${at.slice(11, 16)}`);
  }

  get order() {
    return this.started.map(({ job }) => job);
  }
}

/*
 * One scenario on the real monitor and store. Triggers record each change of a job or run, so that the rules see every
 * transition that is committed, whichever code has made it.
 */

import { ADMINISTRATOR, actorNamed } from "../../src/monitor/rights/actor.ts";
import { localClient } from "../../src/operations/index.ts";
import { Machines } from "./machines.ts";
import { RightsAccount } from "./rights-account.ts";
import { definitionRules } from "./rules/definitions.ts";
import { endRules } from "./rules/ends.ts";
import { rerunRules } from "./rules/reruns.ts";
import { resourceRules } from "./rules/resources.ts";
import { restartRules } from "./rules/restarts.ts";
import { rightsRules } from "./rules/rights.ts";
import { scheduleRules } from "./rules/schedules.ts";
import { startRules } from "./rules/starts.ts";
import { stopRules } from "./rules/stops.ts";
import { waitRules } from "./rules/waits.ts";
import { isRefusal } from "./steps.ts";

const JOB_COLUMNS = [
  "id",
  "runId",
  "name",
  "state",
  "endCode",
  "message",
  "cycles",
  "earliestStartAt",
  "latestStartAt",
  "definition",
  "servesJobId",
];
const RUN_COLUMNS = ["id", "network", "run", "date", "state", "origin", "endedAt", "callerRunId", "scheduledAt"];
const json = (row, columns) => `json_object(${columns.map((column) => `'${column}', ${row}.${column}`)})`;
const CONDITIONS =
  "(SELECT json_group_array(conditions.name) FROM conditions JOIN runs USING (owner, network, run) WHERE runs.id = NEW.runId)";

const TRIGGERS = {
  jobAdded: ["INSERT ON jobs", json("NEW", JOB_COLUMNS)],
  jobChanged: [
    `UPDATE ON jobs WHEN ${["state", "endCode", "latestStartAt", "definition", "cycles"].map((column) => `OLD.${column} IS NOT NEW.${column}`).join(" OR ")}`,
    `json_insert(${json("NEW", JOB_COLUMNS)}, '$.before', ${json("OLD", JOB_COLUMNS)}, '$.conditions', json(${CONDITIONS}))`,
  ],
  runAdded: ["INSERT ON runs", json("NEW", RUN_COLUMNS)],
  runChanged: ["UPDATE OF state ON runs", json("NEW", RUN_COLUMNS)],
  runDeleted: ["DELETE ON runs", json("OLD", RUN_COLUMNS)],
  released: ["DELETE ON allocations WHEN OLD.hold <> 'job'", json("OLD", ["runId", "resource"])],
  logged: [
    "INSERT ON log WHEN NEW.code IN ('EOR2030', 'EOR2931', 'JNT3016', 'JNT4021', 'JNT6001', 'JNT6007') OR NEW.text LIKE '% may not %'",
    json("NEW", ["code", "network", "run", "job", "text"]),
  ],
  mailed: ["INSERT ON mail", json("NEW", ["mailbox", "network", "run"])],
  jclStored: [
    "UPDATE OF jcl ON jobs WHEN NEW.jcl LIKE '%part of %' AND OLD.jcl IS NOT NEW.jcl",
    json("NEW", ["runId", "jcl"]),
  ],
  writtenBack: ["INSERT ON masterValues WHEN NEW.name = 'BACK'", json("NEW", ["owner", "value"])],
};

export class Breach extends Error {
  constructor(rule, text) {
    super(`${rule}: ${text}`);
    this.rule = rule;
  }
}

export class Model {
  breach = undefined;
  /** The operation that is under way. */
  request = undefined;
  isPerson = false;
  transitions = 0;
  rights = new RightsAccount();

  constructor(seed, definitions) {
    this.define(definitions);
    this.machines = new Machines(seed);
    this.world = this.machines.world;
    this.rules = [
      restartRules,
      startRules,
      resourceRules,
      waitRules,
      stopRules,
      endRules,
      rerunRules,
      definitionRules,
      scheduleRules,
      rightsRules,
    ].map((make) => make(this));
    this.machines.onStart = (span) => this.tell("processStarted", span);
    this.machines.onTwice = (key) => this.require("once", false, `${key} was submitted twice`);
    const { store } = this.world;
    store.database.run("CREATE TEMP TABLE history (kind TEXT, data TEXT)");
    for (const [kind, [when, data]] of Object.entries(TRIGGERS))
      store.database.run(
        `CREATE TEMP TRIGGER ${kind} AFTER ${when} BEGIN INSERT INTO history VALUES ('${kind}', ${data}); END`,
      );
    const transaction = store.transaction.bind(store);
    store.transaction = (body, ending) => {
      const result = transaction(body, ending);
      if (!store.database.inTransaction && ending !== "roll back") this.committed();
      return result;
    };
  }

  /** These are all the definitions from now on. */
  define(definitions, as) {
    for (const { kind, name } of this.definitions ?? [])
      if (kind === "network" && !definitions.some((one) => one.name === name)) this.rights.deleteNetwork(name);
    this.rights.define(definitions, as);
    this.definitions = definitions;
  }

  get nowMs() {
    return this.world.clock.now();
  }

  sql(text, ...values) {
    return this.world.store.prepared(text).all(...values);
  }

  /** The runs and jobs as they are stored now, linked to each other. */
  get state() {
    if (this.snapshot) return this.snapshot;
    const runs = new Map(
      this.sql("SELECT * FROM runs").map((run) => [
        run.id,
        { ...run, definition: this.parsed(run.definition), jobs: [], callees: [] },
      ]),
    );
    const jobs = new Map();
    for (const row of this.sql("SELECT * FROM jobs")) {
      const run = runs.get(row.runId);
      const job = {
        ...row,
        definition: this.parsed(row.definition),
        run,
        address: `${run.network}/${run.run}/${row.name}`,
        subRun: runs.get(row.subRunId),
      };
      jobs.set(job.id, job);
      run.jobs.push(job);
    }
    for (const run of runs.values()) {
      run.above = runs.get(run.callerRunId);
      run.caller = run.above?.jobs.find(({ name }) => name === run.callerJob);
      run.above?.callees.push(run);
    }
    this.snapshot = { runs, jobs };
    return this.snapshot;
  }

  texts = new Map();
  parsed(text) {
    return this.texts.getOrInsertComputed(text, () => JSON.parse(text));
  }

  get jobs() {
    return [...this.state.jobs.values()];
  }

  get runs() {
    return [...this.state.runs.values()];
  }

  /** The run that the present request is about. */
  get addressedRun() {
    const { network, run } = this.request ?? {};
    return this.runs.find((one) => one.network === network && one.run === run);
  }

  /** The jobs that the present request is about: a run's, or one job with its copies. */
  get addressedJobs() {
    const { job: name } = this.request ?? {};
    return (this.addressedRun?.jobs ?? []).filter(
      (job) => !name || job.name === name || job.definition.copy?.of === name,
    );
  }

  require(rule, holds, text) {
    if (!holds) this.breach ??= new Breach(rule, text);
  }

  tell(event, ...details) {
    try {
      for (const rules of this.rules) rules[event]?.(...details);
    } catch (error) {
      // The monitor would take it for an error of its own.
      this.breach ??= error;
    }
  }

  committed() {
    this.snapshot = undefined;
    const events = this.sql("DELETE FROM history RETURNING rowid, kind, data").sort((a, b) => a.rowid - b.rowid);
    for (const { kind, data } of events) {
      const event = JSON.parse(data);
      for (const row of [event, event.before]) if (row?.definition) row.definition = this.parsed(row.definition);
      if (kind === "jobChanged") {
        event.move = `${event.before.state} > ${event.state}`;
        event.job = this.state.jobs.get(event.id);
        this.transitions += 1;
      }
      if (kind !== "jobChanged" || event.job) this.tell(kind, event);
    }
    if (this.isPerson) this.tell("steered", this.request);
    if (events.length > 0) this.tell("committed");
  }

  /** Calls an operation as the user `as`, or as an administrator. Gives nothing if it is refused. */
  async call(operation, { as, ...input } = {}, onSuccess = () => {}) {
    const { monitor, store } = this.world;
    const actor = as ? actorNamed(store, as) : ADMINISTRATOR;
    if (!actor) return undefined;
    this.request = { operation, as, ...input };
    this.tell("asked", this.request);
    monitor.transact = (...parameters) => {
      this.isPerson = true;
      try {
        return Object.getPrototypeOf(monitor).transact.call(monitor, ...parameters);
      } finally {
        this.isPerson = false;
      }
    };
    let isAnswered = false;
    const answer = localClient({ monitor, actor })(operation, input)
      .then(
        (result) => {
          onSuccess();
          this.tell("answered", this.request, result);
          return result;
        },
        (error) => {
          if (!isRefusal(error)) this.breach ??= new Breach("rule 10", `${operation} threw ${error.stack}`);
          else this.tell("refused", this.request, error);
          this.refusal = error;
        },
      )
      .finally(() => {
        isAnswered = true;
      });
    // An operation may wait for a routine, and that for the virtual clock.
    for (await null; !isAnswered; await this.world.pass("0s")) await new Promise(setImmediate);
    this.request = undefined;
    await this.world.pass("0s");
    return answer;
  }

  /** After a step, when the monitor has nothing left to do. */
  async checkAtRest() {
    this.snapshot = undefined;
    this.require("rule 10", this.world.troubles.length === 0, `the monitor reported ${this.world.troubles.splice(0)}`);
    for (const rules of this.rules) if (!this.breach) await rules.atRest?.();
    if (this.breach) throw this.breach;
  }
}

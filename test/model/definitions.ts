/* Random definitions. A network calls, recovers by and activates only those after it in NETWORKS. */

export const NETWORKS = ["A", "B", "MID", "SUB", "FIX"];
export const OWNERS = ["DEFAULT", "OPS"];
export const ownerOf = (network) => (network === "FIX" || network === "SUB" ? "OPS" : "DEFAULT");
export const ROUTINES = ["work", "ask", "verify", "tell", "gate", "guard", "supply"];
export const REUSABLE = { LOCK: 1, POOL: 3 };

const CALLEES = { A: ["MID", "SUB"], B: ["MID", "SUB"], MID: ["SUB"], SUB: [], FIX: [] };
const time = (minutes) =>
  [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");

/** A scenario dwells on some features, so that these meet often. The others are rare in it. */
const FEATURES = [
  "calls",
  "resources",
  "repeats",
  "frames",
  "inputs",
  "actions",
  "copies",
  "services",
  "nodes",
  "schedules",
  "exits",
  "owners",
];

export function emphasisOf(dice) {
  return Object.fromEntries(FEATURES.map((feature) => [feature, dice.chance(0.4) ? 1 : 0.12]));
}

export function randomSchedule({ pick, maybe, upTo }) {
  const minutes = 8 * 60 + 10 + upTo(20) * 10;
  const when = pick([{ at: time(minutes) }, { cron: `${minutes % 60} ${Math.floor(minutes / 60)} * * *` }]);
  return {
    ...when,
    lead: maybe(0.7, () => pick(["30m", "3h", "30h"])),
    catchUp: maybe(0.4, () => pick(["none", "all"])),
  };
}

const setBy = (jobs) => jobs.flatMap(({ outputs = [] }) => outputs.filter((output) => typeof output === "string"));

class NetworkMaker {
  constructor(dice, emphasis, name) {
    Object.assign(this, { dice, emphasis, name });
  }

  some(feature, share, make) {
    return this.dice.maybe(share * this.emphasis[feature], make);
  }

  rarely(make) {
    return this.dice.maybe(0.03, make);
  }

  onSomeDays(share) {
    return this.dice.maybe(share, () => ({
      [this.dice.pick(["onlyOn", "exceptOn"])]: this.dice.pick(["MONDAYS", { weekdays: ["mon"] }]),
    }));
  }

  frame(share) {
    const { pick, upTo } = this.dice;
    const at = (from) => time(from + upTo(9) * 10);
    return {
      earliestStart: this.some("frames", share, () =>
        pick([at(8 * 60), { at: at(8 * 60), workdays: 0 }, { at: at(8 * 60), days: 0 }]),
      ),
      latestStart: this.some("frames", share, () =>
        this.isScheduled ? pick([at(12 * 60), { at: "13:30", days: 1 }]) : at(9 * 60 + 30),
      ),
      deadline: this.some("frames", share / 2, () => ({ at: "15:00", [pick(["days", "workdays"])]: 1 })),
      lateMessage: this.rarely(() => ({ text: "late", to: "LATE" })),
    };
  }

  /** Keys that shape the launch, and have no say in when it happens. */
  surroundings(isOnNetwork = false) {
    return this.rarely(() => ({
      env: { E: "§WORD" },
      cwd: "/tmp",
      escapes: { activation: "§", submission: "^" },
      killAfter: "30s",
      encoding: "windows-1252",
      ...(isOnNetwork && { maxSysout: "1MB", maxMemory: "1GB" }),

      description: "d",
    }));
  }

  type() {
    const { dice, emphasis, name } = this;
    const { pick, maybe } = dice;
    const callees = CALLEES[name];
    return dice.weighted([
      [6, () => ({ script: "x", ...this.surroundings() })],
      [
        callees.length > 0 ? 8 * emphasis.calls : 0,
        () => {
          const callee = pick(callees);
          return { network: { name: callee, owner: ownerOf(callee), set: maybe(0.2, () => ({ WORD: "called" })) } };
        },
      ],
      [1, () => ({ dummy: true, estimate: maybe(0.5, () => "3m") })],
      [1, () => ({ routine: "work" })],
      [
        0.3,
        () =>
          pick([
            { command: ["x"] },
            { scriptFile: "/script", jclNode: "local" },
            { data: { file: "/out", text: "x" } },
            { script: "#EOR-INCL MEMBER=PART" },
          ]),
      ],
      [emphasis.owners / 2, () => ({ script: `#EOR-INCL MEMBER=PART LIBRARY=${pick(OWNERS)}` })],
      [0.1, () => pick([{ macro: "x" }, { data: { file: "/out", macro: "x" } }])],
      [
        emphasis.nodes,
        () => ({ transfer: { from: { node: "FAR", file: "/script" }, to: { node: "local", file: "/copy" } } }),
      ],
      [
        3 * emphasis.services,
        () => ({ script: "serve", startService: { name: "DB", readyAfter: pick(["1s", "2m"]) } }),
      ],
      [3 * emphasis.services, () => ({ stopService: "DB" })],
    ])();
  }

  resources(isOfJob) {
    const { pick, maybe, upTo, chance } = this.dice;
    const amount = (quantity) =>
      isOfJob && chance(0.25) ? { quantity, hold: pick(["run", "run", "until-released"]) } : quantity;
    return this.some("resources", isOfJob ? 0.5 : 0.45, () => ({
      LOCK: maybe(isOfJob ? 0.3 : 0.6, () => amount(1)),
      POOL: maybe(0.6, () => amount(1 + upTo(isOfJob ? 3 : 2))),
      CREDIT: maybe(0.15, () => 1 + upTo(4)),
      SWITCH: maybe(0.1, () => "on"),
    }));
  }

  input(earlier) {
    const { pick, maybe } = this.dice;
    const given = setBy(earlier);
    const taken = earlier.flatMap(({ outputs = [] }) => outputs.filter(({ reset, ref }) => reset && !ref));
    if (taken.length > 0 && this.dice.chance(0.6)) return [{ condition: pick(taken).condition, absent: true }];
    const other = pick(NETWORKS.filter((one) => one !== this.name));
    const comparison = () => ({ value: "1", ...maybe(0.2, () => ({ op: "GE", format: "N", position: 1, length: 1 })) });
    const ofRun = () => given.length > 0 && { condition: pick(given), destructive: maybe(0.6, () => true) };
    const input = pick([
      ofRun,
      ofRun,
      () => ({ condition: "+GATE", ref: "ABS", exclusive: maybe(0.6, () => true) }),
      () => ({ condition: "+GATE", ref: "ABS", exclusive: maybe(0.6, () => true) }),
      () => ({ condition: "+TOKEN", ref: pick(["DAT", "ANY"]), destructive: true }),
      () => ({ condition: "+STOP", ref: "ABS", absent: true }),
      () => ({ condition: "J0.OK", network: other, owner: ownerOf(other), ref: pick(["DAT", "ANY", "LNR", "HRC-1"]) }),
      () =>
        this.some("owners", 1, () => ({
          condition: "J0.OK",
          network: other,
          owner: ownerOf(other),
          ref: "ANY",
          destructive: true,
        })),
      () => earlier.length > 0 && { condition: "J0.OK", ref: pick(["RUN-1", "RUN-2"]) },
      () => ({
        file: "/flag",
        node: maybe(0.2, () => "FAR"),
        every: "15m",
        ...maybe(0.4, () => pick([{ absent: true }, { unchangedFor: "1m" }])),
      }),
      () => ({ routine: "ask", every: "15m" }),
      () => ({ symbol: "GO", table: maybe(0.3, () => "T"), ...comparison() }),
      () => ({ variable: "V", ...comparison() }),
      () => ({ mailbox: "DESK", text: maybe(0.3, () => "May §ITEM go?") }),
    ])();
    return input ? [{ ...input, ...this.onSomeDays(0.05) }] : [];
  }

  action(hasSysout) {
    const { pick, maybe } = this.dice;
    const source = () => (hasSysout && pick([{ fromSysout: "^value (\\d)" }, undefined])) || { value: "1" };
    const activate = () => ({
      activate: {
        network: "FIX",
        owner: "OPS",
        job: maybe(0.4, () => pick(["J0", "J1"])),
        ...maybe(0.3, () => ({ now: true, set: { WORD: "set" } })),
        ifScheduled: this.rarely(() => true),
      },
    });
    return pick([
      () => ({ condition: "+TOKEN" }),
      () => ({ condition: "+STOP", ref: "ABS", reset: true }),
      () => ({ symbol: "GO", ...source(), ...maybe(0.3, () => ({ in: "both", table: "T" })) }),
      () => ({ variable: "V", ...source() }),
      () => ({ release: pick(Object.keys(REUSABLE)) }),
      () => ({ routine: "tell" }),
      ...(this.name === "FIX" ? [] : [activate, activate]),
      ...(hasSysout
        ? [
            () =>
              pick([
                { sysout: "log" },
                { copySysout: { node: "local", file: "/kept" } },
                { symbol: "GO", fromSysout: "^never (.)" },
              ]),
          ]
        : []),
    ])();
  }

  repetition(isRepairer) {
    const { pick, maybe, upTo } = this.dice;
    const more = { limit: 1 + upTo(2), wait: maybe(0.5, () => pick(["1m", "20m"])) };
    const retry = { retry: { ...more, ...this.rarely(() => ({ backoff: 2, maxWait: "30m" })) } };
    if (isRepairer || this.name === "FIX") return retry;
    return pick([
      retry,
      retry,
      { recover: { job: "REPAIR", ...more } },
      { recover: { network: "FIX", owner: "OPS", job: maybe(0.3, () => "J0"), ...more } },
    ]);
  }

  check() {
    const { pick } = this.dice;
    const search = pick([{}, { pattern: true, missing: false }]);
    const event = pick([
      { sysout: "BAD", ...search },
      { exitCode: 1, op: "EQ" },
      { routine: "verify" },
      { file: "/script", contains: "BAD", ...search },
      { variable: "V", op: "EQ", value: "9", format: "N", position: 1, length: 1 },
    ]);
    return { ...event, means: pick(["not-ok", "ok", "nothing"]), actions: [this.action(true)] };
  }

  job(name, earlier) {
    const { chance, maybe, pick, upTo } = this.dice;
    const isRepairer = name === "REPAIR";
    const type = this.type();
    const isService = "startService" in type;
    const hasSysout = !isService && !(type.network ?? type.dummy ?? type.stopService);
    const isPlain = !isService && !isRepairer;
    const repeats = [0.75, 0.2].flatMap(
      (share) => this.some("repeats", share, () => this.repetition(isRepairer)) ?? [],
    );
    const actions = () =>
      [0.5, 0.2].flatMap((share) => this.some("actions", share, () => this.action(hasSysout)) ?? []);
    const until = () => pick([time(8 * 60 + 30 + upTo(9) * 10), { at: "09:00", [pick(["days", "workdays"])]: 0 }]);
    return {
      name,
      ...type,
      ...(isRepairer
        ? { recoveryOnly: true }
        : {
            after: earlier.filter(() => chance(0.4)).map((job) => job.name),
            ...this.frame(0.3),
            ...this.onSomeDays(0.04),
          }),
      ...(isPlain && {
        forEach: this.some("copies", 0.4, () => "ITEM"),
        cyclic: this.some("frames", 0.25, () => ({
          every: pick(["10m", "25m"]),
          ...pick([{ count: 2 }, { until: until() }, { until: until(), count: 4 }]),
        })),
      }),
      node:
        hasSysout && !type.routine && !type.transfer ? this.some("nodes", 0.5, () => pick(["FAR", "BOTH"])) : undefined,
      inputs: [0.7, 0.25].flatMap((share) => this.some("inputs", share, () => this.input(earlier)) ?? []),
      outputs: maybe(0.5, () => [
        `${name}-OUT`,
        ...(setBy(earlier).length > 0 && chance(0.3) ? [{ condition: pick(setBy(earlier)), reset: true }] : []),
        ...(this.rarely(() => [{ condition: "+STOP", ref: "ABS", reset: true }]) ?? []),
      ]),
      resources: this.resources(true),
      symbolTable: this.rarely(() => "T"),
      ...(type.command && {
        node: "local",
        submitUser: "batch",
        submitGroup: "batch",
        maxSysout: "1MB",
        maxMemory: "1GB",
      }),
      timeout: isService ? undefined : this.some("repeats", 0.3, () => (type.network ? pick(["4m", "25m"]) : "5m")),
      retry: this.rarely(() => ({ limit: 1, wait: "1m", backoff: 2, maxWait: "2m" })),
      log: hasSysout
        ? this.rarely(() => ({ sysout: true, jcl: true, messages: [{ code: "value", containing: ["1"] }] }))
        : undefined,
      endOfJob: {
        ...(hasSysout && this.some("actions", 0.3, () => ({ maxExitCode: 0, checks: [this.check()] }))),
        ok: [
          { message: "ok", to: "BOX", subject: this.rarely(() => "s") },
          ...actions(),
          ...(this.some("owners", 0.4, () => [
            pick([
              { message: "across", to: pick(OWNERS) },
              { symbol: "BACK", value: `${this.name}-§P-RUN` },
            ]),
          ]) ?? []),
          ...(hasSysout ? (this.rarely(() => [{ sysout: "delete" }]) ?? []) : []),
        ],
        notOk: [...actions(), ...repeats],
      },
    };
  }

  network() {
    const { dice, name } = this;
    const schedule = name.length === 1 ? this.some("schedules", 0.9, () => randomSchedule(dice)) : undefined;
    this.isScheduled = name.length === 1;
    const jobs = [];
    for (let count = 1 + dice.upTo(name.length === 1 ? 4 : 3); jobs.length < count; )
      jobs.push(this.job(`J${jobs.length}`, jobs));
    if (JSON.stringify(jobs).includes('"REPAIR"')) jobs.push(this.job("REPAIR", []));
    if (name === "FIX" && jobs.length < 2) jobs.push(this.job("J1", jobs));
    return {
      kind: "network",
      owner: ownerOf(name),
      name,
      symbolTable: "T",
      calendar: "DAYS",
      schedule,
      resources: this.resources(false),
      ...this.frame(0.1),
      ...this.surroundings(true),
      ...this.rarely(() => ({
        timezone: "UTC",
        promptMailbox: "DESK",
        symbolNotFound: "supply",
        maxExitCode: 0,
        node: "local",
        submitUser: "batch",
        submitGroup: "batch",
        catchUp: schedule && "latest",
      })),
      hold: this.dice.maybe(0.01, () => "new"),
      jobs,
    };
  }
}

/** Without the keys that have no value. */
export const plain = (value) => JSON.parse(JSON.stringify(value));

export function randomNetwork(dice, emphasis, name) {
  return plain(new NetworkMaker(dice, emphasis, name).network());
}

export function randomDefinitions(dice, emphasis) {
  const { pick, maybe } = dice;
  const exits = {
    activation: maybe(0.7 * emphasis.exits, () => "gate"),
    submission: maybe(0.5 * emphasis.exits, () => "guard"),
    message: maybe(0.05, () => "tell"),
    symbolNotFound: "supply",
  };
  const retention = maybe(0.6, () => ({
    runs: pick(["10m", "3h"]),
    failedRuns: pick(["30m", "20h"]),
    sysout: pick(["5m", "3h"]),
    conditions: "1h",
    log: "180d",
  }));
  const symbols = {
    ITEM: ["a", "b"],
    WORD: { value: "w", writeBack: maybe(0.1, () => true) },
    GO: { value: "1" },
    ASKED: maybe(0.05, () => ({ prompt: "if-empty" })),
  };
  return plain([
    {
      kind: "settings",
      timezone: "UTC",
      maxRunningJobs: pick([2, 4, 64]),
      pollInterval: "15m",
      extractAhead: "1d",
      activationLead: pick(["0s", "0s", "10m"]),
      exits,
      retention,
      grants: maybe(emphasis.owners, () =>
        OWNERS.map((owner) => ({ owner, submitUsers: ["batch"], submitGroups: ["batch"], nodes: ["FAR", "BOTH"] })),
      ),
    },
    ...Object.entries(REUSABLE).map(([name, quantity]) => ({ kind: "resource", name, quantity })),
    { kind: "resource", name: "CREDIT", type: "consumable", quantity: 6 },
    {
      kind: "resource",
      name: "SWITCH",
      type: "on-off",
      quantity: 1,
      ...maybe(0.05, () => ({ routine: "supply", every: "2h" })),
    },
    { kind: "node", name: "FAR", type: "ssh", host: "far.example", maxJobs: 2 },
    {
      kind: "node",
      name: "BOTH",
      type: "group",
      members: ["FAR", "local"],
      choose: pick(["first-available", "least-busy"]),
    },
    ...OWNERS.flatMap((owner) => [
      // A sub-network finds BACK in its caller's table.
      {
        kind: "symbols",
        owner,
        name: "T",
        symbols: { ...symbols, BACK: owner === "DEFAULT" ? { value: "b", writeBack: true } : undefined },
      },
      { kind: "calendar", owner, name: "DAYS", workdays: ["mon", "tue", "wed", "thu", "fri", "sat", "sun"] },
      { kind: "schedule", owner, name: "MONDAYS", weekdays: ["mon"] },
      { kind: "member", owner, name: "PART", text: `part of ${owner}` },
    ]),
    ...NETWORKS.map((name) => randomNetwork(dice, emphasis, name)),
    ...(maybe(0.1, () => [
      {
        ...randomNetwork(dice, emphasis, "SUB"),
        timezone: undefined,
        version: "2",
        validFrom: "2027-03-02",
        validTo: "2027-03-03",
      },
    ]) ?? []),
  ]);
}

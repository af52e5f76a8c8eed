/* What people and fate do in a scenario. A step is plain data, so that a failure can be shrunk and printed. */

import { Refusal } from "../../src/messages/refusal.ts";
import { yaml } from "../support/files.ts";
import { NETWORKS, OWNERS, ownerOf, plain, REUSABLE, ROUTINES, randomNetwork, randomSchedule } from "./definitions.ts";
import { MOODS } from "./far-node.ts";

/** For each action, the states in which it is worth trying. Now and then it is tried in any. */
export const ON_JOB = {
  hold: ["waiting"],
  release: ["held"],
  cancel: ["running", "running", "waiting", "held"],
  resubmit: ["not-ok", "not-ok", "deactivated"],
  rerun: ["ok", "not-ok"],
  "force-ok": ["not-ok"],
  skip: ["waiting", "held"],
  deactivate: ["waiting", "not-ok", "held", "standby"],
};
export const ON_RUN = {
  hold: ["waiting", "running"],
  release: ["held", "running"],
  cancel: ["running", "waiting"],
  resubmit: ["not-ok", "deactivated"],
  rerun: ["ok", "not-ok", "deactivated"],
  deactivate: ["waiting", "not-ok", "held"],
};

const named = (network) => ({ owner: ownerOf(network), network });
const call = (operation, input = {}) => ({ call: operation, ...input });

const USERS = { DEV: "DEFAULT", ADA: "OPS", GUEST: "GUESTS" };

/** Most networks come to stand on a user's rights, which later steps then take away. */
export function openingSteps({ chance, pick }, emphasis) {
  if (emphasis.owners < 1) return [];
  const grant = (network) =>
    call("grantAccess", {
      ...named(network),
      granteeType: "owner",
      grantee: OWNERS.find((one) => one !== ownerOf(network)),
      access: ["operate"],
    });
  return [
    ...Object.entries(USERS).map(([user, owner]) =>
      call("saveUser", { user, owner, owners: user === "GUEST" ? [] : OWNERS }),
    ),
    ...NETWORKS.filter(() => chance(0.85)).map((network) => ({ rewrite: network, as: pick(["DEV", "ADA"]) })),
    ...NETWORKS.filter(() => chance(0.4)).map(grant),
    ...["DEV", "ADA"]
      .filter(() => chance(0.7))
      .map((user) => call("saveUser", { user, owner: USERS[user], owners: [] })),
  ];
}

function stepOnRights({ pick, chance }) {
  const user = pick(Object.keys(USERS));
  const grant = {
    ...named(pick([...NETWORKS, "SUB", "FIX"])),
    ...pick([{ granteeType: "user", grantee: user }, ...OWNERS.map((grantee) => ({ granteeType: "owner", grantee }))]),
  };
  return pick([
    call("saveUser", { user, owner: USERS[user], owners: OWNERS.filter(() => chance(0.3)) }),
    pick([call("deleteUser", { user }), { rewrite: pick(NETWORKS), as: user }, { rewrite: pick(NETWORKS) }]),
    call("grantAccess", { ...grant, access: pick([["read"], ["operate"], ["operate"], ["operate", "write"]]) }),
    call("revokeAccess", grant),
    call("revokeAccess", grant),
  ]);
}

export function randomStep(model, dice, emphasis) {
  const { pick, maybe, chance, upTo, weighted } = dice;
  const among = (rows, states) => {
    const state = states && pick(states);
    return pick(chance(0.1) || !state ? rows : rows.filter((row) => row.state === state));
  };
  const onRun = (operation, states, more) => {
    const run = among(model.sql("SELECT network, run, state FROM runs"), states);
    return run && call(operation, { ...named(run.network), run: run.run, ...more });
  };
  const onJob = (operation, states, more) => {
    const job = among(
      model.sql("SELECT network, run, name, jobs.state FROM jobs JOIN runs ON runs.id = runId"),
      states,
    );
    return job && call(operation, { ...named(job.network), run: job.run, job: job.name, ...more });
  };
  const soon = (most) => new Date(model.nowMs + (1 + upTo(most)) * 600_000).toISOString().replace(".000", "");
  const times = () => ({
    [pick(["earliestStart", "latestStart", "latestStart", "deadline"])]: pick(["none", soon(6), soon(6)]),
  });
  const top = pick(["A", "B"]);
  const stored = (name) => model.definitions.find((one) => one.name === name && one.kind === "network");
  const condition = () =>
    pick([{ name: "+GATE", absolute: true }, { name: "+STOP", absolute: true }, { name: "+TOKEN" }]);
  const steering = (actions, steer) =>
    Object.entries(actions).map(([action, states]) => [
      action === "cancel" || action === "resubmit" ? 2 : 1,
      () => steer(action, states),
    ]);

  const makers = [
    [22, () => ({ pass: pick(["1m", "1m", "2m", "3m", "5m", "10m", "30m"]) })],
    [0.5 + 2 * emphasis.schedules, () => ({ pass: pick(["2h", "21h"]) })],
    [
      5,
      () =>
        call("activate", {
          ...named(chance(0.8) ? top : pick(NETWORKS)),
          ask: true,
          ...maybe(0.15, () => pick([{ hold: true }, { job: "J0" }, { ignoreTimeFrames: true }])),
        }),
    ],
    [
      14,
      () =>
        weighted(
          steering(ON_JOB, (action, states) =>
            onJob("steerJob", states, {
              action,
              ...maybe(0.3, () => ({ rerun: { only: true }, "force-ok": { skipFailedActions: true } })[action]),
            }),
          ),
        )(),
    ],
    [7, () => weighted(steering(ON_RUN, (action, states) => onRun("steerRun", states, { action })))()],
    [0.7, () => call(pick(["holdMonitor", "releaseMonitor", "releaseMonitor"]))],
    [
      2 * emphasis.frames,
      () =>
        pick([
          onJob("setJobTimeFrame", ["waiting", "not-ok"], times()),
          onRun("setRunTimeFrame", ["waiting"], times()),
        ]),
    ],
    [
      0.7,
      () =>
        onJob("activation", undefined, {
          function: pick([..."A1HR2CJKDST"]),
          startTime: maybe(0.3, () => soon(6)),
          ...maybe(0.5, () => ({ job: undefined })),
        }),
    ],
    [3 * emphasis.inputs, () => call(pick(["setConditions", "setConditions", "deleteConditions"]), condition())],
    [2 * emphasis.inputs, () => pick([{ confirm: upTo(3) }, { confirm: 0 }, { file: "/flag", isThere: chance(0.6) }])],
    [
      2 * emphasis.inputs,
      () => {
        const value = pick(["1", "1", "0"]);
        const table = { owner: "DEFAULT", table: "T" };
        return pick([
          call("setJobVariable", { name: "V", value }),
          onRun("setActiveSymbols", ["waiting", "running"], { symbols: { GO: value, ASKED: "x" } }),
          call("setMasterSymbols", { ...table, symbols: { GO: value } }),
          pick([
            call("deleteJobVariable", { name: "V" }),
            onRun("resetActiveSymbol", undefined, { name: "GO" }),
            call("resetMasterSymbol", { ...table, name: "GO" }),
          ]),
        ]);
      },
    ],
    [
      2 * emphasis.resources,
      () => {
        const name = pick(Object.keys(REUSABLE));
        return pick([
          call(
            "setResource",
            pick([
              { name: "CREDIT", quantity: upTo(9) },
              { name: "SWITCH", quantity: pick([0, 1, 1]) },
              { name: "POOL", quantity: 2 + upTo(3) },
            ]),
          ),
          pick([call("releaseResource", { name }), onRun("allocateResource", ["running"], { name, quantity: 1 })]),
        ]);
      },
    ],
    [
      0.4,
      () =>
        pick([
          onJob("editJcl", ["waiting", "not-ok"], { jcl: "edited" }),
          onJob("regenerateJcl", ["waiting", "not-ok"]),
          call("retryOutbox"),
          call("releaseNetwork", named(top)),
        ]),
    ],
    [
      3 * emphasis.nodes,
      () =>
        pick([
          { nodeDown: chance(0.5) },
          { nodeDown: false },
          { farMood: pick(MOODS), for: pick(["5m", "20m", "45m"]) },
          { farMood: pick(MOODS), for: "20m" },
          call(pick(["logoffNode", "logonNode", "logonNode"]), { node: "FAR" }),
          onJob("settleJob", ["running"], { as: "lost" }),
        ]),
    ],
    [
      5 * emphasis.schedules,
      () =>
        pick([
          call(pick(["pauseSchedule", "resumeSchedule", "resumeSchedule"]), named(top)),
          { move: top, position: upTo(2), to: soon(30) },
          { cancelStart: top, position: upTo(2) },
          {
            define: {
              ...stored(top),
              schedule: maybe(0.9, () => randomSchedule(dice)),
              timezone: maybe(0.15, () => "Europe/Berlin"),
            },
          },
        ]),
    ],
    [1, () => ({ define: randomNetwork(dice, emphasis, pick(NETWORKS)) })],
    [
      0.7 + emphasis.calls,
      () =>
        pick([{ prune: pick(NETWORKS) }, call("deleteDefinition", { kind: "network", owner: "DEFAULT", name: top })]),
    ],
    [1.5, () => call("startCleanUp")],
    [7 * emphasis.owners, () => stepOnRights(dice)],
    [
      2,
      () => ({ restart: pick(["0s", "2m", "20m", "3h"]), ...maybe(0.4, () => ({ unheardFor: pick(["0s", "5m"]) })) }),
    ],
    [0.4, () => ({ fault: pick(["attempts", "mail", "cleanUp"]), job: pick(["J0", "J1"]) })],
  ];
  for (;;) {
    const step = weighted(makers)();
    if (!step || (step.define && !step.define.name)) continue;
    const isOnNetwork = step.network || step.define;
    return plain({
      as: isOnNetwork ? maybe(0.3 * emphasis.owners, () => pick(Object.keys(USERS))) : undefined,
      ...step,
    });
  }
}

export function applyInput(definitions, more = {}) {
  const routines = ROUTINES.map((name) => ({ path: `routines/${name}.js`, text: "export default () => {};" }));
  return { files: [{ path: "model.yaml", text: yaml(...definitions) }, ...routines], ...more };
}

/** Renaming a network away: whatever called it becomes a dummy, and the network is pruned. */
function without(definitions, name) {
  const isAimed = (action) => (action.activate ?? action.recover)?.network === name;
  const cut = (key, value) =>
    Array.isArray(value) && key !== "jobs"
      ? value.filter((one) => !isAimed(one))
      : value?.network?.name === name
        ? { ...value, network: undefined, dummy: true }
        : value;
  return JSON.parse(
    JSON.stringify(
      definitions.filter((one) => one.name !== name),
      cut,
    ),
  );
}

const FAULTS = {
  attempts: (job) => `INSERT ON attempts WHEN (SELECT name FROM jobs WHERE id = NEW.jobId) = '${job}'`,
  mail: (job) => `INSERT ON mail WHEN NEW.job = '${job}'`,
  cleanUp: () => "UPDATE OF cleanUpStage ON monitor",
};

export async function perform(model, step) {
  const { world, machines } = model;
  const planned = (network) =>
    model.sql(
      "SELECT activations.* FROM activations JOIN networks ON networks.id = networkId WHERE network = ? AND state = 'planned' ORDER BY startAt",
      network,
    )[step.position];
  /** A user applies only what has changed. */
  const redefine = async (definitions, more) => {
    const changed = definitions.filter((one) => !model.definitions.includes(one));
    const input = step.as
      ? { files: [{ path: "own.yaml", text: yaml(...changed) }], as: step.as }
      : applyInput(definitions, more);
    await model.call("applyDefinitions", input, () => model.define(definitions, step.as));
  };
  if (step.call) {
    const { call: operation, ...input } = step;
    const rest = model.definitions.filter((one) => one.name !== input.name);
    await model.call(operation, input, () => operation === "deleteDefinition" && model.define(rest));
  } else if (step.pass) await world.pass(step.pass);
  else if (step.restart) {
    if (step.unheardFor) {
      machines.isDeaf = true;
      await world.pass(step.unheardFor);
      machines.isDeaf = false;
    }
    await world.restart(step.restart);
  } else if (step.define)
    await redefine([
      ...model.definitions.filter(({ kind, name }) => kind !== "network" || name !== step.define.name),
      step.define,
    ]);
  else if (step.rewrite)
    await redefine(
      model.definitions.map((one) =>
        one.name === step.rewrite ? { ...one, env: { E: `${one.env?.E ?? ""}+` } } : one,
      ),
    );
  else if (step.prune) await redefine(without(model.definitions, step.prune), { prune: true });
  else if (step.move) await model.call("moveActivation", { id: planned(step.move)?.id, to: step.to });
  else if (step.cancelStart) await model.call("cancelActivation", { id: planned(step.cancelStart)?.id });
  else if (step.file) machines.setFile(step.file, step.isThere);
  else if (step.farMood) machines.far.beMoody(step.farMood, step.for);
  else if ("nodeDown" in step) world.otherNodes.named("FAR").problem = step.nodeDown ? "it is down" : undefined;
  else if ("confirm" in step)
    await model.call("confirmMail", {
      id: model.sql("SELECT id FROM mail WHERE jobId AND confirmedBy IS NULL")[step.confirm]?.id,
    });
  else {
    model.sql(
      `CREATE TEMP TRIGGER fault BEFORE ${FAULTS[step.fault](step.job)} BEGIN SELECT raise(ABORT, 'injected'); END`,
    );
    if (step.fault === "cleanUp") world.store.database.run("UPDATE monitor SET cleanUpAt = 0");
    await model.call("activate", { ...named("B"), ask: true });
    await world.pass(step.fault === "cleanUp" ? "2s" : "5m");
    model.sql("DROP TRIGGER fault");
    await world.pass("1s");
  }
  await world.pass("0s");
}

export const isRefusal = (error) => error instanceof Refusal;

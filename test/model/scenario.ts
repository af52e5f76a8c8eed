import { cleanUp } from "../support/files.ts";
import { emphasisOf, NETWORKS, ownerOf, REUSABLE, randomDefinitions } from "./definitions.ts";
import { diceOf } from "./dice.ts";
import { Model } from "./model.ts";
import { callersOf } from "./rules/tree.ts";
import { applyInput, openingSteps, perform, randomStep } from "./steps.ts";

const STEPS = 60;

/**
 * Plays a scenario. Without `given`, the seed makes one up as it goes. Gives the scenario, with the breach of a rule
 * if there was one.
 */
export async function play(seed, given = undefined) {
  const dice = diceOf(seed);
  const emphasis = emphasisOf(dice);
  const { definitions = randomDefinitions(dice, emphasis), steps: script } = given ?? {};
  const opening = script ?? openingSteps(dice, emphasis);
  const steps = [];
  const model = new Model(seed, definitions);
  const take = async (step) => {
    await perform(model, step);
    await model.checkAtRest();
  };
  try {
    if (!(await model.call("applyDefinitions", applyInput(definitions))))
      return { seed, definitions, steps, refusal: model.refusal };
    await take({ call: "setConditions", name: "+GATE", absolute: true });
    await take({ call: "setJobVariable", name: "V", value: "1" });
    while (steps.length < opening.length + (script ? 0 : STEPS)) {
      steps.push(opening[steps.length] ?? randomStep(model, dice, emphasis));
      await take(steps.at(-1));
    }
    await finish(model, take);
    return { seed, definitions, steps, transitions: model.transitions };
  } catch (breach) {
    const log = model.sql(
      "SELECT at, user, network, run, job, text FROM log WHERE network IS NOT NULL ORDER BY id DESC LIMIT 30",
    );
    return { seed, definitions, steps, breach, log: log.reverse() };
  } finally {
    model.world.troubles.length = 0;
    await cleanUp();
  }
}

/** With all that was lacking supplied, and all that has failed mended, everything comes to an end and leaves nothing behind. */
async function finish(model, take) {
  const steer = (operation, { owner, network, run }, more) =>
    perform(model, { call: operation, owner, network, run, ...more });
  model.machines.failures = 0;
  for (const network of NETWORKS.slice(0, 2)) await take({ call: "pauseSchedule", owner: ownerOf(network), network });
  for (const step of [
    { nodeDown: false },
    { call: "logonNode", node: "FAR" },
    { call: "releaseMonitor" },
    { pass: "1h" },
  ])
    await take(step);
  for (const name of [...Object.keys(REUSABLE), "CREDIT"]) await take({ call: "setResource", name, quantity: 9999 });
  await take({ call: "setResource", name: "SWITCH", quantity: 1 });

  const unfinished = () => model.runs.filter(({ endedAt }) => endedAt === null);
  // Two callers that share a condition, while their sub-networks each want it alone, block each other by their definition.
  const isUpgrade = (run) =>
    callersOf(run).some(({ definition }) => definition.inputs?.some(({ condition }) => condition === "+GATE"));
  const triesOf = new Map();
  for (let round = 0; round < 40 && unfinished().length > 0; round++) {
    for (const run of model.runs.filter(({ held }) => held)) await steer("steerRun", run, { action: "release" });
    for (const run of unfinished().filter(({ awaits }) => awaits === "symbols"))
      await steer("setActiveSymbols", run, { symbols: { ASKED: "x" } });
    for (const { id, run, name, state, message, definition } of unfinished().flatMap(({ jobs }) => jobs)) {
      const lacksInput =
        state === "waiting" &&
        /^Waits for (condition|the file|symbol|job|a person|routine)/.test(message) &&
        (!/is using/.test(message) || isUpgrade(run));
      const tries = triesOf.get(id) ?? 0;
      const action =
        state === "held"
          ? "release"
          : state === "not-ok" && tries === 0 && !definition.recoveryOnly
            ? "resubmit"
            : lacksInput && round > 2
              ? tries < 2
                ? "skip"
                : "cancel"
              : undefined;
      if (!action) continue;
      triesOf.set(id, tries + 1);
      await steer("steerJob", run, { job: name, action });
    }
    await take({ pass: round < 6 ? "1h" : "6h" });
  }
  const [stuck] = unfinished()
    .flatMap(({ jobs }) => jobs.filter(({ state }) => state === "waiting" || state === "running"))
    .reverse();
  model.require("progress", unfinished().length === 0, `${stuck?.address} never ends: ${stuck?.message}`);
  for (const rest of [
    "resourceWaits",
    "queueWatches",
    "conditionUses",
    "allocations WHERE taken AND hold <> 'until-released'",
    "mail WHERE jobId AND confirmedBy IS NULL AND jobId IN (SELECT id FROM jobs WHERE state <> 'waiting' AND (state <> 'held' OR request <> 'symbols'))",
  ])
    model.require(
      "progress",
      model.sql(`SELECT 1 FROM ${rest}`).length === 0,
      `all has ended, and something is left in ${rest}`,
    );
  await model.checkAtRest();
}

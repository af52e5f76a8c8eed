/* Rule 7: clean-up and changes of definitions take nothing that an active run needs, and change no reference. */
import { chainOf, isAsked } from "./tree.ts";

const CHANGES = ["applyDefinitions", "deleteDefinition"];

export function definitionRules(model) {
  /** Each network's run numbers in their order, without those that were withdrawn. */
  const numbers = new Map();
  /** The runs that have been active since before the last change, and that nobody has asked to repeat anything. */
  let guarded = new Set();
  /** Pairs of an active run and a run that it needs. */
  let needs = [];
  const repeated = new Set();
  const requireDefined = (run, text) =>
    model.require(
      "rule 7",
      !(guarded.has(run?.id) && !repeated.has(run.id) && /is not defined|has no job|was not found/.test(text)),
      `${run?.network}/${run?.run} has lost what it needs: ${text}`,
    );
  /** Before a change: the jobs that have yet to call a network which is defined. */
  let callers = new Set();
  return {
    asked() {
      const isDue = ({ state, definition: { network, temporaryDummy } }) =>
        state === "waiting" && !temporaryDummy && model.definitions.some(({ name }) => name === network?.name);
      callers = new Set(model.jobs.filter(isDue).map(({ id }) => id));
    },
    steered(request) {
      if (isAsked(request, "rerun", "resubmit", "force-ok") || request.operation === "activation")
        repeated.add(model.addressedRun?.id);
      if (!CHANGES.includes(request.operation)) return;
      for (const { id, endedAt } of model.runs) if (endedAt !== null) repeated.add(id);
      const defined = model.sql("SELECT name FROM definitions WHERE kind = 'network'").map(({ name }) => name);
      for (const { run, address, state, definition } of model.jobs.filter(({ id }) => callers.has(id))) {
        const isKept =
          !definition.network ||
          defined.includes(definition.network.name) ||
          run.endedAt !== null ||
          state === "deactivated";
        model.require("rule 7", isKept, `${address} has yet to call ${definition.network?.name}, which is deleted`);
      }
      guarded = new Set(model.runs.map(({ id }) => id));
    },
    runAdded({ network, run, scheduledAt }) {
      const order = numbers.getOrInsert(network, []);
      const isLater = (number) =>
        scheduledAt !== null &&
        model.runs.some(
          (one) =>
            one.network === network && one.run === number && one.startsAt !== null && one.scheduledAt > scheduledAt,
        );
      const position = order.findIndex(isLater);
      order.splice(position < 0 ? order.length : position, 0, run);
    },
    runDeleted({ id, network, run, endedAt }) {
      model.require(
        "rule 7",
        endedAt !== null &&
          !needs.some(([user, needed]) => needed === id && model.state.runs.get(user)?.endedAt === null),
        `clean-up has removed ${network}/${run}, which an active run needs`,
      );
    },
    logged({ code, network, run, text }) {
      if (code === "JNT3016")
        numbers.set(
          network,
          numbers.get(network).filter((one) => one !== run),
        );
      if (code === "JNT6001")
        requireDefined(
          model.runs.find((one) => one.network === network && one.run === run),
          text,
        );
    },
    jobChanged({ job, before, definition, state, message }) {
      if (state === "not-ok" && before.state !== "not-ok") requireDefined(job.run, message);
      const isSame =
        Bun.deepEquals({ ...definition, instances: 0 }, { ...before.definition, instances: 0 }) ||
        state === "deactivated";
      model.require(
        "rule 7",
        isSame || !(model.isPerson && CHANGES.includes(model.request.operation)),
        `a change of definitions has changed ${job.address}`,
      );
    },
    committed() {
      for (const { network, run, origin, callerRunId, removed } of model.runs)
        model.require(
          "rule 7",
          callerRunId !== null || removed === "jobs" || (origin !== "sub-network" && origin !== "recovery"),
          `${network}/${run} can be reopened, and clean-up has removed its caller`,
        );
      const unfinished = model.runs.filter(({ endedAt }) => endedAt === null);
      needs = unfinished.flatMap((run) =>
        [...chainOf(run), ...run.jobs.flatMap(({ subRun }) => subRun ?? [])].map(({ id }) => [run.id, id]),
      );
      for (const { run, definition, attempt, address } of unfinished.flatMap(({ jobs }) => jobs)) {
        const order = numbers.get(run.network);
        for (const back of attempt === 0 && !definition.copies && !definition.skipped && order.includes(run.run)
          ? [1, 2]
          : []) {
          const meant = definition.instances?.[`own RUN-${back}`]?.run;
          const earlier = order[order.lastIndexOf(run.run) - back] ?? 0;
          model.require(
            "rule 7",
            meant === undefined || meant === earlier,
            `RUN-${back} of ${address} means run ${meant}, and not ${earlier}`,
          );
        }
      }
    },
  };
}

/* Rule 3: a running job, its run and its callers hold what they declare, and no unit is used twice. */
import { REUSABLE } from "../definitions.ts";
import { callersOf, chainOf, isAsked, treeOf } from "./tree.ts";

const hundredthsOf = (request) => 100 * (request?.quantity ?? request ?? 0);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

export function resourceRules(model) {
  /** Explicit releases since the last rerun, as "RUN RESOURCE", and the jobs that were running at one. */
  const [released, excused] = [new Set(), new Set()];
  let started = [];

  /** What a run needs from outside: its own, and what its callees need beyond what it can lend them. */
  const demandOf = (run, taken) => {
    const own = taken.filter(({ runId }) => runId === run.id);
    const amountOf = (test) => sum(own.filter(test).map(({ amount }) => amount));
    const beyondJobs = [...Map.groupBy(run.callees, ({ callerJob }) => callerJob)].map(([name, callees]) =>
      Math.max(
        0,
        sum(callees.map((callee) => demandOf(callee, taken))) -
          amountOf(({ job, hold }) => hold === "job" && job === name),
      ),
    );
    return amountOf(() => true) + Math.max(0, sum(beyondJobs) - amountOf(({ hold }) => hold !== "job"));
  };

  return {
    released({ runId, resource }) {
      released.add(`${runId} ${resource}`);
      const run = model.state.runs.get(runId);
      for (const job of run ? treeOf(run).flatMap(({ jobs }) => jobs) : []) excused.add(`${job.id} ${resource}`);
    },
    steered(request) {
      if (!isAsked(request, "rerun")) return;
      for (const { id } of chainOf(model.addressedRun))
        for (const name of Object.keys(REUSABLE)) released.delete(`${id} ${name}`);
    },
    jobChanged({ job, move }) {
      if (move === "waiting > running") started.push(job.id);
    },
    committed() {
      const allocations = model.sql("SELECT * FROM allocations WHERE taken");
      for (const name of Object.keys(REUSABLE)) {
        const taken = allocations.filter(({ resource }) => resource === name);
        for (const id of started) excused.delete(`${id} ${name}`);
        for (const job of model.jobs.filter(({ id, state }) => state === "running" && !excused.has(`${id} ${name}`))) {
          const holders = [
            ...[job, ...callersOf(job.run)].map(({ run, name, definition }) => ({ run, job: name, definition })),
            ...chainOf(job.run).map((run) => ({ run, job: null, definition: run.definition })),
          ];
          for (const { run, job: holder, definition } of holders) {
            if (released.has(`${run.id} ${name}`)) excused.add(`${job.id} ${name}`);
            const held = sum(
              taken.filter((one) => one.runId === run.id && one.job === holder).map(({ amount }) => amount),
            );
            const isHeld = held >= hundredthsOf(definition.resources?.[name]) || released.has(`${run.id} ${name}`);
            model.require(
              "rule 3",
              isHeld,
              `${job.address} runs while ${run.network}/${run.run}/${holder ?? ""} does not hold ${name}`,
            );
          }
        }
        const used = sum([
          ...model.runs.filter(({ above }) => !above).map((run) => demandOf(run, taken)),
          ...taken.filter(({ runId }) => runId === null).map(({ amount }) => amount),
        ]);
        const [{ quantity } = { quantity: 0 }] = model.sql("SELECT quantity FROM resources WHERE name = ?", name);
        model.require(
          "rule 3",
          used <= quantity,
          `${used / 100} of ${name} are in use, and there are ${quantity / 100}`,
        );
        model.require(
          "rule 3",
          used === sum(taken.map(({ amount, borrowed }) => amount - borrowed)),
          `${name} is miscounted`,
        );
      }
      started = [];
      model.require(
        "rule 3",
        model.sql("SELECT 1 FROM resources WHERE quantity < 0").length === 0,
        "a resource is overdrawn",
      );
    },
    atRest() {
      for (const { jobId, resource, amount } of model.sql("SELECT * FROM resourceWaits")) {
        const job = model.state.jobs.get(jobId);
        if (!(resource in REUSABLE) || !job.message.includes(`resource ${resource};`)) continue;
        const rows = model.sql("SELECT * FROM allocations WHERE resource = ?", resource);
        const taken = rows.filter((one) => one.taken);
        const above = chainOf(job.run.above);
        const isLentOnly = taken.every((one) => one.hold === "run" && above.some(({ id }) => id === one.runId));
        const isOwnClaim =
          callersOf(job.run).every(({ state }) => state === "running") &&
          above.every(({ id }) => rows.every((one) => one.runId !== id || one.taken));
        model.require(
          "rule 3",
          !(isLentOnly && isOwnClaim && taken.some((one) => one.amount >= amount)),
          `${job.address} waits for ${resource}, which its caller holds for it`,
        );
      }
      for (const { runId, job: name, resource, hold } of model.sql(
        "SELECT * FROM allocations WHERE taken AND hold <> 'until-released'",
      )) {
        const run = model.state.runs.get(runId);
        const isBusy = (one) => treeOf(one).some(({ endedAt }) => endedAt === null);
        const holder = hold === "job" && run.jobs.find((job) => job.name === name);
        const isNeeded = holder
          ? holder.state === "running" || run.callees.some((one) => one.caller === holder && isBusy(one))
          : isBusy(run);
        model.require(
          "rule 4",
          isNeeded,
          `${run.network}/${run.run}/${name ?? ""} keeps ${resource}, and does not run`,
        );
      }
    },
  };
}

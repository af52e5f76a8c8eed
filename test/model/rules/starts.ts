/* Rule 2, and what must hold at any start: conditions, holds, slots, and no attempt twice. */
import { chainOf, isAsked } from "./tree.ts";

export function startRules(model) {
  /** Jobs that have begun an attempt, those whose next start is a cycle, and the time by which each must begin. */
  const [begun, cycling, limits] = [new Set(), new Set(), new Map()];
  /** By run and name, the multiplied jobs of which a copy has started. */
  const families = new Set();
  const attempts = new Set();
  return {
    steered(request) {
      if (!isAsked(request, "rerun")) return;
      for (const job of model.addressedRun?.jobs ?? []) cycling.delete(job.id);
      // A family begins anew unless one of its copies is left as it was.
      const copies = (model.addressedRun?.jobs ?? []).filter(({ definition }) => definition.copy);
      for (const [name, family] of Map.groupBy(copies, ({ definition }) => definition.copy.of))
        if (
          family.every(({ message }) => message.startsWith("To be rerun")) &&
          !family.some((copy) => copy.name === request.job)
        )
          families.delete(`${family[0].runId} ${name}`);
    },
    jobChanged({ job, before, state, move, cycles, definition, conditions, earliestStartAt, latestStartAt, message }) {
      if (model.isPerson && state === "waiting" && before.state !== "held" && before.state !== "waiting") {
        for (const one of model.jobs)
          if (one === job || chainOf(one.run).some(({ caller }) => caller === job)) cycling.delete(one.id);
      }
      model.require(
        "rule 9",
        model.isPerson || state !== "ok" || definition.copies || (job.run?.startsAt ?? null) === null,
        `${job.address} ends ok for a start that may yet be withdrawn`,
      );
      if (cycles > before.cycles) cycling.add(job.id);
      if (move === "running > waiting" && message.startsWith("Cannot be started yet"))
        job.definition.cyclic && cycles > 0
          ? cycling.add(job.id)
          : limits.get(job.address) < Infinity && begun.delete(job.id);
      if (move !== "waiting > running") return;

      const { address, run } = job;
      const limit = cycling.has(job.id) ? definition.cyclicUntilMs : begun.has(job.id) ? undefined : latestStartAt;
      limits.set(address, (limit ?? Infinity) + 1000);
      model.require("rule 2", model.nowMs < limits.get(address), `${address} starts after its time`);
      model.require("rule 2", model.nowMs >= (earliestStartAt ?? 0), `${address} starts before its time`);
      begun.add(job.id);
      cycling.delete(job.id);

      const isHeld = chainOf(run).some(({ held }) => held) || model.sql("SELECT held FROM monitor")[0].held;
      model.require("holds", !isHeld && !run.awaits, `${address} starts though it is held`);
      const whole =
        definition.copy && !definition.copy.isReleased && run.jobs.find(({ name }) => name === definition.copy.of);
      model.require("holds", whole?.state !== "held", `${address} starts though its multiplied job is held`);
      const family = definition.copy && `${run.id} ${definition.copy.of}`;
      const lacking = (definition.after ?? []).find((name) => !conditions.includes(`${name}.OK`));
      model.require("conditions", !lacking || families.has(family), `${address} starts before ${lacking} has ended ok`);
      if (family) families.add(family);
    },
    /** Its number is free for another run. */
    runDeleted({ network, run }) {
      for (const one of attempts) if (one.startsWith(`${network}/${run}/`)) attempts.delete(one);
    },
    processStarted({ address, attempt, node, isRoutine }) {
      const { live } = model.machines;
      model.require("rule 2", model.nowMs < limits.get(address), `the process of ${address} begins after its time`);
      model.require("once", !attempts.has(`${address} ${attempt}`), `attempt ${attempt} of ${address} runs twice`);
      model.require("once", !live.some((span) => span.address === address), `${address} runs beside itself`);
      attempts.add(`${address} ${attempt}`);
      const slots = node ? 2 : (model.definitions[0].maxRunningJobs ?? 64);
      const taken = live.filter((span) => span.node === node && !span.isRoutine && !span.isService).length;
      model.require("slots", isRoutine || taken < slots, `${address} starts without a slot`);
    },
    committed() {
      const usesGate = (job) => job.definition.inputs?.filter(({ condition }) => condition === "+GATE") ?? [];
      const identity = (job) => `${job.runId} ${job.definition.copy?.of ?? job.name}`;
      const users = model.jobs.filter((job) => job.state === "running" && usesGate(job).length > 0);
      const isWithin = (inner, outer) =>
        chainOf(inner.run).some(
          ({ caller, origin }) => origin === "sub-network" && caller && identity(caller) === identity(outer),
        );
      for (const job of users.filter((one) => usesGate(one).some(({ exclusive }) => exclusive))) {
        const other = users.find(
          (one) => identity(one) !== identity(job) && !isWithin(one, job) && !isWithin(job, one),
        );
        model.require("exclusion", !other, `${job.address} runs beside ${other?.address}`);
      }
    },
  };
}

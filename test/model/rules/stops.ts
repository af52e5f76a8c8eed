/* Rule 5: stopping a job stops all that acts for it. A service that is being stopped is not up. */
import { isOpen, runsBelow } from "./tree.ts";

export function stopRules(model) {
  const stoppedServices = new Set();
  /** The jobs of a large run that a stored cancel has yet to come to. They may do nothing but end. */
  const doomed = new Set();
  const isDoomed = ({ id, runId, state }) =>
    state === "waiting" &&
    model.sql("SELECT 1 FROM batches WHERE runId = ? AND batch -> 'cancel' NOTNULL", runId).length > 0 &&
    doomed.add(id);
  const requireStopped = (job) => {
    const helpers = [
      ...runsBelow(job).flatMap(({ jobs }) => jobs),
      ...job.run.jobs.filter(({ servesJobId, state }) => servesJobId === job.id && state !== "held"),
    ];
    for (const helper of helpers)
      model.require(
        "rule 5",
        !isOpen(helper) || helper.stop || isDoomed(helper),
        `${job.address} is stopped, and ${helper.address} goes on`,
      );
  };
  let timedOut = new Set();
  return {
    steered({ action }) {
      if (action === "cancel")
        for (const job of model.addressedJobs)
          if (job.stop || job.endCode === "JNT4015")
            if (job.endedAt === null || job.endedAt === model.nowMs) requireStopped(job);
    },
    jobChanged({ job, state, endCode, move }) {
      if (state !== "waiting" && doomed.delete(job.id))
        model.require("rule 5", state === "not-ok", `${job.address} was cancelled, and has become ${state}`);
      if (model.isPerson && state === "deactivated") requireStopped(job);
      if (move !== "running > ok" || (endCode !== "JNT7010" && endCode !== "EOR0506") || model.machines.isDeaf) return;
      const service = model.machines.spans.findLast(({ isService, owner }) => isService && owner === job.run.owner);
      model.require(
        "rule 5",
        service && !stoppedServices.has(service),
        `${job.address} says that its service is up, and that is being stopped`,
      );
    },
    committed() {
      const stopping = model.jobs.filter(({ stop }) => stop);
      for (const job of stopping) if (!timedOut.has(job.id)) requireStopped(job);
      timedOut = new Set(stopping.map(({ id }) => id));
    },
    atRest() {
      model.require("rule 5", doomed.size === 0, `a cancel has not come to the jobs ${[...doomed]}`);
      for (const span of model.machines.live) {
        const job = model.jobs.find(({ address }) => address === span.address);
        if (span.isService && span.isSignalled) stoppedServices.add(span);
        model.require(
          "rule 5",
          span.isService || job?.state === "running",
          `${span.address} is ${job?.state}, and its process or routine goes on`,
        );
        model.require(
          "rule 5",
          !job?.stop || span.isSignalled || (span.node && model.machines.far.mood) || span.attempt !== job.attempt,
          `${span.address} is being stopped, and has not been told`,
        );
      }
      for (const job of model.jobs.filter(
        ({ state, step, definition }) => state === "running" && step === null && !definition.dummy,
      )) {
        const isAwaited = job.definition.network
          ? job.subRun?.endedAt === null
          : model.machines.far.mood ||
            model.machines.live.some(({ isService, isSignalled }) => isService && isSignalled);
        model.require("progress", isAwaited, `${job.address} is running, and nothing runs for it`);
      }
    },
  };
}

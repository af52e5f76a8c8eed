/* Rule 1: only a person restarts what a person, a latest start or an exit has stopped. */
import { isAsked, isOpen } from "./tree.ts";

export function restartRules(model) {
  const stopped = new Set();
  const starts = new Map();
  /** Asking for a job again asks for what acts for it. */
  const permit = (job) => {
    for (const one of [job, ...job.run.jobs.filter(({ definition }) => definition.recoveryOnly)])
      stopped.delete(one.id);
    starts.delete(job.id);
    for (const inner of job.subRun?.jobs ?? []) permit(inner);
  };
  let cancelled = [];
  return {
    asked({ action, operation }) {
      const isCancel = action === "cancel" || operation === "settleJob";
      cancelled = isCancel ? model.addressedJobs.filter((job) => isOpen(job) || job.state === "not-ok") : [];
    },
    steered(request) {
      for (const job of cancelled) stopped.add(job.id);
      if (isAsked(request, "rerun")) for (const job of model.addressedRun?.jobs ?? []) starts.delete(job.id);
      if (isAsked(request, "rerun"))
        for (const job of model.addressedRun?.jobs ?? []) if (job.definition.recoveryOnly) stopped.delete(job.id);
    },
    jobChanged({ job, before, state, move, endCode, message, latestStartAt, definition, cycles }) {
      const isReopened = state === "waiting" && before.state !== "waiting";
      if (model.isPerson) {
        if (isReopened && before.state !== "held") permit(job);
      } else {
        model.require(
          "rule 1",
          !(isReopened && stopped.has(job.id)),
          `the monitor has restarted ${job.address}, which was stopped: ${before.message}`,
        );
        model.require(
          "rule 1",
          move !== "held > waiting" && !(isReopened && before.state === "deactivated"),
          `the monitor has moved ${job.address}: ${move}`,
        );
        model.require(
          "rule 1",
          latestStartAt === before.latestStartAt || definition.copies,
          `the monitor has changed the latest start of ${job.address}`,
        );
      }
      if (state === "ok" || state === "standby") stopped.delete(job.id);
      if (
        state === "not-ok" &&
        before.state !== "not-ok" &&
        (endCode === "JNT4013" || /^Ended not ok: not started: refused by the \w+ exit|Nobody has seen/.test(message))
      )
        stopped.add(job.id);
      if (cycles !== before.cycles || state === "ok") starts.delete(job.id);
      if (
        move !== "not-ok > waiting" ||
        model.isPerson ||
        !/^(Will be|Recovery)/.test(message) ||
        definition.recoveryOnly
      )
        return;
      const limits = (definition.endOfJob?.notOk ?? []).map((action) => (action.retry ?? action.recover)?.limit ?? 0);
      starts.set(job.id, (starts.get(job.id) ?? 0) + 1);
      model.require(
        "rule 1",
        starts.get(job.id) <= limits.reduce((a, b) => a + b, 0),
        `${job.address} is repeated more often than its limits allow`,
      );
    },
  };
}

/* Rule 6: reruns, force-ok and mended sub-networks. Rule 10: errors stay where they are. And each end takes its actions once. */
import { isAsked } from "./tree.ts";

export function endRules(model) {
  const okEnds = new Map();
  /** Callers that a person has cancelled after their sub-network was mended, and before they could end ok. */
  const overruled = new Set();
  return {
    steered(request) {
      const run = model.addressedRun;
      if (!isAsked(request, "rerun") || request.action === undefined || request.job) return;
      const left = model.sql("SELECT name FROM conditions WHERE network = ? AND run = ?", run.network, run.run);
      model.require(
        "rule 6",
        left.length === 0,
        `the rerun of ${run.network}/${run.run} begins with condition ${left[0]?.name}`,
      );
      for (const job of run.jobs) {
        const isFresh = job.definition.recoveryOnly ? job.state === "standby" : ["waiting", "held"].includes(job.state);
        model.require(
          "rule 6",
          isFresh && job.consumed === null && !job.subRun && !job.tries && job.cycles === 0,
          `${job.address} is not as in a fresh run`,
        );
      }
    },
    refused({ action }, { message }) {
      if (action !== "force-ok" || !message.includes("its action")) return;
      model.require(
        "rule 6",
        message.includes("--skip-failed-actions"),
        `force-ok does not say how to go on: ${message}`,
      );
      const hasValue = model.addressedJobs.every(({ address, attempt }) =>
        model.machines.spans.some((span) => span.address === address && span.attempt === attempt && !span.isRoutine),
      );
      const isKept =
        model.sql("SELECT 1 FROM attempts WHERE sysoutDeleted").length === 0 &&
        model.runs.every(({ removed, folder }) => !removed && folder);
      model.require(
        "rule 6",
        !(hasValue && isKept && /value|no sysout/.test(message) && !model.hasCleanedUp),
        `force-ok does not read the sysout: ${message}`,
      );
    },
    logged({ code, text, network, run, job }) {
      const { action, skipFailedActions } = (model.isPerson && model.request) || {};
      model.require(
        "rule 6",
        !(code === "JNT6001" && action === "force-ok" && !skipFailedActions),
        `force-ok goes on though ${text}`,
      );
      model.require("rule 10", code !== "EOR2030" || text.includes("injected"), `${network}/${run}/${job}: ${text}`);
    },
    jobChanged({ job, before, state, endCode }) {
      if (endCode === "JNT4015" && job.subRun?.state === "ok") overruled.add(job.id);
      else if (state !== "not-ok") overruled.delete(job.id);
      const sends = before.definition.endOfJob?.ok?.some(({ to }) => to) && !before.definition.temporaryDummy;
      if (state === "ok" && before.state !== "ok" && sends) okEnds.set(job.address, (okEnds.get(job.address) ?? 0) + 1);
    },
    atRest() {
      for (const job of model.jobs) {
        const isStuck =
          job.state === "not-ok"
            ? !/it ran, but|injected/.test(job.message)
            : job.state === "waiting" && !job.recovery && !job.definition.temporaryDummy;
        model.require(
          "rule 6",
          !(isStuck && job.subRun?.state === "ok" && !overruled.has(job.id)),
          `${job.address} is ${job.state}, and its sub-network is mended`,
        );
        model.hasCleanedUp ||= job.run.removed !== null;
      }
      if (model.sql("SELECT 1 FROM outbox").length > 0) return;
      const sent = new Map(
        model
          .sql(
            "SELECT network || '/' || run || '/' || job AS address, count(*) AS count FROM mail WHERE mailbox = 'BOX' GROUP BY 1",
          )
          .map(({ address, count }) => [address, count]),
      );
      const isLossy = model.definitions[0].exits?.message;
      for (const address of new Set([...sent.keys(), ...okEnds.keys()])) {
        const [ends = 0, times = 0] = [okEnds.get(address), sent.get(address)];
        model.require(
          "once",
          times === ends || (isLossy && times < ends),
          `${address} has ended ok ${ends} times, and taken its actions ${times} times`,
        );
      }
    },
  };
}

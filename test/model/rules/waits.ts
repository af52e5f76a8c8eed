/* Rule 4: only a job that lacks nothing else has a place in a queue. And no job sleeps without a cause. */

import { reread } from "../../../src/monitor/core/job-rows.ts";
import { explainWait } from "../../../src/monitor/explain/explain-wait.ts";
import { slotWait } from "../../../src/monitor/nodes/slots.ts";
import { nodeWait } from "../../../src/monitor/nodes/watch-nodes.ts";
import { resourceWaits } from "../../../src/monitor/resources/resources.ts";
import { unmetPrerequisites } from "../../../src/monitor/waiting/prerequisites.ts";
import { chainOf } from "./tree.ts";

/** No event tells when these change, so the monitor learns it at its next look. */
const isPolled = ({ kind, text }) =>
  kind === "file" ||
  kind === "routine" ||
  (kind === "outside-condition" && text.startsWith("a right")) ||
  /its last run|in the last|an answer from node/.test(text);

/** What the job waits for, worked out afresh: the first cause, or all. */
function waitsOf(work, { id, generated }, needsAll) {
  const job = reread(work, { id });
  const forScript =
    !generated && job.definition.scriptFile ? nodeWait(work, job.definition.jclNode ?? job.definition.node) : undefined;
  const waits = [
    unmetPrerequisites(work, job),
    resourceWaits(work, job),
    [slotWait(work, job), forScript].filter(Boolean),
  ];
  return [...Iterator.concat(...waits).take(needsAll ? Infinity : 1)];
}

export function waitRules(model) {
  /** For each multiplied job, whether a copy has started since it was last rerun. */
  const begun = new Set();
  /** A copy that had ended looks at the inputs itself. */
  const broughtBack = new Set();
  const familyOf = ({ runId, definition }) => `${runId} ${definition.copy?.of}`;
  return {
    steered({ action, function: code }) {
      if (action === "rerun" || code) for (const job of model.addressedRun?.jobs ?? []) begun.delete(familyOf(job));
    },
    jobChanged({ job, move, servesJobId, definition }) {
      if (/^(not-ok|ok|deactivated) > waiting/.test(move) && begun.has(familyOf(job))) broughtBack.add(job.id);
      if (move !== "waiting > running") return;
      if (definition.copy) begun.add(familyOf(job));
      const served = model.state.jobs.get(servesJobId);
      const isCalledUp = job.attempt === 1 && served?.recovery;
      model.require(
        "rule 4",
        !(isCalledUp && served.state === "held"),
        `${job.address} starts for ${served?.address}, which is held`,
      );
    },
    async atRest() {
      const work = model.world.monitor.view();
      const asked = model.jobs[model.transitions % model.jobs.length];
      if (asked) await explainWait(work, reread(work, asked), () => true);
      const queued = new Set(model.sql("SELECT jobId FROM resourceWaits").map(({ jobId }) => jobId));
      for (const job of model.jobs) {
        const { run, address, state, step } = job;
        model.require(
          "rule 4",
          !queued.has(job.id) || (state === "waiting" && !chainOf(run).some(({ held }) => held)),
          `${address} is held or ${state}, and keeps its place in a queue`,
        );
        if (state !== "waiting") continue;
        const waits = waitsOf(work, job, queued.has(job.id));
        const isLookedAt = job.wakeAt !== null || step === "probing" || step === "confirming";
        model.require("progress", waits.length > 0 || isLookedAt, `${address} waits for nothing (${job.message})`);
        const other = waits.find((wait) => !["resource", "slot"].includes(wait.kind) && !isPolled(wait));
        model.require(
          "rule 4",
          !queued.has(job.id) || !other,
          `${address} keeps its place in a queue, and waits for ${other?.text}`,
        );
        const condition = waits.find(({ kind }) => ["job", "condition", "outside-condition"].includes(kind));
        model.require(
          "rule 8",
          !(
            condition &&
            job.attempt === 0 &&
            begun.has(familyOf(job)) &&
            job.definition.copy &&
            !broughtBack.has(job.id)
          ),
          `another copy has started, and ${address} waits for ${condition?.text}`,
        );

        const recovery = job.recovery && JSON.parse(job.recovery);
        const repairer = recovery && !recovery.runId && run.jobs.find(({ name }) => name === recovery.recover.job);
        model.require(
          "rule 4",
          !repairer || ["waiting", "held", "running"].includes(repairer.state),
          `${address} waits for ${repairer?.name}, which does nothing`,
        );
      }
      const counted =
        "SELECT jobs.state, count(*) AS count FROM jobs JOIN runs ON runs.id = runId WHERE runs.state NOT IN ('ok', 'deactivated') GROUP BY 1";
      const kept = "SELECT state, sum(count) AS count FROM openJobs GROUP BY 1 HAVING sum(count) <> 0";
      model.require("counts", Bun.deepEquals(model.sql(counted), model.sql(kept)), "the counts of open jobs are wrong");
    },
  };
}

/* Rule 6: a rerun keeps the order that the absence of a condition has given. Each JOB-OUT is set by that job alone. */

export function rerunRules(model) {
  /** By run and condition: the job whose output has reset it, and whether that job is being rerun. */
  const resets = new Map();
  const keyOf = (job, condition) => `${job.runId} ${condition}`;
  return {
    steered({ operation }) {
      if (operation.endsWith("Conditions")) resets.clear();
      for (const job of model.addressedRun?.jobs ?? [])
        if (job.state !== "ok") resets.delete(keyOf(job, `${job.name}-OUT`));
    },
    jobChanged({ job, move, before, state, definition: { inputs = [], outputs = [], copy }, conditions }) {
      if (model.isPerson && move === "ok > waiting")
        for (const reset of resets.values()) if (reset.jobId === job.id) reset.isUndone = true;
      if (state === "ok" && before.state !== "ok")
        for (const { condition } of outputs.filter(({ reset, ref }) => reset && !ref)) {
          const key = keyOf(job, condition);
          if (conditions.includes(condition) || resets.get(key)?.isUndone) resets.set(key, { jobId: job.id });
        }
      if (move !== "waiting > running") return;
      for (const { condition, absent, destructive } of inputs) {
        const key = keyOf(job, condition);
        model.require(
          "rule 6",
          !(absent && !copy && resets.get(key)?.isUndone),
          `${job.address} starts before the rerun has reset ${condition} again`,
        );
        if (destructive) resets.delete(key);
      }
    },
  };
}

import { formatAddress } from "../../definitions/base/names.ts";
import { fields, filledText, oneOf } from "../../definitions/base/values.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import { message } from "../../messages/message.ts";
import { invalid, wrongState } from "../../messages/refusal.ts";
import { errorText } from "../../messages/wording.ts";
import { launchOfAttempt } from "../../monitor/core/attempt.ts";
import { isInStep, subjectOf } from "../../monitor/core/job.ts";
import { markStopping } from "../../monitor/life-cycle/job-life.ts";
import { nodeNamed } from "../../monitor/nodes/reach-node.ts";
import type { Settlement } from "../../nodes/node.ts";
import { attemptOf } from "../../store/queries/attempts.ts";
import { serviceOfJob } from "../../store/queries/services.ts";
import { jobAddress, requireJob } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";

export const settleJob = operation({
  summary: "Say what became of a running job about which its node cannot tell",
  input: fields({
    ...jobAddress,
    as: oneOf("not-arrived", "arrived", "lost").describe(
      "not-arrived submits it; lost ends it, without a retry or recovery.",
    ),
    id: filledText.max(200).optional().describe("With arrived: its id on the node."),
  }),
  output: doneSchema,
  async run({ monitor, actor }, { as, id, ...address }) {
    if ((as === "arrived") !== (id !== undefined)) throw invalid('"arrived" and the job\'s id on the node go together');
    const settlement: Settlement = as === "arrived" ? { as, id: id ?? "" } : { as };
    const { job, launch } = monitor.transact(actor.name, (work) => {
      const found = requireJob(work, actor, address);
      const isExecuting = isInStep(found, "executing");
      const live = isExecuting ? found : serviceOfJob(work.store, { jobId: found.id });
      const launch = live && launchOfAttempt(attemptOf(work.store, found.id, live.attempt));
      if (!launch || isLocal(launch.node))
        throw wrongState("settle", formatAddress(subjectOf(found)), "it is not running on another node");
      if (as === "lost" && isExecuting)
        markStopping(work, found, message("jobLost", { reason: `${actor.name} has given it up` }), "person");
      return { job: found, launch };
    });
    await nodeNamed(monitor, launch.node)
      .settle?.(launch, settlement)
      .catch((error: unknown) => {
        throw wrongState("settle", formatAddress(subjectOf(job)), errorText(error));
      });
    const action = message("operatorAction", { action: "Settled", what: id ? `${as} as ${id}` : as });
    return monitor.transact(actor.name, (work) => done(work, action, subjectOf(job)));
  },
});

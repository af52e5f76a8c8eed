import { nodeUses } from "../../check/check-nodes.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import { insertRow } from "../../store/engine/query.ts";
import { NODES_TOPIC } from "../../store/queries/jobs.ts";
import { anyWatchOfJob } from "../../store/queries/resources.ts";
import { durationMs } from "../../time/duration.ts";
import { awaitedInputs, conditionTopics, dependsOnRights } from "../conditions/condition-inputs.ts";
import { callChain } from "../core/call-tree.ts";
import type { WaitingJob } from "../core/job.ts";
import {
  CLOCK_TOPIC,
  holdTopic,
  MONITOR_HOLD_TOPIC,
  masterSymbolsTopic,
  recoveryTopic,
  runStartTopic,
  runSymbolTopic,
  serviceChangeTopic,
  variableTopic,
} from "../core/topics.ts";
import type { Work } from "../core/work.ts";
import { factInputs } from "./outside-facts.ts";
import { dependsOnClock } from "./prerequisites.ts";

/* A job has its place in a resource's queue only while it lacks nothing else. So it watches all that it has. */

/** Returns when to look at the job again, if it has a prerequisite that no event announces. */
export function watchPrerequisites(work: Work, job: WaitingJob): number | undefined {
  if (!anyWatchOfJob(work.store, { jobId: job.id }))
    for (const topic of new Set(topicsOf(work, job))) insertRow(work.store, "queueWatches", { topic, jobId: job.id });
  const isFleeting =
    dependsOnRights(work, job) ||
    Object.values(job.definition.instances ?? {}).some(({ kind }) => kind === "recent" || kind === "last-run");
  const intervals = [...factInputs(work, job).map(({ every }) => every), ...(isFleeting ? [undefined] : [])];
  const intervalMs = Math.min(...intervals.map((every) => durationMs(every ?? work.settings.pollInterval)));
  return intervals.length > 0 ? work.nowMs + intervalMs : undefined;
}

function* topicsOf(work: Work, job: WaitingJob): Generator<string> {
  const { run, definition } = job;
  yield MONITOR_HOLD_TOPIC;
  yield* callChain(work, run).map(({ id }) => holdTopic(id));
  yield* conditionTopics(work, job);
  if (job.attempt > 0) yield recoveryTopic(run.id);
  if (dependsOnClock(job)) yield CLOCK_TOPIC;
  if (run.startsAt !== null) yield runStartTopic(run.id);
  if (definition.startService) yield serviceChangeTopic(run.owner, definition.startService.name);
  if (nodeUses(definition).some(({ node }) => !isLocal(node))) yield NODES_TOPIC;
  for (const input of awaitedInputs(work, job)) {
    if ("variable" in input) yield variableTopic(input.variable);
    if ("symbol" in input)
      yield input.table ? masterSymbolsTopic(run.owner, input.table) : runSymbolTopic(run.id, input.symbol);
  }
}

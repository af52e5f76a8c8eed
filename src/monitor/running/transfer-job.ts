import { LOCAL_NODE, type Place } from "../../definitions/kinds/node.ts";
import type { Outcome } from "../../end-of-job/outcome.ts";
import { errorText } from "../../messages/wording.ts";
import { NodeDown } from "../../nodes/driver.ts";
import type { Launch } from "../../nodes/node.ts";
import { MINUTE_MS } from "../../time/duration.ts";
import type { ActiveJob, RunningJob } from "../core/job.ts";
import type { Engine, Work } from "../core/work.ts";
import { offload } from "../ending/with-job.ts";
import { putBack } from "../life-cycle/job-life.ts";
import { identityOfJob } from "../nodes/confinement.ts";
import { nodeForFiles, nodeNamed } from "../nodes/reach-node.ts";
import { doubtNode } from "../nodes/watch-nodes.ts";
import { noteEnd } from "./follow-attempt.ts";

type Ends = NonNullable<Launch["transfer"]>;

const shown = ({ node = LOCAL_NODE, file }: Place): string => `${node}:${file}`;

/** A job that copies a file from one node to another, through the daemon's spool. */
export function startTransfer(work: Work, job: RunningJob, launch: Launch, ends: Ends): void {
  const { engine } = work;
  const run = async (signal: AbortSignal): Promise<Outcome> => {
    const outcome = await transfer(engine, job, ends, signal);
    await engine.node.writeSysout(
      launch,
      "reason" in outcome ? `${outcome.reason}\n` : `copied ${shown(ends.from)} to ${shown(ends.to)}\n`,
    );
    return outcome;
  };
  offload(work, job, "calling", run, (later, current, outcome) => {
    const { nowMs } = later;
    if (outcome.kind !== "not-started" || current.stop) return noteEnd(later, current, { outcome, endedAtMs: nowMs });
    for (const { node } of [ends.from, ends.to]) doubtNode(later, node);
    later.forNode(() =>
      putBack(later, current, outcome.reason, nowMs + Math.min(1000 * 2 ** current.attempt, MINUTE_MS)),
    );
  });
}

/** It is tried again by itself only if the file has certainly not been delivered. */
async function transfer(engine: Engine, job: ActiveJob, { from, to }: Ends, signal: AbortSignal): Promise<Outcome> {
  const reach = ({ node: name }: Place) => {
    const node = nodeForFiles(engine.store, name);
    return { node: nodeNamed(engine, node), limits: { signal, as: identityOfJob(engine.store, job, node) } };
  };
  let place = from;
  try {
    await using copy = await engine.node.staging();
    const source = reach(from);
    if (!(await source.node.download(from.file, copy.path, source.limits))) throw new Error("there is no such file");
    place = to;
    const target = reach(to);
    await target.node.upload(copy.path, to.file, target.limits);
    return { kind: "exited", exitCode: 0, cpuMs: 0 };
  } catch (error) {
    const reason = `${shown(place)}: ${errorText(error)}`;
    if (!(error instanceof NodeDown)) return { kind: "failed", reason };
    return place === from || error.isUnsent
      ? { kind: "not-started", reason }
      : { kind: "lost", reason: `It is unknown whether the file arrived at ${reason}` };
  }
}

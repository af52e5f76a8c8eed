import { appendFile, writeFile } from "node:fs/promises";
import { LOCAL_NODE, type Place } from "../definitions/node.ts";
import { type Message, message } from "../messages/message.ts";
import { findAttempt, launchOfAttempt } from "../store/attempts.ts";
import { runById } from "../store/runs.ts";
import { Expander } from "../symbols/expand.ts";
import { type ActiveJob, subjectOf } from "./active-job.ts";
import { identityOfJob } from "./confinement.ts";
import { scopeOf } from "./job-scope.ts";
import { nodeForFiles, nodeNamed } from "./reach-node.ts";
import { maskedSysout } from "./read-sysout.ts";
import { type Errand, queueErrand } from "./send-message.ts";
import type { Engine, Work } from "./work.ts";

const PART_BYTES = 1024 * 1024;

export function queueSysoutCopy(work: Work, job: ActiveJob, place: Place): void {
  const attempt = findAttempt(work.store, { jobId: job.id, attempt: job.attempt });
  if (!attempt) return;
  if (attempt.sysoutDeleted) throw new Error("an earlier action has deleted the sysout");
  const node = place.node ?? job.node ?? job.definition.node;
  const file = new Expander(scopeOf(work, job), "submission").text(place.file);
  const errand = { kind: "copy-sysout", launch: launchOfAttempt(attempt), runId: job.runId, node, file } as const;
  queueErrand(work, { ...errand, as: identityOfJob(work.store, job, node) }, subjectOf(job));
}

export async function copySysout(
  engine: Engine,
  { launch, runId, node, file, as }: Extract<Errand, { kind: "copy-sysout" }>,
): Promise<Message> {
  const run = runById(engine.store, runId);
  if (!run) throw new Error("its run is gone");
  const target = nodeNamed(engine, nodeForFiles(engine.store, node));
  await using copy = await engine.node.staging();
  await writeFile(copy.path, "", { mode: 0o600 });
  for (let offset = 0, size = PART_BYTES; size === PART_BYTES; offset += size) {
    const { wide, lead } = await maskedSysout(engine, run, launch, offset, PART_BYTES);
    const part = wide.subarray(lead, lead + PART_BYTES);
    await appendFile(copy.path, part);
    size = part.length;
  }
  await target.upload(copy.path, file, { as });
  return message("sysoutCopied", { place: `${node ?? LOCAL_NODE}:${file}` });
}

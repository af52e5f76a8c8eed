import { appendFile, writeFile } from "node:fs/promises";
import { LOCAL_NODE, type Place } from "../../definitions/kinds/node.ts";
import { type Message, message } from "../../messages/message.ts";
import { runById } from "../../store/queries/runs.ts";
import { Expander } from "../../symbols/expand.ts";
import { fieldText } from "../../symbols/fields.ts";
import { lastAttemptOf, launchOfAttempt } from "../core/attempt.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Engine, Work } from "../core/work.ts";
import { identityOfJob } from "../nodes/confinement.ts";
import { nodeForFiles, nodeNamed } from "../nodes/reach-node.ts";
import { maskedSysout } from "../nodes/read-sysout.ts";
import { scopeOf } from "../symbols/job-scope.ts";
import { type OutboxTask, putInOutbox } from "./send-message.ts";

const PART_BYTES = 1024 * 1024;

export function queueSysoutCopy(work: Work, job: ActiveJob, place: Place): void {
  const attempt = lastAttemptOf(work.store, job);
  if (!attempt) return;
  if (attempt.sysoutDeleted) throw new Error("an earlier action has deleted the sysout");
  const node = place.node ?? job.node ?? job.definition.node;
  const file = fieldText(new Expander(scopeOf(work, job), "submission"), "copySysout", place.file);
  const task = { kind: "copy-sysout", launch: launchOfAttempt(attempt), runId: job.runId, node, file } as const;
  putInOutbox(work, { ...task, as: identityOfJob(work.store, job, node) }, subjectOf(job));
}

export async function copySysout(
  engine: Engine,
  { launch, runId, node, file, as }: Extract<OutboxTask, { kind: "copy-sysout" }>,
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

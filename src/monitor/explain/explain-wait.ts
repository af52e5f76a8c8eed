import type { NetworkName } from "../../conditions/condition-name.ts";
import { unmetConditions } from "../conditions/condition-inputs.ts";
import type { ActiveJob } from "../core/job.ts";
import { stepOf } from "../core/job.ts";
import type { Wait } from "../core/wait.ts";
import type { Work } from "../core/work.ts";
import { recoveryWait } from "../ending/recovery.ts";
import { slotWait } from "../nodes/slots.ts";
import { nodeWait } from "../nodes/watch-nodes.ts";
import { resourceWaits } from "../resources/resources.ts";
import { doubtWait } from "../running/doubt.ts";
import { scopeOf } from "../symbols/job-scope.ts";
import { factInputs, probeFile } from "../waiting/outside-facts.ts";
import { otherWaits } from "../waiting/prerequisites.ts";
import { traceWait } from "./trace-wait.ts";

const MAX_TRACED = 50;

/** Everything that a waiting job waits for, each with how it stands. Files are looked at; routines are not called. */
export async function explainWait(
  work: Work,
  job: ActiveJob,
  mayShow: (network: NetworkName) => boolean,
): Promise<(Wait & { chain?: string[] })[]> {
  if (job.state !== "waiting" && job.state !== "held") return [doubtWait(work, job) ?? []].flat();
  // A job may wait for thousands, each at the end of a long chain.
  const traced = (wait: Wait, index: number): Wait & { chain?: string[] } => {
    const { text, chain } = index < MAX_TRACED ? traceWait(work, job, wait, mayShow) : { text: "", chain: [] };
    return { ...wait, text: wait.text + text, chain };
  };
  const waits = [...unmetConditions(work, job)].reverse().map(traced);
  if (job.state === "held") waits.unshift({ kind: "hold", name: job.name, text: "its release: it is held" });
  const recovery = recoveryWait(work, job);
  if (recovery) waits.push(recovery);
  waits.push(...otherWaits(work, job), ...resourceWaits(work, job).map(traced));
  if (stepOf(job) === "generate" || stepOf(job) === "generating") {
    waits.unshift({ kind: "jcl", name: job.name, text: "its JCL to be generated" });
  }
  const { scriptFile, jclNode, node } = job.definition;
  const forScript =
    !job.generated && scriptFile !== undefined && jclNode !== node ? nodeWait(work, jclNode) : undefined;
  waits.push(...[forScript, slotWait(work, job)].filter((wait) => wait !== undefined));
  if (job.state === "waiting" && job.factsHeldAt !== null) return waits;

  const scope = scopeOf(work, job);
  for (const input of factInputs(work, job)) {
    if ("file" in input) {
      const probe = await probeFile(work.engine, job, input, scope);
      if (probe) waits.push("ok" in probe ? { kind: "file", name: input.file, text: probe.message.text } : probe);
    } else {
      const named = `routine ${input.routine}`;
      const answer = job.message.indexOf(`${named} (rc`);
      const text = answer < 0 ? `${named}, which is asked when all else holds` : job.message.slice(answer);
      waits.push({ kind: "routine", name: input.routine, text });
    }
  }
  return waits;
}

import { giversOf, linksOf } from "../conditions/job-links.ts";
import { nameKey } from "../definitions/names.ts";
import { listSome } from "../messages/wording.ts";
import { definitionOf, type JobRow, jobsOfRun } from "../store/jobs.ts";
import type { ActiveJob } from "./active-job.ts";
import { unmetConditions } from "./condition-inputs.ts";
import { scopeOf } from "./job-scope.ts";
import { factInputs, probeFile } from "./outside-facts.ts";
import { otherWaits, type Wait } from "./prerequisites.ts";
import { resourceWaits } from "./resources.ts";
import { slotWait } from "./slots.ts";
import { nodeWait } from "./watch-nodes.ts";
import type { Work } from "./work.ts";

/** Everything that a waiting job waits for, each with how it stands. Files are looked at; routines are not called. */
export async function explainWait(work: Work, job: ActiveJob): Promise<Wait[]> {
  if (job.state !== "waiting" && job.state !== "held") return [];
  const waits = [...unmetConditions(work, job)].reverse().map((wait) => withCause(work, job, wait));
  if (job.state === "held") waits.unshift({ kind: "hold", name: job.name, text: "its release: it is held" });
  waits.push(...otherWaits(work, job), ...resourceWaits(work, job));
  if (job.step === "generate" || job.step === "generating") {
    waits.unshift({ kind: "jcl", name: job.name, text: "its JCL to be generated" });
  }
  const { scriptFile, jclNode, node } = job.definition;
  const forScript =
    !job.generated && scriptFile !== undefined && jclNode !== node ? nodeWait(work, jclNode) : undefined;
  waits.push(...[forScript, slotWait(work, job)].filter((wait) => wait !== undefined));
  if (job.factsHeldAt !== null) return waits;

  const scope = scopeOf(work, job);
  for (const input of factInputs(job)) {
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

function withCause(work: Work, { runId, run }: ActiveJob, wait: Wait): Wait {
  const { byName, givers } = work.remember(`links ${runId}`, () => {
    const rows = jobsOfRun(work.store, { runId });
    return {
      byName: new Map(rows.map((row) => [nameKey(row.name), row])),
      givers: giversOf(rows.map((row) => linksOf(definitionOf(row), run))),
    };
  });
  if (wait.kind === "job") return { ...wait, text: `${wait.text}; it ${standing(byName.get(nameKey(wait.name)))}` };
  if (wait.kind !== "condition") return wait;
  const setters = (givers.get(nameKey(wait.name)) ?? []).map(
    ({ job: { name } }) => `${name}, which ${standing(byName.get(nameKey(name)))}`,
  );
  const cause = setters.length > 0 ? `set by ${listSome(setters)}` : "which no job of this run sets";
  return { ...wait, text: `${wait.text}, ${cause}` };
}

function standing(job: JobRow | undefined): string {
  if (!job) return "is not in this run";
  return job.state === "not-ok" ? `is not ok (${job.message})` : `is ${job.state}`;
}

import type { FileInput, RoutineInput } from "../../definitions/kinds/inputs.ts";
import { isLocal } from "../../definitions/kinds/node.ts";
import type { Verdict } from "../../end-of-job/judge.ts";
import { errorText } from "../../messages/wording.ts";
import { NodeDown } from "../../nodes/driver.ts";
import { readSettings } from "../../store/queries/definitions.ts";
import { Expander } from "../../symbols/expand.ts";
import { fieldText } from "../../symbols/fields.ts";
import { JclError, keepJclError, within } from "../../symbols/jcl-error.ts";
import type { Scope } from "../../symbols/scope.ts";
import { durationMs } from "../../time/duration.ts";
import { awaitedInputs } from "../conditions/condition-inputs.ts";
import type { ActiveJob, JobDetails } from "../core/job.ts";
import type { Wait } from "../core/wait.ts";
import type { Engine, Work } from "../core/work.ts";
import { jclVerdict } from "../jcl/job-jcl.ts";
import { requireNodeGranted } from "../nodes/confinement.ts";
import { nodeForFiles, nodeNamed } from "../nodes/reach-node.ts";
import { doubtNode } from "../nodes/watch-nodes.ts";
import { callRoutine, describeAnswer, jobParameters, routineFailed } from "../routines/call-routine.ts";
import { resolving } from "../routines/supply-values.ts";

/** An input that no event announces, and that is therefore polled. */
export type FactInput = FileInput | RoutineInput;

/** Nothing if the fact holds; a verdict if it cannot be established, which ends the job. */
export type Probe = Wait | Verdict | undefined;

/** Files first: a routine is called only when all else holds. */
export function factInputs(work: Work, job: JobDetails): FactInput[] {
  const inputs = awaitedInputs(work, job);
  return [...inputs.filter((input) => "file" in input), ...inputs.filter((input) => "routine" in input)];
}

/** The first of the job's facts that does not hold. */
export async function probeFacts(
  engine: Engine,
  job: ActiveJob,
  facts: readonly FactInput[],
  scope: Scope,
  signal: AbortSignal,
): Promise<Probe> {
  for (const input of facts) {
    const probe = await ("file" in input
      ? probeFile(engine, job, input, scope)
      : probeRoutine(engine, input, job, signal));
    if (!probe) continue;
    const intervalMs = durationMs(input.every ?? readSettings(engine.store).pollInterval);
    return "ok" in probe ? probe : { ...probe, untilMs: engine.clock.now() + intervalMs };
  }
  return undefined;
}

export async function probeFile(engine: Engine, job: ActiveJob, input: FileInput, scope: Scope): Promise<Probe> {
  const expand = (): string =>
    within(`file ${input.file}`, () => fieldText(new Expander(scope, "submission"), "file input", input.file));
  const path = await resolving(engine, job, scope, expand).catch(keepJclError);
  if (path instanceof JclError) return jclVerdict(path);
  const node = input.node ?? job.definition.node;
  const wait = (text: string): Wait => ({
    kind: "file",
    name: path,
    text: isLocal(node) ? text : text.replace(path, () => `${node}:${path}`),
  });
  try {
    requireNodeGranted(engine.store, job, node);
    const facts = await nodeNamed(engine, nodeForFiles(engine.store, node)).fileFacts(path);
    if (input.absent) return facts && wait(`the file ${path} to be absent`);
    if (!facts) return wait(`the file ${path}`);
    const isSettled = !input.unchangedFor || engine.clock.now() - facts.modifiedAtMs >= durationMs(input.unchangedFor);
    return isSettled ? undefined : wait(`the file ${path} to be unchanged for ${input.unchangedFor}`);
  } catch (error) {
    if (error instanceof JclError) return jclVerdict(error);
    if (error instanceof NodeDown) engine.post((later) => doubtNode(later, node));
    return wait(`the file ${path}, which cannot be looked at (${errorText(error)})`);
  }
}

async function probeRoutine(
  engine: Engine,
  { routine }: RoutineInput,
  job: ActiveJob,
  signal: AbortSignal,
): Promise<Probe> {
  const result = await callRoutine(engine, routine, jobParameters(job, "input"), { signal });
  if ("failure" in result) return routineFailed(routine, result.failure);
  return result.rc === 0 ? undefined : { kind: "routine", name: routine, text: describeAnswer(routine, result) };
}

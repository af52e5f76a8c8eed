import { compare, describeComparison, holds } from "../../definitions/base/comparison.ts";
import type { Check } from "../../definitions/kinds/end-of-job.ts";
import { decodeOutput } from "../../definitions/parse/decode-output.ts";
import { type CheckResult, effectiveCode, notOk, type Severity } from "../../end-of-job/judge.ts";
import type { Hit, Search } from "../../end-of-job/scanner.ts";
import { checkKey, codeKey, type Found, isForLog, sysoutSearches } from "../../end-of-job/searches.ts";
import { isStepCheck, stepsMatching, stepsNamed, stepsOf } from "../../end-of-job/steps.ts";
import { cite, errorText } from "../../messages/wording.ts";
import { crashPoint } from "../../store/engine/crash-point.ts";
import { type AttemptRow, outcomeOf } from "../../store/queries/attempts.ts";
import { readSettings } from "../../store/queries/definitions.ts";
import { Expander } from "../../symbols/expand.ts";
import { fieldText } from "../../symbols/fields.ts";
import { maskBytes, maskText } from "../../symbols/mask.ts";
import type { Scope } from "../../symbols/scope.ts";
import { lastAttemptOf, launchOfAttempt } from "../core/attempt.ts";
import type { ActiveJob, JobDetails } from "../core/job.ts";
import type { Engine } from "../core/work.ts";
import { identityOfJob } from "../nodes/confinement.ts";
import { nodeNamed } from "../nodes/reach-node.ts";
import { encodingOfSysout } from "../nodes/read-sysout.ts";
import { callRoutine, describeAnswer, jobParameters, routineFailed } from "../routines/call-routine.ts";
import { resolving } from "../routines/supply-values.ts";
import { hiddenFor } from "../symbols/secrets.ts";
import { variableValue } from "../symbols/variables.ts";

/** How much of the end of its job's sysout a check routine is handed. */
const SYSOUT_TAIL_BYTES = 64 * 1024;
/** By its text, since an error from a worker has lost its code. */
const SHORTAGE = /^E[MN]FILE:|Worker initialization failure: E[MN]FILE$|^Failed to spawn worker thread/;
const SHORTAGE_RETRY_MS = 500;

export interface Examination {
  /** One for each of the job's checks, in their order. */
  readonly results: readonly CheckResult[];
  readonly found: Found;
  readonly worst?: Severity | undefined;
}

export const NOTHING_EXAMINED: Examination = { results: [], found: {} };

/** Reads the attempt's sysout once, and makes each check. Changes nothing, so it can be done again after a crash. */
export async function examine(
  engine: Engine,
  job: ActiveJob,
  attempt: AttemptRow,
  searches: Map<string, Search>,
  scope: Scope,
  signal: AbortSignal,
): Promise<Examination> {
  let found: Found;
  let hidden: string[];
  try {
    const { kind, sysoutProblem } = outcomeOf(attempt);
    hidden = hiddenFor(engine, job.run, launchOfAttempt(attempt));
    found = await search(engine, attempt, searches, hidden);
    // A text that has been found is there, whatever is missing. Any other answer needs all of the sysout.
    const needsAll =
      searches.entries().some(([key, { keep }]) => !isForLog(key) && (keep === "last" || !found[key]?.length)) ||
      job.definition.endOfJob?.checks?.some((check) => "routine" in check);
    if (needsAll && kind === "exited" && sysoutProblem) throw new Error(sysoutProblem);
  } catch (error) {
    return { results: [{ failed: notOk(`its sysout cannot be searched: ${errorText(error)}`) }], found: {} };
  }
  crashPoint("examining");
  const { messageCodes = [] } = readSettings(engine.store);
  const [worst] = messageCodes
    .filter(({ code }) => found[codeKey(code)]?.length)
    .sort((a, b) => b.severity - a.severity);
  const exitCode = effectiveCode(outcomeOf(attempt), worst);

  const make = async (check: Check, index: number): Promise<CheckResult> => {
    const event = (occurs: boolean, text: string): CheckResult =>
      occurs ? { event: text, means: check.means } : undefined;
    const searched = (where: string, text: string, missing = false, [hit]: readonly Hit[] = []): CheckResult =>
      event(
        missing === !hit,
        hit ? `${where} has ${JSON.stringify(hit.excerpt ?? hit.line)}` : `${where} lacks ${cite(text)}`,
      );
    if (isStepCheck(check)) {
      const steps = stepsOf(outcomeOf(attempt));
      if (steps.length > 0 && stepsNamed(steps, check.step).length === 0)
        throw new Error(`the job has no step ${check.step}`);
      const [step] = stepsMatching(steps, check);
      return step && event(true, `a check matches the code ${step.code} of step ${step.name || check.step}`);
    }
    if ("exitCode" in check) {
      return event(
        exitCode !== undefined && holds(exitCode, check.op ?? "EQ", check.exitCode),
        `a check matches the code ${exitCode}`,
      );
    }
    if ("sysout" in check) return searched("the sysout", check.sysout, check.missing, found[checkKey(index)]);
    if ("file" in check) {
      const path = await resolving(engine, job, scope, () =>
        fieldText(new Expander(scope, "submission"), "file check", check.file),
      );
      const { node } = launchOfAttempt(attempt);
      const [hits] = await nodeNamed(engine, node).scan(
        path,
        [{ text: check.contains, isPattern: check.pattern, keep: 1, hidden }],
        identityOfJob(engine.store, job, node),
      );
      return searched(`the file ${path}`, check.contains, check.missing, hits);
    }
    if ("routine" in check) return askRoutine(engine, job, attempt, hidden, check, signal);
    const value = variableValue(engine, check.variable);
    const occurs = value === undefined ? undefined : compare(value, check);
    if (occurs === undefined)
      throw new Error(`job variable ${check.variable} ${value === undefined ? "does not exist" : "is no number"}`);
    return event(occurs, `job variable ${check.variable} ${describeComparison(check)}`);
  };

  const results: CheckResult[] = [];
  for (const [index, check] of (job.definition.endOfJob?.checks ?? []).entries()) {
    const unmade = (error: unknown): CheckResult => ({
      failed: notOk(`check ${index + 1} cannot be made: ${errorText(error)}`),
    });
    results.push(await patiently(engine, () => make(check, index)).catch(unmade));
  }
  return { results, found, worst };
}

/** The daemon's own want of descriptors or threads says nothing about the job, and to end it not ok could have it run again. */
async function patiently<Result>({ clock }: Engine, read: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      return await read();
    } catch (error) {
      if (!SHORTAGE.test(errorText(error))) throw error;
    }
    await new Promise<void>((resolve) => clock.at(clock.now() + SHORTAGE_RETRY_MS, resolve));
  }
}

async function askRoutine(
  engine: Engine,
  job: ActiveJob,
  attempt: AttemptRow,
  hidden: readonly string[],
  { routine, means }: Extract<Check, { routine: string }>,
  signal: AbortSignal,
): Promise<CheckResult> {
  const launch = launchOfAttempt(attempt);
  const tail = await engine.node.readSysout(launch, -2 * SYSOUT_TAIL_BYTES, 2 * SYSOUT_TAIL_BYTES);
  const text = decodeOutput(
    maskBytes(tail, hidden).subarray(-SYSOUT_TAIL_BYTES),
    await encodingOfSysout(engine, launch),
  );
  const result = await callRoutine(
    engine,
    routine,
    {
      ...jobParameters(job, "end-of-job-check"),
      attempt: attempt.attempt,
      exitCode: attempt.exitCode,
      signal: attempt.signal,
      elapsedMs: (attempt.endedAt ?? attempt.startedAt) - attempt.startedAt,
      sysout: maskText(text, hidden),
    },
    { signal },
  );
  if ("failure" in result && SHORTAGE.test(result.failure)) throw new Error(result.failure);
  if ("failure" in result) return { failed: routineFailed(routine, result.failure) };
  const event = describeAnswer(routine, result);
  // A routine that is to mean ok has the last word either way.
  if (means === "ok") return result.rc === 0 ? { event, means } : { failed: notOk(event) };
  return result.rc === 0 ? undefined : { event, means };
}

export function okActionsReadSysout({ definition }: JobDetails): boolean {
  return (definition.endOfJob?.ok ?? []).some((action) => "fromSysout" in action || "sysout" in action);
}

/** For a job that ends ok some time after its last attempt. Nothing is found in a sysout that cannot be read. */
export async function searchLastSysout(engine: Engine, job: JobDetails): Promise<Found> {
  const attempt = lastAttemptOf(engine.store, job);
  if (!attempt || attempt.sysoutDeleted || launchOfAttempt(attempt).folder !== job.run.folder) return {};
  const searches = sysoutSearches(job.definition, readSettings(engine.store));
  return Promise.try(() =>
    search(engine, attempt, searches, hiddenFor(engine, job.run, launchOfAttempt(attempt))),
  ).catch(() => ({}));
}

async function search(
  engine: Engine,
  attempt: AttemptRow,
  searches: Map<string, Search>,
  hidden: string[],
): Promise<Found> {
  const wanted = [...searches.values()].map((one) => ({ ...one, hidden, encoding: launchOfAttempt(attempt).encoding }));
  const hits =
    wanted.length > 0 ? await patiently(engine, () => engine.node.scan(launchOfAttempt(attempt), wanted)) : [];
  return Object.fromEntries([...searches.keys()].map((key, index) => [key, hits[index]]));
}

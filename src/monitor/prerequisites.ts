import { formatLocal } from "../calendar/zoned-time.ts";
import { compare, describeComparison } from "../conditions/comparison.ts";
import type { SymbolInput } from "../definitions/inputs.ts";
import { sameName } from "../definitions/names.ts";
import { symbolsOf, valueList } from "../definitions/symbol-table.ts";
import { cite } from "../messages/wording.ts";
import { findDefinition } from "../store/definitions.ts";
import type { ActiveJob } from "./active-job.ts";
import { unmetConditions } from "./condition-inputs.ts";
import { masterSymbolsTopic, runSymbolsTopic, scopeOf } from "./run-symbols.ts";
import { CLOCK_TOPIC } from "./watch-clock.ts";
import type { Work } from "./work.ts";

export const WAIT_KINDS = [
  "job",
  "condition",
  "outside-condition",
  "absence",
  "exclusion",
  "symbol",
  "time",
  "file",
  "routine",
  "slot",
  "jcl",
] as const;

/** One thing that keeps a job from starting. */
export interface Wait {
  readonly kind: (typeof WAIT_KINDS)[number];
  /** The job, condition, symbol, path or routine. */
  readonly name: string;
  /** Completes "Waits for …". */
  readonly text: string;
  /** The event that may end the wait. */
  readonly topic?: string;
  /** The time at which to look again. */
  readonly untilMs?: number | undefined;
}

/** The job's unmet prerequisites, as far as the database knows them. It sleeps on the first. */
export function* unmetPrerequisites(work: Work, job: ActiveJob): Generator<Wait> {
  yield* unmetConditions(work, job);
  yield* otherWaits(work, job);
}

export function* otherWaits(work: Work, job: ActiveJob): Generator<Wait> {
  for (const input of job.definition.inputs ?? []) {
    const wait = "symbol" in input && symbolWait(work, job, input);
    if (wait) yield wait;
  }
  const { earliestStartAt, latestStartAt, run } = job;
  if ((earliestStartAt ?? latestStartAt) !== null && !work.isClockTrusted) {
    yield { kind: "time", name: "clock", text: "the clock to be corrected or accepted", topic: CLOCK_TOPIC };
  } else if (earliestStartAt !== null && work.nowMs < earliestStartAt) {
    const text = `its start time ${formatLocal(earliestStartAt, run.timezone)}`;
    yield { kind: "time", name: "earliestStart", text, untilMs: earliestStartAt };
  }
}

/** A symbol with several values meets the comparison if one of them does. */
function symbolWait(work: Work, job: ActiveJob, input: SymbolInput): Wait | undefined {
  const { symbol: name, table } = input;
  const { owner } = job.run;
  const master = table === undefined ? undefined : findDefinition(work.store, { kind: "symbols", owner, name: table });
  const values =
    table === undefined
      ? (scopeOf(work, job).find(name)?.values ?? [])
      : valueList(master && symbolsOf(master).find(([key]) => sameName(key, name))?.[1].value);
  if (values.some((value) => compare(value, input))) return undefined;
  const standing = values.length === 0 ? "it has no value" : `it is ${values.map(cite).join(", ")}`;
  return {
    kind: "symbol",
    name,
    text: `symbol ${name}${table ? ` of table ${table}` : ""} ${describeComparison(input)}; ${standing}`,
    topic: table ? masterSymbolsTopic(owner, table) : runSymbolsTopic(job.run),
  };
}

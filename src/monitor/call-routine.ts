import { z } from "zod";
import { durationMs } from "../calendar/duration.ts";
import { type Routine, systemIdentity } from "../definitions/definition.ts";
import type { Settings } from "../definitions/settings.ts";
import type { Verdict } from "../end-of-job/judge.ts";
import { message } from "../messages/message.ts";
import { shorten } from "../messages/wording.ts";
import { type Caps, describeFailure, type Module } from "../sandbox/sandbox.ts";
import { findDefinition, readSettings } from "../store/definitions.ts";
import { type ActiveJob, subjectOf } from "./active-job.ts";
import type { Engine, Subject } from "./work.ts";

export type CallPlace = "input" | "end-of-job-check" | "end-of-job-action" | "job" | "resource" | "macro";

export interface RoutineParameters extends Subject {
  readonly callPlace: CallPlace;
  readonly owner: string;
  readonly [more: string]: unknown;
}

export type RoutineResult =
  { readonly rc: number; readonly text: string; readonly quantity?: number | undefined } | { readonly failure: string };

const MAX_TEXT_LENGTH = 500;

const replySchema = z
  .strictObject({ rc: z.int().default(0), text: z.string().default(""), quantity: z.number().optional() })
  .nullish();

export function capsOf({ routines }: Settings): Caps {
  return { timeoutMs: durationMs(routines.timeout), memoryMb: routines.memoryMb };
}

export function moduleOf({ name, language, source }: Routine): Module {
  return { file: `routines/${name}.${language}`, source };
}

/** The `p` that every call on behalf of a job gets. */
export function jobParameters(job: ActiveJob, callPlace: CallPlace): RoutineParameters {
  return { callPlace, ...subjectOf(job), owner: job.run.owner, date: job.run.date, value: job.definition.copy?.value };
}

export function logOutput(engine: Engine, routine: string, output: readonly string[], subject: Subject): void {
  if (output.length === 0) return;
  engine.post((work) => {
    for (const text of output) work.log(message("routineOutput", { routine, text }), subject);
  });
}

/** Calls the routine as it is stored now, so that mending one helps the runs that wait on it. */
export async function callRoutine(
  engine: Engine,
  name: string,
  p: RoutineParameters,
  takeOutput = (output: readonly string[]): unknown => logOutput(engine, name, output, p),
): Promise<RoutineResult> {
  const routine = findDefinition(engine.store, systemIdentity("routine", name));
  if (!routine) return { failure: "it is not defined" };
  const module = moduleOf(routine);
  const result = await engine.sandbox.call({
    module,
    argument: p,
    caps: capsOf(readSettings(engine.store)),
    api: engine.routineApi({ routine: routine.name, owner: p.owner }),
  });
  takeOutput(result.output);
  if ("failure" in result) return { failure: describeFailure(result.failure) };

  // `return false` or a misspelt `rc` must not pass for ok.
  const reply = replySchema.safeParse(result.value);
  if (reply.success)
    return { ...reply.data, rc: reply.data?.rc ?? 0, text: shorten(reply.data?.text ?? "", MAX_TEXT_LENGTH) };
  const returned = shorten(JSON.stringify(result.value), 80);
  return { failure: `${module.file}: returned ${returned}; return nothing, or { rc: NUMBER, text: "…" }` };
}

export function routineFailed(routine: string, reason: string): Verdict {
  return { ok: false, message: message("routineFailed", { routine, reason }) };
}

/** "routine NAME (rc 4: its text)" */
export function describeAnswer(routine: string, { rc, text }: { rc: number; text: string }): string {
  return `routine ${routine} (rc ${rc}${text ? `: ${text}` : ""})`;
}

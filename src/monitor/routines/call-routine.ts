import { z } from "zod";
import { nameKey } from "../../definitions/base/names.ts";
import { importedRoutines } from "../../definitions/base/routine-imports.ts";
import { filledText, text } from "../../definitions/base/values.ts";
import type { Writer, Writers } from "../../definitions/base/writer.ts";
import { type Catalog, type Routine, systemIdentity } from "../../definitions/kinds/definition.ts";
import type { Settings } from "../../definitions/kinds/settings.ts";
import { MAX_SYMBOL_VALUE_LENGTH } from "../../definitions/kinds/symbol-table.ts";
import type { Verdict } from "../../end-of-job/judge.ts";
import { message } from "../../messages/message.ts";
import { shorten } from "../../messages/wording.ts";
import { type Caps, describeFailure, type Module } from "../../sandbox/sandbox.ts";
import type { Store } from "../../store/engine/store.ts";
import { readSettings, storedCatalog } from "../../store/queries/definitions.ts";
import { definitionOf, jobByName } from "../../store/queries/jobs.ts";
import { findRun } from "../../store/queries/runs.ts";
import { MAX_JCL_LENGTH } from "../../symbols/expand.ts";
import { durationMs } from "../../time/duration.ts";
import { type ActiveJob, subjectOf } from "../core/job.ts";
import type { Subject } from "../core/subject.ts";
import type { Engine } from "../core/work.ts";

const MAX_TEXT_LENGTH = 500;

const oneValue = z.union([text.max(MAX_SYMBOL_VALUE_LENGTH), z.number().transform(String)]);
const value = z.union([oneValue, z.array(oneValue).max(10_000)]).optional();

const cell = z.union([text, z.number(), z.boolean().transform(String), z.null()]);

/** For each call place, what a routine may return there besides `rc` and `text`. */
const REPLY_FIELDS = {
  input: {},
  "end-of-job-check": {},
  "end-of-job-action": {},
  job: {},
  resource: { quantity: z.number().optional() },
  "symbol-check": {},
  "symbol-function": { value },
  "symbol-not-found": { value },
  activation: {},
  application: {
    columns: z.array(text).max(100).optional(),
    rows: z
      .array(
        z.union([z.array(cell).max(100), z.record(z.string(), cell).refine((row) => Object.keys(row).length <= 100)]),
      )
      .max(10_000)
      .optional(),
  },
  submission: { jcl: filledText.max(MAX_JCL_LENGTH).optional() },
  message: {
    message: z.strictObject({ subject: text.max(200).optional(), text: text.max(100_000).optional() }).optional(),
  },
};

export type CallPlace = keyof typeof REPLY_FIELDS;
export const CALL_PLACES = Object.keys(REPLY_FIELDS) as [CallPlace, ...CallPlace[]];

const replySchemas = new Map<CallPlace, z.ZodType>();

export interface RoutineParameters extends Subject {
  readonly callPlace: CallPlace | "macro";
  readonly owner: string;
  readonly [more: string]: unknown;
}

export interface Reply {
  readonly rc: number;
  readonly text: string;
  readonly quantity?: number;
  readonly value?: string | string[];
  readonly jcl?: string;
  readonly columns?: string[];
  readonly rows?: (z.output<typeof cell>[] | Record<string, z.output<typeof cell>>)[];
  readonly message?: { readonly subject?: string; readonly text?: string };
}

export type RoutineResult = Reply | { readonly failure: string };

export function capsOf({ routines }: Settings): Caps {
  return { timeoutMs: durationMs(routines.timeout), memoryMb: routines.memoryMb };
}

/** The routine with all that it imports, directly or not. */
export function moduleOf(routine: Routine, catalog: Catalog): Module {
  const reached = new Map([[nameKey(routine.name), routine]]);
  for (const { source } of reached.values()) {
    for (const name of importedRoutines(source)) {
      const imported = reached.has(nameKey(name)) ? undefined : catalog.find(systemIdentity("routine", name));
      if (imported) reached.set(nameKey(name), imported);
    }
  }
  const asModule = ({ name, language, source }: Routine): Module => ({ file: `routines/${name}.${language}`, source });
  return { ...asModule(routine), imports: [...reached.values()].slice(1).map(asModule) };
}

/** The `p` that every call on behalf of a job gets. */
export function jobParameters(job: ActiveJob, callPlace: RoutineParameters["callPlace"]): RoutineParameters {
  const { run, definition } = job;
  const symbolTable = definition.symbolTable ?? run.definition.symbolTable;
  return { callPlace, ...subjectOf(job), date: run.date, symbolTable, value: definition.copy?.value };
}

export function logOutput(engine: Engine, routine: string, output: readonly string[], subject: Subject): void {
  if (output.length === 0) return;
  engine.post((work) => {
    for (const line of output) work.log(message("routineOutput", { routine, text: line }), subject);
  });
}

export interface CallOptions {
  /** Takes what the routine logs, instead of the log. */
  readonly output?: string[];
  /** The routine may read, but change nothing. */
  readonly isRehearsal?: boolean;
  /** It has this user's rights, instead of its owner's. */
  readonly user?: string | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Takes the writers of the values that the routine reads. */
  readonly read?: Writer[];
}

/** Calls the routine as it is stored now, so that mending one helps the runs that wait on it. */
export async function callRoutine(
  engine: Engine,
  name: string,
  p: RoutineParameters,
  options: CallOptions = {},
): Promise<RoutineResult> {
  const { output, isRehearsal = false, user, signal, read = [] } = options;
  const catalog = storedCatalog(engine.store);
  const routine = catalog.find(systemIdentity("routine", name));
  if (!routine) return { failure: "it is not defined" };
  const module = moduleOf(routine, catalog);
  const { owner, network, run, job } = p;
  if (p.value !== undefined) read.push(...writersOfCopy(engine.store, p));
  const result = await engine.sandbox.call({
    module,
    argument: p,
    signal,
    caps: capsOf(readSettings(engine.store)),
    api: engine.routineApi({
      routine: routine.name,
      callPlace: p.callPlace,
      owner,
      network,
      run,
      job,
      isRehearsal,
      user,
      read,
    }),
  });
  if (output) output.push(...result.output);
  else if (!isRehearsal) logOutput(engine, routine.name, result.output, p);
  return "failure" in result
    ? { failure: describeFailure(result.failure) }
    : replyOf(result.value, p.callPlace as CallPlace, module.file);
}

function writersOfCopy(store: Store, { owner, network = "", run = 0, job: name = "" }: RoutineParameters): Writers {
  const runId = findRun(store, { owner, network }, run)?.id;
  const row = runId === undefined ? undefined : jobByName(store, { runId, name });
  return (row && definitionOf(row).copy?.writers) ?? [];
}

/** `return false` or a misspelt `rc` must not pass for ok. */
function replyOf(returned: unknown, callPlace: CallPlace, file: string): RoutineResult {
  const fields = REPLY_FIELDS[callPlace];
  const schema = replySchemas.getOrInsertComputed(callPlace, () =>
    z.strictObject({ rc: z.int().default(0), text: z.string().default(""), ...fields }),
  );
  const isBareValue = "value" in fields && (["string", "number"].includes(typeof returned) || Array.isArray(returned));
  const reply = schema.safeParse(isBareValue ? { value: returned } : (returned ?? {})).data as Reply | undefined;
  if (reply) return { ...reply, text: shorten(reply.text, MAX_TEXT_LENGTH) };
  const keys = ["rc", "text", ...Object.keys(fields)].join(", ");
  return { failure: `${file}: returned ${shorten(JSON.stringify(returned), 80)}; return nothing, or { ${keys} }` };
}

export function routineFailed(routine: string, reason: string): Verdict {
  return { ok: false, message: message("routineFailed", { routine, reason }) };
}

/** "routine NAME (rc 4: its text)" */
export function describeAnswer(routine: string, reply: Reply): string {
  return `routine ${routine} (rc ${reply.rc}${reply.text ? `: ${reply.text}` : ""})`;
}

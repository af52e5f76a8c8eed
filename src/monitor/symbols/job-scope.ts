import { nameKey, SYSTEM_OWNER } from "../../definitions/base/names.ts";
import type { Writers } from "../../definitions/base/writer.ts";
import { joinWriters, writersOfText } from "../../definitions/base/writer.ts";
import { LOCAL_NODE } from "../../definitions/kinds/node.ts";
import { COMMON_TABLE, isSecret, valueList } from "../../definitions/kinds/symbol-table.ts";
import { passingAnswers, storedAnswers } from "../../store/queries/answers.ts";
import type { RunJob } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { RUN_TABLE } from "../../store/queries/symbols.ts";
import { Expander } from "../../symbols/expand.ts";
import { fieldPieces, fieldText } from "../../symbols/fields.ts";
import { conform } from "../../symbols/formats.ts";
import { JclError, orJclError } from "../../symbols/jcl-error.ts";
import { activationEscape } from "../../symbols/parse-jcl.ts";
import type { Piece } from "../../symbols/piece.ts";
import { joinPieces, writersOfPieces } from "../../symbols/piece.ts";
import {
  type Circumstances,
  isReserved,
  type JobIdentity,
  PREDEFINED_NAMES,
  predefinedValue,
} from "../../symbols/predefined.ts";
import type { ActiveSymbol, Answers, Scope } from "../../symbols/scope.ts";
import { callChain, callerOf } from "../core/call-tree.ts";
import type { Work } from "../core/work.ts";
import { isForeign } from "../rights/writers.ts";
import { admission, type HeldSymbol, revokedCaller } from "./handed-values.ts";
import type { Assignment } from "./master-symbols.ts";
import { datesOf } from "./run-dates.ts";
import { isTrustedBy, type SymbolsByName, type SymbolValues, tablesOf } from "./run-symbols.ts";
import { revealSecret } from "./secrets.ts";

/** A job, or a run as a whole. */
export interface SymbolUser {
  readonly run: Run;
  readonly id?: number;
  readonly name?: string;
  readonly node?: string | null;
  readonly definition: Pick<RunJob, "symbolTable" | "escapes" | "copy" | "node">;
}

interface HeldTable {
  readonly holder: Run;
  readonly symbols: SymbolsByName;
}

/** What is set for the run, the job's table, the network's, and then the same for each calling job. */
function ownAndCallersTables(
  work: Work,
  { run, definition }: SymbolUser,
  counts: (caller: Run) => boolean,
): HeldTable[] {
  const all = tablesOf(work, run);
  const named = [definition.symbolTable, run.definition.symbolTable].flatMap((name) =>
    name ? `${run.owner}/${name}` : [],
  );
  const { copy } = definition;
  const copied = copy && {
    symbolTable: RUN_TABLE,
    name: copy.symbol,
    given: copy.given,
    writers: copy.writers ?? [],
    definition: { value: copy.value },
  };
  const caller = callerOf(work, run);
  const own = [
    ...(copied ? [new Map([[nameKey(copied.name), copied]])] : []),
    ...[RUN_TABLE, ...named].flatMap((name) => all.get(nameKey(name)) ?? []),
  ];
  return [
    ...own.map((symbols) => ({ holder: run, symbols })),
    ...(caller && counts(caller.run) ? ownAndCallersTables(work, caller, counts) : []),
  ];
}

export function searchOrder(work: Work, user: SymbolUser, counts = (_caller: Run): boolean => true): HeldTable[] {
  const all = tablesOf(work, user.run);
  const common = [user.run.owner, SYSTEM_OWNER].flatMap((owner) => all.get(nameKey(`${owner}/${COMMON_TABLE}`)) ?? []);
  return [...ownAndCallersTables(work, user, counts), ...common.map((symbols) => ({ holder: user.run, symbols }))];
}

function identityOf({ run, name, definition }: SymbolUser): JobIdentity {
  return {
    owner: run.owner,
    network: run.network,
    run: run.run,
    job: name,
    symbolTable: definition.symbolTable ?? run.definition.symbolTable,
  };
}

/** It reads the run's tables now, so it can be used on after the transaction. */
export function scopeOf(work: Work, user: SymbolUser): Scope {
  const { engine, isRehearsal } = work;
  const { run, definition } = user;
  const tables = searchOrder(work, user);
  const caller = callerOf(work, run);
  const circumstances: Circumstances = {
    ...run,
    ...identityOf(user),
    nowMs: work.nowMs,
    jobId: user.id,
    node: user.node ?? definition.node ?? LOCAL_NODE,
    copyValue: definition.copy?.value,
    caller: caller && identityOf(caller),
  };
  const predefined = (name: string): ActiveSymbol | undefined => {
    const value = predefinedValue(name, circumstances);
    const copy = nameKey(name) === "P-MPA" ? definition.copy : undefined;
    const writers = copy?.writers ?? (caller && /^P-C-/i.test(name) ? writersOfText(caller.run) : []);
    return value === undefined ? undefined : { name, values: [value], given: true, writers, raw: copy && !copy.given };
  };
  const budget = work.budgetOf(run, user.id);
  const verdicts = new Map<string, boolean>();
  const isForeignHere = (writers: Writers): boolean =>
    writers.some((writer) =>
      verdicts.getOrInsertComputed(`${writer.owner}/${writer.user}`, () => isForeign(engine.store, [writer], run)),
    );
  const symbols = new Map<string, ActiveSymbol | undefined>();
  const answers = isRehearsal ? work.remember("answers", passingAnswers) : storedAnswers(work.store, run.id);
  const revoked = caller && revokedCaller(work, run);
  const cutOff = revoked ? callChain(work, revoked) : [];
  const stored = (key: string): ActiveSymbol | undefined => {
    const found = tables.flatMap(({ holder, symbols: table }): HeldSymbol[] => {
      const symbol = table.get(key);
      return symbol ? [{ ...symbol, holder }] : [];
    });
    const symbol = activeSymbol(work, run, found, isForeignHere, answers);
    // To pass on to the next table would run the job with a value that nobody has meant for it.
    const refuse = (): never => {
      throw new JclError(`the value of ${symbol?.name} is that of a caller, which may no longer start this network`);
    };
    return symbol && cutOff.some(({ id }) => id === found[0]?.holder.id) ? { ...symbol, admit: refuse } : symbol;
  };
  return {
    sign: activationEscape(definition),
    submissionSign: definition.escapes?.submission,
    dates: datesOf(engine.store, run, budget),
    budget,
    isForeign: isForeignHere,
    answers,
    isRehearsal,
    names: () =>
      new Set([
        ...tables.flatMap((table) => [...table.symbols.values()].map((symbol) => symbol.name)),
        ...PREDEFINED_NAMES,
      ]),
    find: (name) =>
      symbols.getOrInsertComputed(nameKey(name), (key) => (isReserved(name) ? predefined(name) : stored(key))),
  };
}

/**
 * The first has the value; a value set for the run takes the rest from the table that declares the symbol. Another
 * owner's table declares nothing for a foreign value, as `raw` is for the job's owner to say.
 */
function activeSymbol(
  work: Work,
  run: Run,
  found: readonly HeldSymbol[],
  isForeignHere: Scope["isForeign"],
  answers: Answers,
): ActiveSymbol | undefined {
  const [first] = found;
  if (!first) return undefined;
  const { name, given, definition } = first;
  const { owner } = run;
  const { engine } = work;
  const isForeignValue = isForeignHere(first.writers);
  const declared = found.find(
    (one) =>
      one.symbolTable !== RUN_TABLE && isTrustedBy(run, one, (writers) => isForeignValue || isForeignHere(writers)),
  );
  const admit = admission(work, run, first, isForeignValue ? declared : undefined, answers);
  if (isSecret(definition))
    return { name, values: [], given, writers: first.writers, admit, reveal: () => revealSecret(engine, first) };
  const { raw, format } = declared?.definition ?? {};
  // By `raw` the owner makes the value its own.
  const writers = raw && isForeignValue ? [{ owner }] : first.writers;
  const values = valueList(definition.value).map((text) => {
    const date = format === "D" ? conform(text, { format }) : undefined;
    return date && "value" in date ? date.value : text;
  });
  // An empty value of a symbol that is prompted for is none.
  const isUnanswered = (definition.prompt ?? "never") !== "never" && values.every((text) => text === "");
  return {
    name,
    values: isUnanswered ? [] : values,
    given,
    writers,
    raw,
    format,
    admit,
    isDeclared: declared !== undefined,
  };
}

/** Values that a job's definition writes. They count as given at run time only if such a value has gone into them. */
export function writtenAssignments(work: Work, job: SymbolUser, values: SymbolValues = {}): Assignment[] {
  const entries = Object.entries(values);
  if (entries.length === 0) return [];
  const scope = scopeOf(work, job);
  const expander = new Expander(scope, "submission");
  return entries.map(([name, value]) => {
    const expanded = valueList(value).map((text) => fieldPieces(expander, "set", text));
    const pieces = expanded.flat();
    const writers = joinWriters(writersOfText(job.run), writersOfPieces(pieces));
    return { name, values: expanded.map(joinPieces), given: isGiven(pieces, scope), writers };
  });
}

/** Whether a text that is made of these is data, which must not be searched for symbols again. */
export function isGiven(pieces: readonly Piece[], { sign }: Scope): boolean {
  return pieces.some((piece) => piece.givenBy !== undefined || piece.text.includes(sign));
}

/** A text that is not code, with its symbols replaced. A fault in it must not hold up a message, so it then stays as written. */
export function wordsFor(work: Work, user: SymbolUser, template: string): string {
  const text = orJclError(() => fieldText(new Expander(scopeOf(work, user), "submission"), "message", template));
  return text instanceof JclError ? template : text;
}

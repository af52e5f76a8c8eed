import { calendarOf, resolveSchedule } from "../../calendar/resolve-schedule.ts";
import { runDays } from "../../calendar/run-days.ts";
import { Workdays } from "../../calendar/workdays.ts";
import { nameKey, SYSTEM_OWNER } from "../../definitions/base/names.ts";
import { LOCAL_NODE } from "../../definitions/kinds/node.ts";
import { COMMON_TABLE, isSecret, valueList } from "../../definitions/kinds/symbol-table.ts";
import { RUN_TABLE, type StoredSymbol } from "../../store/queries/active-symbols.ts";
import { passingAnswers, storedAnswers } from "../../store/queries/answers.ts";
import { storedCatalog } from "../../store/queries/definitions.ts";
import type { RunJob } from "../../store/queries/jobs.ts";
import type { Run } from "../../store/queries/runs.ts";
import { Expander, joinPieces } from "../../symbols/expand.ts";
import { conform } from "../../symbols/formats.ts";
import { JclError, orJclError } from "../../symbols/jcl-error.ts";
import { activationEscape } from "../../symbols/parse-jcl.ts";
import {
  type Circumstances,
  isReserved,
  type JobIdentity,
  PREDEFINED_NAMES,
  predefinedValue,
} from "../../symbols/predefined.ts";
import type { ActiveSymbol, Dates, Scope } from "../../symbols/scope.ts";
import type { Day } from "../../time/days.ts";
import { callerOf } from "../core/call-tree.ts";
import type { Engine, Work } from "../core/work.ts";
import type { Assignment } from "./master-symbols.ts";
import { type SymbolsByName, type SymbolValues, tablesOf } from "./run-symbols.ts";
import { revealSecret } from "./secrets.ts";

/** A job, or a run as a whole. */
export interface SymbolUser {
  readonly run: Run;
  readonly id?: number;
  readonly name?: string;
  readonly node?: string | null;
  readonly definition: Pick<RunJob, "symbolTable" | "escapes" | "copy" | "node">;
}

/** What is set for the run, the job's table, the network's, and then the same for each calling job. */
function ownAndCallersTables(work: Work, { run, definition }: SymbolUser): SymbolsByName[] {
  const all = tablesOf(work, run);
  const named = [definition.symbolTable, run.definition.symbolTable].flatMap((name) =>
    name ? `${run.owner}/${name}` : [],
  );
  const { copy } = definition;
  const copied = copy && {
    symbolTable: RUN_TABLE,
    name: copy.symbol,
    given: copy.given,
    definition: { value: copy.value },
  };
  const caller = callerOf(work, run);
  return [
    ...(copied ? [new Map([[nameKey(copied.name), copied]])] : []),
    ...[RUN_TABLE, ...named].flatMap((name) => all.get(nameKey(name)) ?? []),
    ...(caller ? ownAndCallersTables(work, caller) : []),
  ];
}

export function searchOrder(work: Work, user: SymbolUser): SymbolsByName[] {
  const all = tablesOf(work, user.run);
  const common = [user.run.owner, SYSTEM_OWNER].flatMap((owner) => all.get(nameKey(`${owner}/${COMMON_TABLE}`)) ?? []);
  return [...ownAndCallersTables(work, user), ...common];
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
    return value === undefined
      ? undefined
      : { name, values: [value], given: true, raw: nameKey(name) === "P-MPA" && !definition.copy?.given };
  };
  return {
    sign: activationEscape(definition),
    submissionSign: definition.escapes?.submission,
    dates: datesOf(engine, run),
    answers: isRehearsal ? work.remember("answers", passingAnswers) : storedAnswers(work.store, run.id),
    isRehearsal,
    names: () =>
      new Set([...tables.flatMap((table) => [...table.values()].map((symbol) => symbol.name)), ...PREDEFINED_NAMES]),
    find: (name) =>
      isReserved(name)
        ? predefined(name)
        : activeSymbol(
            engine,
            tables.flatMap((table) => table.get(nameKey(name)) ?? []),
          ),
  };
}

/** The first has the value; a value set for the run takes the rest from the table that declares the symbol. */
function activeSymbol(engine: Engine, found: readonly StoredSymbol[]): ActiveSymbol | undefined {
  const [first] = found;
  if (!first) return undefined;
  const { name, given, definition } = first;
  if (isSecret(definition)) return { name, values: [], given, reveal: () => revealSecret(engine, first) };
  const { raw, format } = found.find((symbol) => symbol.symbolTable !== RUN_TABLE)?.definition ?? {};
  const values = valueList(definition.value).map((text) => {
    const date = format === "D" ? conform(text, { format }) : undefined;
    return date && "value" in date ? date.value : text;
  });
  // An empty value of a symbol that is prompted for is none.
  const isUnanswered = (definition.prompt ?? "never") !== "never" && values.every((text) => text === "");
  return { name, values: isUnanswered ? [] : values, given, raw, format };
}

function datesOf({ store }: Engine, { date, owner, definition }: Run): Dates {
  let isScheduleDay: ((day: Day) => boolean) | undefined;
  return {
    today: date,
    workdays(address) {
      const [name, library = owner] = address?.split("/").reverse() ?? [];
      const user = name ? { owner: library, calendar: name } : definition;
      const calendar = calendarOf(storedCatalog(store), user);
      if (user.calendar && !calendar) throw new JclError(`calendar ${user.calendar} is not defined`);
      return new Workdays(calendar);
    },
    isScheduleDay(day) {
      if (!isScheduleDay) {
        const resolved = definition.schedule && resolveSchedule(storedCatalog(store), definition, definition.schedule);
        if (!resolved) throw new JclError("the network has no schedule to count days of");
        isScheduleDay = runDays(resolved.schedule, new Workdays(resolved.calendar));
      }
      return isScheduleDay(day);
    },
  };
}

/** Values that a definition writes. They count as given at run time only if such a value has gone into them. */
export function writtenAssignments(scope: Scope, values: SymbolValues = {}): Assignment[] {
  const expander = new Expander(scope, "submission");
  return Object.entries(values).map(([name, value]) => {
    const expanded = valueList(value).map((text) => expander.pieces(text));
    const given = expanded.flat().some((piece) => piece.givenBy !== undefined || piece.text.includes(scope.sign));
    return { name, values: expanded.map(joinPieces), given };
  });
}

/** A text that is not code, with its symbols replaced. A fault in it must not hold up a message, so it then stays as written. */
export function wordsFor(work: Work, user: SymbolUser, template: string): string {
  const text = orJclError(() => new Expander(scopeOf(work, user), "submission").text(template));
  return text instanceof JclError ? template : text;
}

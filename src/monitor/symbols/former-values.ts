import { nameKey, sameName } from "../../definitions/base/names.ts";
import type { Place } from "../../definitions/kinds/node.ts";
import type { SymbolDefinition, SymbolTable } from "../../definitions/kinds/symbol-table.ts";
import { isSecret, symbolsOf, valueList } from "../../definitions/kinds/symbol-table.ts";
import { message } from "../../messages/message.ts";
import type { Launch } from "../../nodes/node.ts";
import { updateRow } from "../../store/engine/query.ts";
import { dropAnswers } from "../../store/queries/answers.ts";
import { attemptsOfJob } from "../../store/queries/attempts.ts";
import { authorOf, findDefinition } from "../../store/queries/definitions.ts";
import type { Exposure } from "../../store/queries/exposures.ts";
import {
  anyExposureUnderWay,
  deleteExposure,
  exposuresOfEndedRuns,
  firstTextExposure,
  noteExposures,
  replaceLaunch,
  replaceLogTexts,
  revisionsOfTable,
  saveExposure,
  textsOfRun,
} from "../../store/queries/exposures.ts";
import type { Run } from "../../store/queries/runs.ts";
import { findRun, namesOfRun } from "../../store/queries/runs.ts";
import type { StoredSymbol } from "../../store/queries/symbols.ts";
import { activeSymbolsOf, RUN_TABLE, reviseActiveSymbols } from "../../store/queries/symbols.ts";
import { Expander } from "../../symbols/expand.ts";
import { JclError, orJclError } from "../../symbols/jcl-error.ts";
import { maskText } from "../../symbols/mask.ts";
import { joinPieces } from "../../symbols/piece.ts";
import { launchOfAttempt } from "../core/attempt.ts";
import type { ActiveJob } from "../core/job.ts";
import { allJobs, updateJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { crossingProblem } from "../rights/authority.ts";
import { clearTextsOfRemovedRuns, formerValues, MAX_FORMER_VALUES, noteTextExposures } from "./former-texts.ts";
import { scopeOf } from "./job-scope.ts";
import { masterSymbols } from "./master-symbols.ts";
import { changedSymbolsOf } from "./run-symbols.ts";

/* When a plain symbol becomes secret, its earlier values are sealed or blanked wherever they are kept. */

const RUNS_PER_CYCLE = 20;

function sealed({ engine }: Work, { raw: _, ...symbol }: SymbolDefinition): SymbolDefinition {
  return { ...symbol, secret: true, value: valueList(symbol.value).map((text) => text && engine.vault.seal(text)) };
}

/** Before the table is stored. Returns what the person who stores it should know. */
export function retractPlainValues(work: Work, table: SymbolTable): string[] {
  const { store } = work;
  const { owner } = table;
  const secrets = new Set(symbolsOf(table).flatMap(([name, symbol]) => (isSecret(symbol) ? nameKey(name) : [])));
  if (secrets.size === 0 || table.version) return [];
  const found = new Map<string, string[]>();
  const note = (name: string, { value }: SymbolDefinition): void =>
    void found.getOrInsert(nameKey(name), []).push(...valueList(value));
  for (const { id, body } of revisionsOfTable(store, table)) {
    const old = JSON.parse(body ?? "") as SymbolTable;
    const plain = symbolsOf(old).filter(([name, symbol]) => secrets.has(nameKey(name)) && !isSecret(symbol));
    if (plain.length === 0) continue;
    for (const [name, symbol] of plain) note(name, symbol);
    const symbols = {
      ...old.symbols,
      ...Object.fromEntries(plain.map(([name, symbol]) => [name, sealed(work, symbol)])),
    };
    updateRow(store, "revisions", id, { body: JSON.stringify({ ...old, symbols }) });
  }
  // A name that the table has not had may have been given to its runs.
  const newSecrets = new Set(findDefinition(store, table) ? secrets : []);
  for (const { name, definition } of masterSymbols(work, owner, table.name))
    if (isSecret(definition)) newSecrets.delete(nameKey(name));
    else if (secrets.has(nameKey(name))) note(name, definition);

  const symbolTable = `${owner}/${table.name}`;
  return [...new Set([...found.keys(), ...newSecrets])].flatMap((name) => {
    const { code, text } = message("symbolSet", { symbol: `${name} of ${symbolTable}`, value: "" });
    const wasGiven = noteExposures(store, { symbolTable, name }) > 0;
    const values = found.get(name) ?? [];
    if (!wasGiven && !found.has(name)) return [];
    replaceLogTexts(store, { code, start: text, text: `${text}a secret` });
    noteTextExposures(work, owner, name, values);
    const rest = anyExposureUnderWay(store, { symbolTable, name }) ? ", and from the runs under way when they end" : "";
    return `${name} was not secret before. Its value is removed from the history and from ended runs${rest}; earlier backups and exports, the files of those runs on their nodes, and master symbols and job variables that it was copied to still hold it, so change it`;
  });
}

export function hasExposures({ store }: Work): boolean {
  return exposuresOfEndedRuns(store, { limit: 1 }).length > 0 || firstTextExposure(store) !== undefined;
}

/** A run under way keeps its own copy as it is. */
export function clearExposures(work: Work): void {
  for (const exposure of exposuresOfEndedRuns(work.store, { limit: RUNS_PER_CYCLE })) {
    deleteExposure(work.store, exposure);
    work.contain(namesOfRun(work.store, { id: exposure.runId }) ?? {}, () =>
      clearRun(work, work.run(exposure.runId), exposure),
    );
  }
  clearTextsOfRemovedRuns(work);
}

function clearRun(work: Work, run: Run, { symbolTable, name, inherited }: Exposure): void {
  const { store, engine } = work;
  const plain = activeSymbolsOf(store, run.id).filter(({ definition }) => !isSecret(definition));
  const isOwn = (one: Pick<StoredSymbol, "name" | "symbolTable">): boolean =>
    sameName(one.name, name) && (one.symbolTable === RUN_TABLE || sameName(one.symbolTable, symbolTable));
  const scope = scopeOf(work, { run, definition: run.definition });
  const expanded = plain.some(isOwn) ? orJclError(() => new Expander(scope).values(name).map(joinPieces)) : [];
  const values = [
    ...(JSON.parse(inherited ?? "[]") as string[]).map((one) => engine.vault.open(one)),
    ...plain.filter(isOwn).flatMap(({ definition }) => valueList(definition.value)),
    ...(expanded instanceof JclError ? [] : expanded),
  ]
    .filter(Boolean)
    .slice(0, MAX_FORMER_VALUES);
  const { hidden, telling, blank } = formerValues(name, values);
  const seals = [...new Set(values)].map((text) => engine.vault.seal(text));

  reviseActiveSymbols(store, run.id, ({ definition, ...one }) => {
    const isDerived =
      one.symbolTable === RUN_TABLE && valueList(definition.value).some((text) => maskText(text, telling) !== text);
    return !isSecret(definition) && (isOwn(one) || isDerived) ? sealed(work, definition) : definition;
  });
  changedSymbolsOf(work, run, [name]);
  dropAnswers(store, run.id, (text) => maskText(text, telling) !== text);
  for (const job of allJobs(work, run)) clearJob(work, job, hidden, telling, seals);
  for (const table of ["log", "mail"] as const) {
    for (const { id, text } of textsOfRun[table](store, run)) {
      const masked = blank(text);
      if (masked !== text) updateRow(store, table, id, { text: masked });
      const next = table === "log" ? runActivatedIn(work, text) : undefined;
      if (next && next.id > run.id && mayClear(work, symbolTable, next))
        saveExposure(store, { runId: next.id, symbolTable, name, inherited: JSON.stringify(seals) });
    }
  }
  if (plain.some(isOwn)) work.log(message("secretCleared", { symbol: name }), run);
}

/** JCL that held the value is dropped, so that a rerun generates it anew and never runs it with blanks. */
function clearJob(
  work: Work,
  job: ActiveJob,
  hidden: readonly string[],
  telling: readonly string[],
  seals: readonly string[],
): void {
  const mask = (text: string): string => maskText(text, hidden);
  const note = maskText(job.message, telling);
  if (note !== job.message || mask(job.jcl ?? "") !== (job.jcl ?? ""))
    updateJob(work, job, {
      message: note,
      ...(mask(job.jcl ?? "") !== (job.jcl ?? "") && { jcl: null, clearedJcl: null, generated: 0 }),
    });
  const { copy } = job.definition;
  if (copy && (hidden.includes(copy.value) || maskText(copy.value, telling) !== copy.value))
    updateJob(work, job, {
      definition: { ...job.definition, copy: { ...copy, value: "", isRemoved: true } },
      jcl: null,
      generated: 0,
    });
  const maskPlace = (place: Place): Place => ({ ...place, file: mask(place.file) });
  for (const attempt of attemptsOfJob(work.store, { jobId: job.id })) {
    const launch = launchOfAttempt(attempt);
    const env = Object.entries(launch.env).map(([key, text]) => [key, key.startsWith("JOBNET_") ? text : mask(text)]);
    const masked: Launch = {
      ...launch,
      script: mask(launch.script),
      data: launch.data && mask(launch.data),
      cwd: launch.cwd && mask(launch.cwd),
      transfer: launch.transfer && { from: maskPlace(launch.transfer.from), to: maskPlace(launch.transfer.to) },
      arguments: launch.arguments?.map(mask),
      env: Object.fromEntries(env),
      sealedSecrets: [...(launch.sealedSecrets ?? []), ...seals],
    };
    replaceLaunch(work.store, {
      ...attempt,
      launch: JSON.stringify(masked),
      reason: attempt.reason && maskText(attempt.reason, telling),
    });
  }
}

/** Else a table's author could choose which text vanishes from the runs of any owner. */
function mayClear({ store }: Work, symbolTable: string, run: Run): boolean {
  const [owner = "", name = ""] = symbolTable.split("/");
  const table = { kind: "symbols", owner, name } as const;
  const author = findDefinition(store, table) ? authorOf(store, table) : "";
  return !crossingProblem(store, { owner, author }, { act: "start", owner: run.owner, network: run.network });
}

/** A run hands its values to those that it calls or activates, and only its log knows all of them. */
function runActivatedIn({ store }: Work, entry: string): Run | undefined {
  const start = message("actionActivated", { run: "" }).text;
  const [owner = "", network = "", run] = entry.startsWith(start) ? entry.slice(start.length).split("/") : [];
  return Number(run) > 0 ? findRun(store, { owner, network }, Number(run)) : undefined;
}

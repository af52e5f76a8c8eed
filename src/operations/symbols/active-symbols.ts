import { z } from "zod";
import { formatAddress, isPattern, matchesPattern, nameKey } from "../../definitions/base/names.ts";
import { fields, name, namePattern } from "../../definitions/base/values.ts";
import { isSecret, symbolName } from "../../definitions/kinds/symbol-table.ts";
import { message } from "../../messages/message.ts";
import { invalid, notFound } from "../../messages/refusal.ts";
import { promptForSymbols } from "../../monitor/activation/run-prompts.ts";
import { callChain, callerOf } from "../../monitor/core/call-tree.ts";
import { reaches } from "../../monitor/rights/actor.ts";
import { writersOfActor } from "../../monitor/rights/writers.ts";
import { resolving } from "../../monitor/routines/supply-values.ts";
import { scopeOf, searchOrder } from "../../monitor/symbols/job-scope.ts";
import { changedSymbolsOf, declarationOf, givenAssignments, setRunSymbols } from "../../monitor/symbols/run-symbols.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { StoredSymbol } from "../../store/queries/symbols.ts";
import { deleteRunValue, RUN_TABLE } from "../../store/queries/symbols.ts";
import { Expander } from "../../symbols/expand.ts";
import { JclError, keepJclError, orJclError } from "../../symbols/jcl-error.ts";
import { joinPieces, writersOfPieces } from "../../symbols/piece.ts";
import { isReserved } from "../../symbols/predefined.ts";
import { requireJob, requireRun, runAddress } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { runOfRoutine } from "../runs/runs.ts";
import { assignments, checkEntered, symbolView, symbolViewSchema } from "./prompts.ts";

export const listActiveSymbols = operation({
  summary: "The symbols that a run, or one of its jobs, sees, with the symbols in their values replaced",
  input: fields({
    ...runAddress,
    job: name.optional(),
    name: namePattern.default("*").describe("A predefined one is listed only by its name."),
  }),
  output: z.object({ symbols: z.array(symbolViewSchema) }),
  async run({ monitor, actor }, input) {
    const work = monitor.view();
    const run = requireRun(work, actor, input);
    const job = input.job ? requireJob(work, actor, { ...input, job: input.job }) : undefined;
    const user = job ?? { run, definition: run.definition };
    const scope = scopeOf(work, user);
    const seen = new Map<string, StoredSymbol>();
    // A routine of the run works with all that the run has. A person sees a caller's symbols only with the caller.
    const isSeen = (one: Run): boolean =>
      runOfRoutine(work, actor)?.id === run.id || reaches(actor, one.owner, one.network);
    const caller = /^P-C-/i.test(input.name) ? callerOf(work, run)?.run : undefined;
    const predefined = isReserved(input.name) && (!caller || isSeen(caller)) ? scope.find(input.name) : undefined;
    if (predefined)
      seen.set("", {
        symbolTable: RUN_TABLE,
        name: nameKey(input.name),
        given: true,
        writers: predefined.writers,
        definition: { value: [...predefined.values] },
      });
    for (const table of predefined ? [] : searchOrder(work, user, isSeen)) {
      for (const [key, symbol] of table.symbols) if (matchesPattern(key, input.name)) seen.getOrInsert(key, symbol);
    }
    const symbols: z.output<typeof symbolViewSchema>[] = [];
    for (const symbol of seen.values()) {
      const values = () => new Expander(scope).values(symbol.name);
      let resolved = orJclError(values);
      // A routine acts on what it reads, so it gets no value that a script would be refused.
      const isGuarded =
        actor.caller &&
        actor.caller.callPlace !== "symbol-check" &&
        scope.find(symbol.name)?.admit &&
        !isSecret(symbol.definition);
      if (isGuarded && job && resolved instanceof JclError && resolved.need?.kind === "check")
        resolved = await resolving(monitor, job, scope, values).catch(keepJclError);
      if (isGuarded && resolved instanceof JclError) {
        if (isPattern(input.name)) continue;
        throw invalid(resolved.message);
      }
      const pieces = resolved instanceof JclError ? undefined : resolved;
      actor.caller?.read.push(...(pieces ? writersOfPieces(pieces.flat()) : symbol.writers));
      symbols.push({ ...symbolView(symbol), ...(pieces && { values: pieces.map(joinPieces) }) });
    }
    return { symbols };
  },
});

export const setActiveSymbols = operation({
  summary: "Set symbols of a run. JCL that is generated already does not change",
  input: fields({ ...runAddress, symbols: assignments }),
  output: doneSchema,
  async run(context, input) {
    const { monitor, actor } = context;
    const view = monitor.view();
    const seen = requireRun(view, actor, input);
    const address = { owner: seen.owner, network: seen.network, run: seen.run };
    await checkEntered(context, input.symbols, (symbol) => declarationOf(view, seen, symbol), address);
    return monitor.transact(actor.name, (work) => {
      const run = requireRun(work, actor, address);
      const values = givenAssignments(input.symbols, writersOfActor(work.store, actor, run));
      const cause = runOfRoutine(work, actor);
      const isOwnWork =
        cause !== undefined &&
        callChain(work, cause).some(({ id }) => id === run.id) &&
        /^(job|end-of-job)/.test(actor.caller?.callPlace ?? "");
      setRunSymbols(work, run, values, "request", isOwnWork);
      if (run.awaits === "symbols") promptForSymbols(work, run);
      return message("symbolsSet", { symbols: Object.keys(input.symbols).join(", ") });
    });
  },
});

export const resetActiveSymbol = operation({
  summary: "Remove a value that was set for a run, so that its tables' counts again",
  input: fields({ ...runAddress, name: symbolName }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const run = requireRun(work, actor, input);
      if (deleteRunValue(work.store, { runId: run.id, name: input.name }) === 0) {
        throw notFound(`A value of ${input.name} set for ${formatAddress(run)}`);
      }
      changedSymbolsOf(work, run, [input.name]);
      return done(work, message("symbolReset", { symbol: input.name }), run);
    }),
});

import { createHash } from "node:crypto";
import { sameName } from "../../definitions/base/names.ts";
import type { Run } from "../../store/queries/runs.ts";
import type { StoredSymbol } from "../../store/queries/symbols.ts";
import { RUN_TABLE } from "../../store/queries/symbols.ts";
import { conform } from "../../symbols/formats.ts";
import { JclError, missingValueKey } from "../../symbols/jcl-error.ts";
import type { ActiveSymbol, Answers } from "../../symbols/scope.ts";
import { callChain } from "../core/call-tree.ts";
import type { Work } from "../core/work.ts";
import { crossingProblem } from "../rights/authority.ts";
import { declarationOf } from "./run-symbols.ts";

/*
 * What a person enters is held to its declaration at once. What another run hands in, by `set` or as a caller, is held to
 * it when it is used. A value of `set` names, as its own `check`, the routine that has yet to accept it.
 */

/** A symbol, and the run that has it: the job's own, or a caller. */
export interface HeldSymbol extends StoredSymbol {
  readonly holder: Run;
}

/** The first of the run's callers, from the inside, that may no longer start what it has called. */
export function revokedCaller(work: Work, run: Run): Run | undefined {
  return callChain(work, run).find((caller, index, chain) => {
    const called = chain[index - 1];
    return (
      called && crossingProblem(work.store, caller, { act: "start", owner: called.owner, network: called.network })
    );
  });
}

export function awaitsCheck({ symbolTable, definition }: StoredSymbol): boolean {
  return symbolTable === RUN_TABLE && definition.check !== undefined;
}

/** Whether the value has been held to this declaration already. Two jobs of a run may declare a symbol differently. */
function hasMet(work: Work, run: Run, { holder, symbolTable, name }: HeldSymbol, declared: StoredSymbol): boolean {
  const metIn = symbolTable === RUN_TABLE ? declarationOf(work, holder, name)?.symbolTable : symbolTable;
  return sameName(holder.owner, run.owner) && metIn === declared.symbolTable;
}

/** `declared` is the declaration that a foreign value has to meet. A forecast asks no routine. */
export function admission(
  work: Work,
  run: Run,
  first: HeldSymbol,
  declared: StoredSymbol | undefined,
  answers: Answers,
): ActiveSymbol["admit"] {
  const unmet = declared && !hasMet(work, run, first, declared) ? declared.definition : undefined;
  if (!unmet && !awaitsCheck(first)) return undefined;
  const { name } = first;
  const routines = work.engine.observer ? [] : [unmet?.check, awaitsCheck(first) ? first.definition.check : undefined];
  const refusal = (reason: string): JclError => new JclError(`the value that ${name} was given ${reason}`);
  return (text) => {
    const conformed = conform(text, unmet ?? {});
    if ("problem" in conformed) throw refusal(conformed.problem);
    const { value } = conformed;
    for (const routine of routines.filter((one) => one !== undefined)) {
      const digest = createHash("sha256").update(value).digest("hex");
      const need = {
        kind: "check",
        name,
        routine,
        symbolTable: declared?.symbolTable,
        value,
        digest,
        writers: first.writers,
      } as const;
      const answer = answers.get(missingValueKey(need));
      if (!answer) throw new JclError(`the value of ${name} has not passed its check`, undefined, need);
      if (answer.values.length > 0) throw refusal(`is refused by its check, ${answer.values[0]}`);
    }
    return value;
  };
}

import { RUN_TABLE } from "../../store/queries/symbols.ts";
import { Expander } from "../../symbols/expand.ts";
import { JclError, keepJclError, orJclError } from "../../symbols/jcl-error.ts";
import { joinPieces } from "../../symbols/piece.ts";
import type { Scope } from "../../symbols/scope.ts";
import { callChain } from "../core/call-tree.ts";
import type { WaitingJob } from "../core/job.ts";
import { recheckJob } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";
import { endJob } from "../ending/end-job.ts";
import { offload } from "../ending/with-job.ts";
import { jclVerdict } from "../jcl/job-jcl.ts";
import { resolving } from "../routines/supply-values.ts";
import { awaitsCheck } from "../symbols/handed-values.ts";
import { scopeOf } from "../symbols/job-scope.ts";
import { setRunSymbols, tablesOf } from "../symbols/run-symbols.ts";

const valuesOf = (scope: Scope, name: string): string[] | JclError =>
  orJclError(() => new Expander(scope, "environment").values(name).map(joinPieces));

/**
 * Has the `check` routines asked about the values that other runs have handed in, before an input or an action needs
 * them. Returns whether that is done; if not, the job is in `step`, or has ended.
 */
export function areValuesChecked(work: Work, job: WaitingJob, step: "probing" | "confirming"): boolean {
  const { run } = job;
  if (run.callerRunId === null && run.origin !== "action" && !job.definition.symbolTable) return true;
  const checked = work.remember(`checked symbols ${run.id}`, () =>
    callChain(work, run)
      .flatMap((one) => [...tablesOf(work, one).values()].flatMap((table) => [...table.values()]))
      .flatMap(({ name, definition }) => (definition.check ? name : [])),
  );
  if (checked.length === 0) return true;
  const scope = scopeOf(work, job);
  const requireAnswers = (): void => {
    for (const name of checked) {
      const values = scope.find(name)?.admit && valuesOf(scope, name);
      if (values instanceof JclError && values.need?.kind === "check") throw values;
    }
  };
  if (orJclError(requireAnswers) === undefined) return acceptSetValues(work, job);
  offload(
    work,
    job,
    step,
    () => resolving(work.engine, job, scope, requireAnswers).catch(keepJclError),
    (later, current, error) => (error ? endJob(later, current, jclVerdict(error)) : recheckJob(later, current)),
  );
  return false;
}

/** A value of `set` is written back only now. One that is refused stops each job of the run, as it would an activation. */
function acceptSetValues(work: Work, job: WaitingJob): boolean {
  const { run } = job;
  for (const symbol of [...(tablesOf(work, run).get(RUN_TABLE)?.values() ?? [])].filter(awaitsCheck)) {
    const values = valuesOf(scopeOf(work, { ...job, definition: { ...job.definition, copy: undefined } }), symbol.name);
    const problem =
      values instanceof JclError
        ? values.message
        : work.attempt(() => setRunSymbols(work, run, [{ ...symbol, values }], "activation"));
    if (problem === undefined) continue;
    endJob(work, job, jclVerdict(new JclError(problem)));
    return false;
  }
  return true;
}

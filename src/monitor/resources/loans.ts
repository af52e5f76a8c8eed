import { updateRow } from "../../store/engine/query.ts";
import type { Allocation } from "../../store/queries/resources.ts";
import { takenOfResource } from "../../store/queries/resources.ts";
import { anyRunCalledFrom } from "../../store/queries/runs.ts";
import { callChain } from "../core/call-tree.ts";
import { EVERY_RESOURCE, type Work } from "../core/work.ts";

/*
 * A sub-network or recovery may use what its callers hold: for their runs, or for the calling jobs. Each unit is lent
 * to one holder at a time, the nearest lender's first, and counts once.
 */

export type Holding = Pick<Allocation, "runId" | "job" | "hold" | "amount">;

/** Those of the holdings that a run may borrow from, the nearest first. */
function lendersTo(work: Work, runId: number | null, byRun: ReadonlyMap<number | null, readonly Holding[]>): Holding[] {
  return (runId === null ? [] : callChain(work, work.run(runId))).flatMap(({ callerRunId, callerJob }) => {
    const held = (callerRunId !== null && byRun.get(callerRunId)) || [];
    return [
      ...held.filter((one) => one.hold === "job" && one.job === callerJob),
      ...held.filter((one) => one.hold !== "job"),
    ];
  });
}

/** For holdings of one resource: what each borrows, and what a run could borrow besides. */
export function lend(
  work: Work,
  holdings: readonly Holding[],
): { borrowed: number[]; spareFor(runId: number): number } {
  const byRun = Map.groupBy(holdings, (one) => one.runId);
  const unlent = new Map(holdings.map((one) => [one, one.amount]));
  const borrowed = holdings.map(({ runId, amount }) => {
    let lacking = amount;
    for (const lender of lendersTo(work, runId, byRun)) {
      const part = Math.min(lacking, unlent.get(lender) ?? 0);
      unlent.set(lender, (unlent.get(lender) ?? 0) - part);
      lacking -= part;
    }
    return amount - lacking;
  });
  return {
    borrowed,
    spareFor: (runId) => lendersTo(work, runId, byRun).reduce((sum, one) => sum + (unlent.get(one) ?? 0), 0),
  };
}

/** How much of a resource these holdings use together. */
export function netAmount(work: Work, holdings: readonly Holding[]): number {
  const { borrowed } = lend(work, holdings);
  return holdings.reduce((sum, { amount }, index) => sum + amount - (borrowed[index] ?? 0), 0);
}

/** After a run has taken or released some of a resource. */
export function reviseLoans(work: Work, resource: string, runId: number | null): void {
  const { store } = work;
  if (runId === null || (work.run(runId).callerRunId === null && !anyRunCalledFrom(store, { runId }))) return;
  const holdings = takenOfResource(store, { resource });
  const { borrowed } = lend(work, holdings);
  for (const [index, one] of holdings.entries()) {
    if (one.borrowed === borrowed[index]) continue;
    updateRow(store, "allocations", one.id, { borrowed: borrowed[index] ?? 0 });
    if (!one.shortTerm) work.changedResources.add(EVERY_RESOURCE);
  }
}

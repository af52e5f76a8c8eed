import { updateRow } from "../../store/engine/query.ts";
import type { Allocation } from "../../store/queries/resources.ts";
import { anyTakenByCalledRun, takenOfResource } from "../../store/queries/resources.ts";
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

/** What is left to lend of some holdings of one resource, once each has borrowed what it can. */
export class Loans {
  readonly borrowed: readonly number[];
  private readonly byRun: ReadonlyMap<number | null, readonly Holding[]>;
  private readonly unlent: Map<Holding, number>;

  constructor(
    private readonly work: Work,
    holdings: readonly Holding[],
  ) {
    this.byRun = Map.groupBy(holdings, (one) => one.runId);
    this.unlent = new Map(holdings.map((one) => [one, one.amount]));
    this.borrowed = holdings.map(({ runId, amount }) => this.lend(runId, amount));
  }

  unlentOf(holdings: readonly Holding[]): number {
    return holdings.reduce((sum, one) => sum + (this.unlent.get(one) ?? 0), 0);
  }

  spareFor(runId: number): number {
    return this.unlentOf(lendersTo(this.work, runId, this.byRun));
  }

  /** Returns how much of the amount the run gets. */
  lend(runId: number | null, amount: number): number {
    let lacking = amount;
    for (const lender of lendersTo(this.work, runId, this.byRun)) {
      const part = Math.min(lacking, this.unlentOf([lender]));
      this.unlent.set(lender, this.unlentOf([lender]) - part);
      lacking -= part;
    }
    return amount - lacking;
  }
}

/** How much of a resource these holdings use together. */
export function netAmount(work: Work, holdings: readonly Holding[]): number {
  const { borrowed } = new Loans(work, holdings);
  return holdings.reduce((sum, { amount }, index) => sum + amount - (borrowed[index] ?? 0), 0);
}

/** After a run has taken or released some of a resource. */
export function reviseLoans(work: Work, resource: string, runId: number | null): void {
  const { store } = work;
  if (runId === null || (work.run(runId).callerRunId === null && !anyRunCalledFrom(store, { runId }))) return;
  if (!anyTakenByCalledRun(store, { resource })) return;
  const holdings = takenOfResource(store, { resource });
  const { borrowed } = new Loans(work, holdings);
  for (const [index, one] of holdings.entries()) {
    if (one.borrowed === borrowed[index]) continue;
    updateRow(store, "allocations", one.id, { borrowed: borrowed[index] ?? 0 });
    if (!one.shortTerm) work.changedResources.add(EVERY_RESOURCE);
  }
}

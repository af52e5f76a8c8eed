import type { NetworkName } from "../../conditions/condition-name.ts";
import { nameKey } from "../../definitions/base/names.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { insertRow } from "../../store/engine/query.ts";
import type { Run } from "../../store/queries/runs.ts";
import { addToChain, deleteChainIfUnused } from "../../store/queries/runs.ts";
import { updateRun } from "../core/job-rows.ts";
import type { Work } from "../core/work.ts";

/*
 * A chain is all that one event sets off: a start, a cycle, or a person's action. Networks that activate each other
 * would otherwise fill the disk, by their depth or by their number.
 */

const MAX_GENERATIONS = 1000;
const MOST = { repeats: 1000, runs: 100_000, jobs: 1_000_000 };
const COUNTED = {
  repeats: "runs of networks that had led to them",
  runs: "runs",
  jobs: "jobs",
};

export interface Target extends NetworkName {
  readonly onlyJob?: string | undefined;
}

const keyOf = ({ owner, network, onlyJob }: Target): string =>
  nameKey(`${owner}/${network}${onlyJob ? `/${onlyJob}` : ""}`);

function lineageOf(run: Run): string[] {
  const keys = JSON.parse(run.lineage) as string[];
  return keys.length > 0 ? keys : [keyOf(run)];
}

/** Adds to the counts of the run's chain. Returns why that is too much, if it is; the caller then undoes it. */
export function chargeChain(work: Work, run: Run, more: typeof MOST): string | undefined {
  const id = work.run(run.id).chainId ?? insertRow(work.store, "chains", { runs: 0 });
  if (id !== run.chainId) updateRun(work, run, { chainId: id });
  const sums = addToChain(work.store, { id, ...more });
  const excess = (["repeats", "runs", "jobs"] as const).find(
    (count) => more[count] > 0 && (sums?.[count] ?? 0) > MOST[count],
  );
  return excess && `one event has set off ${MOST[excess]} ${COUNTED[excess]}`;
}

/** Counts a run, or a repetition of jobs, that `cause` sets off. Returns its place in the chain, or refuses. */
export function extendChain(
  work: Work,
  cause: Run,
  target: Target,
  jobs: number,
): Pick<Run, "generation" | "chainId" | "lineage"> {
  const [lineage, key] = [lineageOf(cause), keyOf(target)];
  const isRepeat = lineage.includes(key);
  const excess =
    cause.generation >= MAX_GENERATIONS
      ? `${MAX_GENERATIONS} runs have activated one another in a row`
      : chargeChain(work, cause, { repeats: Number(isRepeat), runs: 1, jobs });
  if (excess) throw new Refusal("conflict", message("chainTooLong", { reason: excess }));
  return {
    generation: cause.generation + 1,
    chainId: cause.chainId,
    lineage: JSON.stringify(isRepeat ? lineage : [...lineage, key]),
  };
}

/** What the run sets off from now on is counted afresh. */
export function beginNewChain(work: Work, run: Run): void {
  const { chainId: id } = work.run(run.id);
  if (id === null) return;
  updateRun(work, run, { chainId: null, generation: 0, lineage: "[]" });
  deleteChainIfUnused(work.store, { id });
}

import { NO_RUN } from "../../definitions/base/condition-reference.ts";
import { formatAddress, nameKey } from "../../definitions/base/names.ts";
import { message } from "../../messages/message.ts";
import { Refusal } from "../../messages/refusal.ts";
import { updateRow } from "../../store/engine/query.ts";
import { anyConditionOfRun } from "../../store/queries/conditions.ts";
import { wakeTopicsBetween } from "../../store/queries/jobs.ts";
import type { NetworkRow } from "../../store/queries/networks.ts";
import { findNetworkRow } from "../../store/queries/networks.ts";
import type { Run } from "../../store/queries/runs.ts";
import { findRun } from "../../store/queries/runs.ts";
import type { Work } from "../core/work.ts";

/* A network keeps the order in which its run numbers were given, so that clean-up cannot change what RUN-2 means. */

/** The first one may be empty: it then only says where the record begins. */
type Stretch = [first: number, last: number];

/** No reference reaches further back than RUN-9999. */
const MAX_STRETCHES = 10_000;

const stretchesOf = (row: NetworkRow | undefined): Stretch[] => JSON.parse(row?.numbering ?? "[]") as Stretch[];
const positionOf = (stretches: readonly Stretch[], run: number): number =>
  stretches.findLastIndex(([first, last]) => first <= run && run <= last);

/** A number is in use while its run, or any condition of that run, is kept. */
export function takeRunNumber({ store, settings }: Work, row: NetworkRow, wanted: number | undefined): number {
  const { maxRunNumber: most } = settings;
  const { owner, network } = row;
  for (let tries = 0, run = wanted ? wanted - 1 : (row.nextRunAfter ?? row.lastRun); tries < most; tries++) {
    run = run >= most ? 1 : run + 1;
    if (findRun(store, row, run) || anyConditionOfRun(store, { owner, network, run })) continue;
    const stretches = stretchesOf(row);
    const latest = stretches.at(-1);
    if (latest?.[1] === run - 1) latest[1] = run;
    else stretches.push([run, run]);
    updateRow(store, "networks", row.id, {
      lastRun: run,
      nextRunAfter: null,
      numbering: JSON.stringify(stretches.slice(-MAX_STRETCHES)),
    });
    return run;
  }
  throw new Refusal("conflict", message("noRunNumber", { most, network: formatAddress({ owner, network }) }));
}

/** The number of the run that was activated `back` runs before this one. Beyond what is recorded, it counts down. */
export function earlierRunNumber({ store }: Work, run: Run, back: number): number {
  const stretches = stretchesOf(findNetworkRow(store, run));
  let [position, number, left] = [positionOf(stretches, run.run), run.run, back];
  for (; position > 0; position--) {
    const [first = number] = stretches[position] ?? [];
    if (number - left >= first) return number - left;
    left -= number - first + 1;
    number = stretches[position - 1]?.[1] ?? NO_RUN;
  }
  const [oldest = NO_RUN] = stretches[0] ?? [];
  const counted = Math.max(NO_RUN, number - left);
  // A number before the record that a later run has, or one that was withdrawn, is no earlier run.
  const isWithdrawn = counted < oldest && findRun(store, run, counted)?.withdrawn === 1;
  return counted < oldest && (isWithdrawn || positionOf(stretches, counted) >= 0) ? NO_RUN : counted;
}

/** Takes a number out of the order. With `before`, it comes in again ahead of the first of those. */
function reorder({ store }: Work, run: Run, before: readonly number[]): void {
  const row = findNetworkRow(store, run);
  const stretches = stretchesOf(row);
  const split = (number: number, parts: (first: number, last: number) => Stretch[]): void => {
    const position = positionOf(stretches, number);
    const [first, last] = stretches[position] ?? [];
    if (first !== undefined && last !== undefined)
      stretches.splice(
        position,
        1,
        ...parts(first, last).filter(([from, to], index) => from <= to || (position === 0 && index === 0)),
      );
  };
  if (!row) return;
  split(run.run, (first, last) => [
    [first, run.run - 1],
    [run.run + 1, last],
  ]);
  const [next] = before.toSorted((a, b) => positionOf(stretches, a) - positionOf(stretches, b) || a - b);
  if (next !== undefined)
    split(next, (first, last) => [
      [first, next - 1],
      [run.run, run.run],
      [next, last],
    ]);
  updateRow(store, "networks", row.id, {
    numbering: JSON.stringify(stretches),
    lastRun: stretches.at(-1)?.[1] ?? NO_RUN,
    ...(next !== undefined && { nextRunAfter: run.run }),
  });
  const prefix = nameKey(`${run.owner}/${run.network}`);
  wakeTopicsBetween(store, { from: `${prefix}/`, to: `${prefix}0` });
}

/** For a run that never took place: no reference counts it. */
export function forgetRunNumber(work: Work, run: Run): void {
  reorder(work, run, []);
}

export function countBefore(work: Work, run: Run, later: readonly Run[]): void {
  reorder(
    work,
    run,
    later.map((one) => one.run),
  );
}

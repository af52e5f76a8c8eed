import type { NetworkName } from "../../conditions/condition-name.ts";
import { change, db, one } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

const RUNS_KEPT = 10;

const select = one((p: NetworkName & { job: string }) =>
  db
    .selectFrom("durations")
    .select("recent")
    .where("owner", "=", p.owner)
    .where("network", "=", p.network)
    .where("job", "=", p.job),
);

const upsert = change(({ owner, network, job, recent }: Row<"durations">) =>
  db
    .insertInto("durations")
    .values({ owner, network, job, recent })
    .onConflict((conflict) => conflict.doUpdateSet({ recent })),
);

export const deleteDurations = change((p: NetworkName) =>
  db.deleteFrom("durations").where("owner", "=", p.owner).where("network", "=", p.network),
);

function recentMs(store: Store, { owner, network }: NetworkName, job: string): number[] {
  return JSON.parse(select(store, { owner, network, job })?.recent ?? "[]") as number[];
}

export function noteDuration(store: Store, { owner, network }: NetworkName, job: string, elapsedMs: number): void {
  const recent = JSON.stringify([...recentMs(store, { owner, network }, job), elapsedMs].slice(-RUNS_KEPT));
  upsert(store, { owner, network, job, recent });
}

/** Of the job's last runs that ended ok, if it has had any. */
export function medianDurationMs(store: Store, network: NetworkName, job: string): number | undefined {
  const sorted = recentMs(store, network, job).sort((a, b) => a - b);
  const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  return low === undefined || high === undefined ? undefined : Math.round((low + high) / 2);
}

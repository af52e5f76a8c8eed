import type { Outcome } from "../end-of-job/outcome.ts";
import type { Launch } from "../nodes/node.ts";
import { change, db, many, one } from "./query.ts";
import type { Store } from "./store.ts";
import type { Row } from "./tables.ts";

export type AttemptRow = Row<"attempts">;
interface AttemptKey {
  readonly jobId: number;
  readonly attempt: number;
}

export const findAttempt = one((p: AttemptKey) =>
  db.selectFrom("attempts").selectAll().where("jobId", "=", p.jobId).where("attempt", "=", p.attempt),
);

export function attemptOf(store: Store, jobId: number, attempt: number): AttemptRow {
  const row = findAttempt(store, { jobId, attempt });
  if (!row) throw new Error(`attempt ${attempt} is not stored`);
  return row;
}

export function launchOfAttempt({ launch }: AttemptRow): Launch {
  return JSON.parse(launch) as Launch;
}

export const attemptsOfJob = many((p: { jobId: number }) =>
  db.selectFrom("attempts").selectAll().where("jobId", "=", p.jobId).orderBy("attempt"),
);

const updateEnd = change((p: AttemptKey & Partial<AttemptRow>) => {
  const { startedAt, endedAt, outcome, exitCode, signal, cpuMs, reason } = p;
  return db
    .updateTable("attempts")
    .set({ startedAt, endedAt, outcome, exitCode, signal, cpuMs, reason })
    .where("jobId", "=", p.jobId)
    .where("attempt", "=", p.attempt);
});

export const markSysoutDeleted = change((p: AttemptKey) =>
  db.updateTable("attempts").set({ sysoutDeleted: 1 }).where("jobId", "=", p.jobId).where("attempt", "=", p.attempt),
);

export function recordEnd(store: Store, key: AttemptKey, startedAt: number, endedAt: number, outcome: Outcome): void {
  updateEnd(store, { ...key, ...outcome, startedAt, endedAt, outcome: outcome.kind });
}

export function outcomeOf({ outcome, exitCode, signal, cpuMs, reason }: AttemptRow): Outcome {
  if (outcome === "exited" && exitCode !== null) return { kind: outcome, exitCode, cpuMs: cpuMs ?? 0 };
  if (outcome === "signalled" && signal !== null) return { kind: outcome, signal, cpuMs: cpuMs ?? 0 };
  if ((outcome === "lost" || outcome === "not-started" || outcome === "failed") && reason !== null)
    return { kind: outcome, reason };
  throw new Error("the attempt has no recorded end");
}

import type { Outcome } from "../../end-of-job/outcome.ts";
import { matchingAll, type NetworkFilter, withinReach } from "../engine/filters.ts";
import { change, db, many, one, select } from "../engine/query.ts";
import type { Store } from "../engine/store.ts";
import type { Row } from "../engine/tables.ts";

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

export const attemptsOfJob = many((p: { jobId: number }) =>
  db.selectFrom("attempts").selectAll().where("jobId", "=", p.jobId).orderBy("attempt"),
);

const updateEnd = change((p: AttemptKey & Partial<AttemptRow>) => {
  const { startedAt, endedAt, outcome, exitCode, signal, cpuMs, reason, details } = p;
  return db
    .updateTable("attempts")
    .set({ startedAt, endedAt, outcome, exitCode, signal, cpuMs, reason, details, doubt: null })
    .where("jobId", "=", p.jobId)
    .where("attempt", "=", p.attempt);
});

export const noteDoubt = change((p: AttemptKey & Pick<AttemptRow, "doubt">) =>
  db.updateTable("attempts").set({ doubt: p.doubt }).where("jobId", "=", p.jobId).where("attempt", "=", p.attempt),
);

export const markSysoutDeleted = change((p: AttemptKey) =>
  db.updateTable("attempts").set({ sysoutDeleted: 1 }).where("jobId", "=", p.jobId).where("attempt", "=", p.attempt),
);

const DETAILS = ["steps", "cause", "sysoutProblem", "peakMemoryBytes", "isUnseen"];

export function recordEnd(store: Store, key: AttemptKey, startedAt: number, endedAt: number, outcome: Outcome): void {
  const more = Object.entries(outcome).filter(([name, value]) => DETAILS.includes(name) && value !== undefined);
  const details = more.length > 0 ? JSON.stringify(Object.fromEntries(more)) : null;
  updateEnd(store, { ...key, ...outcome, startedAt, endedAt, outcome: outcome.kind, details });
}

export function outcomeOf({
  outcome,
  exitCode,
  signal,
  cpuMs,
  reason,
  details,
}: Pick<AttemptRow, "outcome" | "exitCode" | "signal" | "cpuMs" | "reason"> & Partial<AttemptRow>): Outcome {
  const more: object = details ? JSON.parse(details) : {};
  if (outcome === "exited" && exitCode !== null) return { kind: outcome, exitCode, cpuMs: cpuMs ?? 0, ...more };
  if (outcome === "signalled" && signal !== null) return { kind: outcome, signal, cpuMs: cpuMs ?? 0, ...more };
  if ((outcome === "lost" || outcome === "not-started" || outcome === "failed") && reason !== null)
    return { kind: outcome, reason, ...more };
  throw new Error("the attempt has no recorded end");
}

type EndedAttempt = Omit<Row<"attempts">, "launch" | "details" | "doubt"> &
  Pick<Row<"runs">, "owner" | "network" | "run"> & { job: string };

/** The newest first. */
export function listEndedAttempts(
  store: Store,
  filter: NetworkFilter & { job?: string | undefined; fromMs?: number | undefined; untilMs?: number | undefined },
): EndedAttempt[] {
  const { owner, network, job, fromMs = 0, untilMs = Number.MAX_SAFE_INTEGER } = filter;
  const query = db
    .selectFrom("runs")
    .innerJoin("jobs", "jobs.runId", "runs.id")
    .innerJoin("attempts", "attempts.jobId", "jobs.id")
    .select([
      "owner",
      "network",
      "run",
      "jobs.name as job",
      "jobId",
      "attempts.attempt",
      "attempts.startedAt",
      "attempts.endedAt",
    ])
    .select(["outcome", "exitCode", "signal", "cpuMs", "reason", "sysoutDeleted"])
    .where(matchingAll({ owner, network, "jobs.name": job }))
    .where(withinReach(filter.reach))
    .where("attempts.endedAt", ">=", fromMs)
    .where("attempts.endedAt", "<", untilMs);
  return select(store, query.orderBy("attempts.endedAt", "desc").limit(filter.limit));
}

import { coverageWarning } from "../calendar/workdays.ts";
import { timezoneOf } from "../definitions/kinds/settings.ts";
import { type Message, message } from "../messages/message.ts";
import { errorText } from "../messages/wording.ts";
import { insertRow } from "../store/engine/query.ts";
import { definitionsOfKind, findDefinition } from "../store/queries/definitions.ts";
import * as expiry from "../store/queries/expiry.ts";
import { lastBatch } from "../store/queries/jobs-in-bulk.ts";
import { monitorState, updateMonitorState } from "../store/queries/monitor-state.ts";
import { findNetworkRow } from "../store/queries/networks.ts";
import { nodeRow, nodesOfRun } from "../store/queries/nodes.ts";
import { sysoutCopiesOf } from "../store/queries/outbox.ts";
import { borrowingRuns, deleteRunAllocations } from "../store/queries/resources.ts";
import {
  anyRunCalledFrom,
  deleteChainIfUnused,
  findRun,
  lastBegunRun,
  openRunsBelow,
  runsBelow,
} from "../store/queries/runs.ts";
import { serviceOfRun } from "../store/queries/services.ts";
import { updateRunRow } from "../store/queries/states.ts";
import { DAY_MS, durationMs } from "../time/duration.ts";
import { isoTime, localDay } from "../time/zoned-time.ts";
import { newFolder } from "./activation/activate-network.ts";
import { callChain } from "./core/call-tree.ts";
import type { Work } from "./core/work.ts";
import { settleRuns } from "./life-cycle/settle-runs.ts";
import { nodeForFiles, nodeNamed } from "./nodes/reach-node.ts";

import { removeStrayFolders } from "./stray-folders.ts";

const ROWS_PER_BATCH = 500;
const RUNS_PER_BATCH = 50;
const FOLDERS_PER_BATCH = 10;
/** Between batches, so that clean-up takes a small share of the monitor's time. */
const PAUSE_MS = 20;

/** Takes one batch after the row `afterId`. Without `lastId`, it has reached its table's end. */
type Sweep = (work: Work, afterId: number) => { lastId?: number | undefined; removed: number };

const STAGES: readonly {
  sweep: Sweep;
  report?: "runsRemoved" | "sysoutRemoved" | "conditionsRemoved" | "logRemoved" | "mailRemoved";
}[] = [
  { sweep: sweepRuns, report: "runsRemoved" },
  { sweep: sweepFiles, report: "sysoutRemoved" },
  {
    // What the jobs need that a run has yet to get is not known.
    sweep: sweepRows("conditions", "conditions", ({ store }, rows) =>
      lastBatch(store) ? 0 : expiry.expireConditions(store, rows),
    ),
    report: "conditionsRemoved",
  },
  { sweep: sweepRows("activations", "runs", forgetActivations) },
  { sweep: sweepRows("mail", "log", (work, rows) => expiry.expireMail(work.store, rows)), report: "mailRemoved" },
  { sweep: sweepRows("log", "log", (work, rows) => expiry.expireLog(work.store, rows)), report: "logRemoved" },
];

/** Once a day, removes what is past its retention: one small batch a cycle, after all else that the cycle does. */
export function cleanUp(work: Work): void {
  const { store, nowMs } = work;
  const { cleanUpAt, cleanUpStage, cleanUpCursor, cleanUpCount } = monitorState(store);
  if (work.engine.manualOnly || (cleanUpAt !== null && cleanUpAt > nowMs)) return;
  const stage = STAGES[cleanUpStage - 1];
  const { lastId, removed } = stage?.sweep(work, cleanUpCursor) ?? begin(work);
  const count = cleanUpCount + removed;
  if (lastId !== undefined) {
    updateMonitorState(store, { cleanUpAt: nowMs + PAUSE_MS, cleanUpCursor: lastId, cleanUpCount: count });
    return;
  }
  if (stage?.report && count > 0) work.log(message(stage.report, { count }));
  const isLast = cleanUpStage >= STAGES.length;
  if (isLast) work.log(message("cleanUpEnded"));
  updateMonitorState(store, {
    cleanUpAt: nowMs + (isLast ? DAY_MS : PAUSE_MS),
    cleanUpStage: isLast ? 0 : cleanUpStage + 1,
    cleanUpCursor: 0,
    cleanUpCount: 0,
  });
}

function begin(work: Work): ReturnType<Sweep> {
  work.log(message("cleanUpStarted"));
  for (const warning of calendarWarnings(work)) work.log(warning);
  removeStrayFolders(work);
  return { removed: 0 };
}

export function calendarWarnings(
  { store, nowMs, settings }: Work,
  isSeen = (_owner: string): boolean => true,
): Message[] {
  const today = localDay(nowMs, timezoneOf({}, settings));
  return definitionsOfKind(store, "calendar")
    .filter(({ owner }) => isSeen(owner))
    .flatMap((calendar) => coverageWarning(calendar, today) ?? []);
}

/** A run that has not ended stays, and so does each defined network's last, which references such as LNR look at. */
function sweepRuns(work: Work, afterId: number): ReturnType<Sweep> {
  const { store, nowMs } = work;
  const { runs, sysout = runs } = work.settings.retention;
  const isOver = (sinceMs: number, retention: string): boolean => nowMs - sinceMs >= durationMs(retention);
  let [lastId, removed, jobsLeft] = [afterId, 0, ROWS_PER_BATCH];
  // Whether a run has ended must be known as of now.
  settleRuns(work);
  const batch = expiry.runsAfter(store, { afterId, limit: RUNS_PER_BATCH });
  // Who has lent a unit to whom is known only from the runs.
  const inLoans = new Set(
    borrowingRuns(store).flatMap(({ runId }) => callChain(work, work.run(runId)).map(({ id }) => id)),
  );
  for (const listed of batch) {
    // It may have gone out of reach with its caller.
    const run = listed.callerRunId === null ? listed : work.run(listed.id);
    const { id, state, endedAt } = run;
    const failed = state === "not-ok";
    if (isStillNeeded(work, run) || mayGoOn(work, run) || (endedAt !== null && inLoans.has(id))) {
      lastId = id;
      continue;
    }
    if (endedAt === null) {
      if (isOver(run.activatedAt, runs)) work.log(message("runKept", { state, time: isoTime(run.activatedAt) }), run);
    } else if (run.removed === "jobs" || expireWithCalledRuns(work, run)) {
      jobsLeft -= expiry.deleteSomeJobs(store, { runId: id, limit: jobsLeft }).length;
      if (jobsLeft === 0) return { lastId, removed };
      deleteRunAllocations(store, { runId: id });
      expiry.deleteRun(store, { id });
      work.forgetRuns();
      if (run.chainId !== null) deleteChainIfUnused(store, { id: run.chainId });
      removed += 1;
    } else if (!failed && isOver(endedAt, sysout)) discardFiles(work, run, "files");
    lastId = id;
  }
  return { lastId: batch.length < RUNS_PER_BATCH ? undefined : lastId, removed };
}

type StoredRun = ReturnType<typeof expiry.runsAfter>[number];

/**
 * A run that is reopened needs its callers, for their symbols and resources. So a run stays while one that it has called
 * does, and they go out of reach at one stroke. Returns whether they have.
 */
function expireWithCalledRuns(work: Work, run: StoredRun): boolean {
  const { runs, failedRuns } = work.settings.retention;
  const isExpired = (one: StoredRun): boolean =>
    work.nowMs - (one.endedAt ?? Infinity) >= durationMs(one.state === "not-ok" ? failedRuns : runs) &&
    !isLastOfItsNetwork(work, one) &&
    !isStillNeeded(work, one);
  if (!isExpired(run)) return false;
  const called = runsBelow(work.store, { runId: run.id })
    .map(({ id }) => work.run(id))
    .filter(({ removed }) => removed !== "jobs");
  if (!called.every(isExpired)) return false;
  for (const one of [run, ...called]) {
    if (one.state === "not-ok") work.log(message("failedRunRemoved", { time: isoTime(one.endedAt ?? 0) }), one);
    discardFiles(work, one, "jobs");
  }
  work.forgetRuns();
  return true;
}

function isLastOfItsNetwork({ store }: Work, run: StoredRun): boolean {
  // A run that a lead has activated may yet be withdrawn, and the one before it is then the last.
  const isLast =
    [findRun(store, run, "last"), lastBegunRun(store, run)].some((last) => last?.id === run.id) ||
    findNetworkRow(store, run)?.lastRun === run.run;
  return isLast && findDefinition(store, { kind: "network", owner: run.owner, name: run.network }) !== undefined;
}

/**
 * Its service is up, its sysout is still to be copied, or its start is still planned. Or another run needs what its
 * mending would set. What the jobs wait for that a run has yet to get is not known.
 */
function isStillNeeded({ store }: Work, run: StoredRun): boolean {
  return (
    serviceOfRun(store, { runId: run.id }) !== undefined ||
    sysoutCopiesOf(store, run).length > 0 ||
    (run.removed !== "jobs" &&
      (run.startsAt !== null ||
        (run.state === "not-ok" && (lastBatch(store) ?? expiry.anyoneAwaitsRun(store, run)) !== undefined)))
  );
}

/** Its caller may yet go on with it, or a run below it may be mended, and it then with that. */
function mayGoOn(work: Work, { id: runId, callerRunId, removed }: StoredRun): boolean {
  const caller = callerRunId === null ? undefined : work.findRun(callerRunId);
  const mayBeMended = ({ endedAt }: { endedAt: number | null }): boolean =>
    work.nowMs - (endedAt ?? work.nowMs) < durationMs(work.settings.retention.failedRuns);
  return (
    removed !== "jobs" &&
    ((caller !== undefined && caller.state !== "ok") ||
      (anyRunCalledFrom(work.store, { runId }) !== undefined && openRunsBelow(work.store, { runId }).some(mayBeMended)))
  );
}

/** The run gets a new folder, so that a job that is resubmitted meanwhile does not start in one that is being removed. */
function discardFiles({ store }: Work, run: StoredRun, removed: "files" | "jobs"): void {
  const nodes =
    run.removed === null ? [null, ...nodesOfRun(store, { runId: run.id }).flatMap(({ node }) => node ?? [])] : [];
  for (const node of nodes) insertRow(store, "trash", { folder: run.folder, node });
  if (run.removed !== removed) updateRunRow(store, run.id, { removed, folder: newFolder(run) });
}

/** A folder stays in the trash until the node has removed it, so a failure or a crash leaves it to the next clean-up. */
function sweepFiles(work: Work, afterId: number): ReturnType<Sweep> {
  const { engine } = work;
  const batch = expiry.trashAfter(work.store, { afterId, limit: FOLDERS_PER_BATCH });
  for (const { id, folder, node } of batch) {
    const removed = (): void => engine.post((later) => expiry.deleteTrash(later.store, { id }));
    const failed = (error: unknown): void =>
      engine.post((later) => later.log(message("filesNotRemoved", { folder, reason: errorText(error) })));
    // What lies on a node that is no longer defined is out of reach for good.
    const remove = async (): Promise<void> =>
      nodeNamed(
        engine,
        node && nodeRow(engine.store, { name: node }) ? nodeForFiles(engine.store, node) : null,
      ).removeFolder(folder);
    work.afterCommit(() => engine.track(remove().then(removed, failed)));
  }
  return { lastId: batch.at(-1)?.id, removed: batch.filter(({ node }) => node === null).length };
}

function sweepRows(
  table: expiry.SweptTable,
  retention: "conditions" | "runs" | "log",
  expire: (work: Work, rows: expiry.Window) => number,
): Sweep {
  return (work, afterId) => {
    const throughId = expiry.windowEnd[table](work.store, { afterId, size: ROWS_PER_BATCH })?.id ?? null;
    if (throughId === null) return { removed: 0 };
    const removed = expire(work, {
      afterId,
      throughId,
      beforeMs: work.nowMs - durationMs(work.settings.retention[retention]),
    });
    // The log is in the order of time, so its first young window is the end.
    return { lastId: table === "log" && removed === 0 ? undefined : throughId, removed };
  };
}

/** A changed schedule is held against the starts of the last days, however short the retention is. */
function forgetActivations({ store, nowMs }: Work, rows: expiry.Window): number {
  const forgotten = expiry.expireActivations(store, { ...rows, beforeMs: Math.min(rows.beforeMs, nowMs - 2 * DAY_MS) });
  for (const activation of forgotten) expiry.noteForgotten(store, activation);
  return forgotten.length;
}

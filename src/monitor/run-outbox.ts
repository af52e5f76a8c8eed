import { SYSTEM_OWNER } from "../definitions/base/names.ts";
import { LOCAL_NODE } from "../definitions/kinds/node.ts";
import { type Message, message } from "../messages/message.ts";
import { errorText, shorten } from "../messages/wording.ts";
import type { Notice } from "../notify/notifier.ts";
import { insertRow, updateRow } from "../store/engine/query.ts";
import { readSettings } from "../store/queries/definitions.ts";
import { nextOutboxMs } from "../store/queries/monitor-state.ts";
import {
  deleteOutboxRow,
  dueOutboxRows,
  type OutboxRow,
  outboxById,
  outboxUnderWay,
  sysoutCopiesOf,
} from "../store/queries/outbox.ts";
import { MINUTE_MS, SECOND_MS } from "../time/duration.ts";
import { takeActivationAnswer } from "./activation/activation-exit.ts";
import type { Engine, Work } from "./core/work.ts";
import { nodeForFiles, nodeNamed } from "./nodes/reach-node.ts";
import { copySysout } from "./outbox/copy-sysout.ts";
import { type OutboxTask, shownDestination } from "./outbox/send-message.ts";
import { callRoutine, describeAnswer } from "./routines/call-routine.ts";

const MAX_UNDER_WAY = 32;
const FIRST_RETRY_MS = 2 * SECOND_MS;
const MAX_RETRY_MS = 10 * MINUTE_MS;

type Conclusion = (work: Work, row: OutboxRow) => void;

const logging =
  (note?: Message): Conclusion =>
  (work, row) =>
    note && work.log(note, row);

export const taskOf = (row: OutboxRow): OutboxTask => JSON.parse(row.task) as OutboxTask;

export function taskTarget(task: OutboxTask): string {
  if ("routine" in task) return `routine ${task.routine}`;
  if (task.kind === "copy-sysout") return `${task.node ?? LOCAL_NODE}:${task.file}`;
  return task.kind === "delete-sysout" ? "the node" : shownDestination(task.notice.to);
}

export function nextOutboxDueMs(work: Work): number | undefined {
  const dueMs = nextOutboxMs(work.store);
  return dueMs !== undefined && outboxUnderWay(work.store).length < MAX_UNDER_WAY ? dueMs : undefined;
}

/** Does what the outbox holds. An entry goes only when it is done, so a message is tried until it is delivered. */
export function runOutbox(work: Work): void {
  const { store, engine, nowMs } = work;
  if ((nextOutboxMs(store) ?? Infinity) > nowMs) return;
  for (const row of dueOutboxRows(store, { nowMs, limit: MAX_UNDER_WAY - outboxUnderWay(store).length })) {
    updateRow(store, "outbox", row.id, { dueAt: null, tries: row.tries + 1 });
    if (waitsForCopy(work, row)) {
      tryLater(work, row, "it is to be copied first");
      continue;
    }
    const succeeded = (conclude: Conclusion): void => engine.post((later) => finish(later, row, conclude));
    const failed = (error: unknown): void => engine.post((later) => postpone(later, row, errorText(error)));
    work.afterCommit(() => engine.track(perform(engine, row).then(succeeded, failed)));
  }
}

function waitsForCopy({ store }: Work, row: OutboxRow): boolean {
  return row.kind === "delete-sysout" && sysoutCopiesOf(store, row).some((copy) => copy.job === row.job);
}

/** Returns what is to be written when the task is done. */
async function perform(engine: Engine, row: OutboxRow): Promise<Conclusion> {
  const task = taskOf(row);
  switch (task.kind) {
    case "routine": {
      const result = await callRoutine(engine, task.routine, task.p);
      if ("failure" in result)
        return logging(message("actionFailed", { action: taskTarget(task), reason: result.failure }));
      return logging(message("routineCalled", { answer: describeAnswer(task.routine, result) }));
    }
    case "activation-exit": {
      const result = await callRoutine(engine, task.routine, task.p);
      return (work) => takeActivationAnswer(work, task.runId, task.routine, result);
    }
    case "copy-sysout":
      return logging(await copySysout(engine, task));
    case "delete-sysout":
      await nodeNamed(engine, nodeForFiles(engine.store, task.launch.node)).deleteSysout(task.launch);
      return logging();
    default:
      return deliver(engine, task);
  }
}

/** An exit that fails must not cost the message, so it then goes out as it is. */
async function deliver(engine: Engine, task: Extract<OutboxTask, { notice: Notice }>): Promise<Conclusion> {
  const { kind, exit } = task;
  const to = taskTarget(task);
  const { text, subject, owner = SYSTEM_OWNER, network, run, job } = task.notice;
  const p = { callPlace: "message", owner, network, run, job, to, message: { subject, text } } as const;
  const result = exit ? await callRoutine(engine, exit, p) : undefined;
  const reply = result && !("failure" in result) ? result : undefined;
  if (exit && reply && reply.rc !== 0)
    return logging(message("messageSuppressed", { to, answer: describeAnswer(exit, reply) }));

  const notice = { ...task.notice, ...reply?.message };
  if (kind === "email") await engine.notifier.email(notice, readSettings(engine.store).smtp);
  else if (kind === "webhook") await engine.notifier.webhook(notice);
  return (work, row) => {
    if (result && "failure" in result)
      work.log(message("actionFailed", { action: `message exit ${exit}`, reason: result.failure }), row);
    if (kind === "mailbox")
      insertRow(work.store, "mail", {
        owner: row.owner,
        network,
        run,
        job,
        mailbox: to,
        at: work.nowMs,
        text: notice.text,
      });
    work.log(message("messageDelivered", { to }), row);
  };
}

function finish(work: Work, row: OutboxRow, conclude: Conclusion): void {
  deleteOutboxRow(work.store, row);
  work.contain(row, () => conclude(work, row));
}

function postpone(work: Work, row: OutboxRow, error: string): void {
  if (!outboxById(work.store, row)) return;
  const task = taskOf(row);
  const to = taskTarget(task);
  const lastError = shorten("notice" in task ? error.replaceAll(task.notice.to, to) : error, 500);
  tryLater(work, row, lastError);
  if (lastError !== row.lastError) work.log(message("messageDelayed", { to, reason: lastError }), row);
}

function tryLater(work: Work, row: OutboxRow, lastError: string): void {
  const dueAt = work.nowMs + Math.min(FIRST_RETRY_MS * 2 ** row.tries, MAX_RETRY_MS);
  updateRow(work.store, "outbox", row.id, { dueAt, lastError });
}

/** After a restart. A message may then arrive twice, under one id; a routine may have acted, and is not called again. */
export function resumeOutbox(work: Work): void {
  for (const row of outboxUnderWay(work.store)) {
    const reason = "the daemon stopped during the call, and it is not made again";
    if (row.kind === "routine")
      finish(work, row, () => work.log(message("actionFailed", { action: taskTarget(taskOf(row)), reason }), row));
    else updateRow(work.store, "outbox", row.id, { dueAt: work.nowMs });
  }
}

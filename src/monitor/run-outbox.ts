import { pageOf, SYSTEM_OWNER } from "../definitions/base/names.ts";
import { LOCAL_NODE } from "../definitions/kinds/node.ts";
import { type Message, message } from "../messages/message.ts";
import { errorText, shorten } from "../messages/wording.ts";
import { NodeDown } from "../nodes/driver.ts";
import type { Notice } from "../notify/notifier.ts";
import { type Advice, Undelivered } from "../notify/notifier.ts";
import { insertRow, updateRow } from "../store/engine/query.ts";
import { readSettings } from "../store/queries/definitions.ts";
import { updateMonitorState } from "../store/queries/monitor-state.ts";
import {
  dueOutboxRows,
  nextDueEntry,
  noteOnUntriedMail,
  type OutboxRow,
  outboxById,
  outboxUnderWay,
  sysoutCopiesOf,
  TRIES_PER_TURN,
} from "../store/queries/outbox.ts";
import { MINUTE_MS, SECOND_MS } from "../time/duration.ts";
import { takeActivationAnswer } from "./activation/activation-exit.ts";
import type { Engine, Work } from "./core/work.ts";
import { nodeForFiles, nodeNamed } from "./nodes/reach-node.ts";
import { copySysout } from "./outbox/copy-sysout.ts";
import { isMailStopped, lookAtSmtpLogin, park, removeFromOutbox, tryAgainAt } from "./outbox/queues.ts";
import { type OutboxTask, shownDestination } from "./outbox/send-message.ts";
import { callRoutine, describeAnswer } from "./routines/call-routine.ts";

/** Each kind has places of its own, so that receivers which do not answer keep no exit or routine waiting. */
const PLACES: Record<OutboxTask["kind"], number> = {
  "activation-exit": 32,
  routine: 32,
  mailbox: 16,
  webhook: 256,
  email: 64,
  "copy-sysout": 256,
  "delete-sysout": 256,
};
/** No event tells that a password's file has changed. */
const LOOK_AT_LOGIN_MS = 5 * SECOND_MS;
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

function freePlaces(work: Work): [kind: string, free: number][] {
  const underWay = Map.groupBy(outboxUnderWay(work.store), ({ kind }) => kind);
  return Object.entries(PLACES).map(([kind, places]) => [
    kind,
    kind === "email" && isMailStopped(work) ? 0 : places - (underWay.get(kind)?.length ?? 0),
  ]);
}

const firstDueMs = ({ store }: Work, except: string[] = []): number =>
  nextDueEntry(store, { except: JSON.stringify(except) })?.dueAt ?? Infinity;

export function nextOutboxDueMs(work: Work): number {
  if (firstDueMs(work) === Infinity) return Infinity;
  const full = freePlaces(work).flatMap(([kind, free]) => (free > 0 ? [] : kind));
  return Math.min(firstDueMs(work, full), isMailStopped(work) ? work.nowMs + LOOK_AT_LOGIN_MS : Infinity);
}

/** Does what the outbox holds. An entry goes only when it is done, so a message is tried until it is delivered or refused. */
export function runOutbox(work: Work): void {
  const { store, engine, nowMs } = work;
  if (firstDueMs(work) > nowMs) return;
  lookAtSmtpLogin(work);
  if (isMailStopped(work)) noteOnUntriedMail(store, { lastError: message("mailStopped").text });
  for (const row of freePlaces(work).flatMap(([kind, limit]) =>
    limit > 0 ? dueOutboxRows(store, { kind, nowMs, limit }) : [],
  )) {
    updateRow(store, "outbox", row.id, { dueAt: null, tries: row.tries + 1 });
    if (waitsForCopy(work, row)) {
      tryLater(work, row, "it is to be copied first");
      continue;
    }
    const succeeded = (conclude: Conclusion): void => engine.post((later) => finish(later, row, conclude));
    const failed = (error: unknown): void => engine.post((later) => postpone(later, row, error));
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
  const allowedAtMs = performance.now();
  const to = taskTarget(task);
  const { text, subject, owner = SYSTEM_OWNER, network, run, job } = task.notice;
  const p = { callPlace: "message", owner, network, run, job, to, message: { subject, text } } as const;
  const result = exit ? await callRoutine(engine, exit, p) : undefined;
  const reply = result && !("failure" in result) ? result : undefined;
  if (exit && reply && reply.rc !== 0)
    return logging(message("messageSuppressed", { to, answer: describeAnswer(exit, reply) }));

  const { smtp, consoleUrl } = readSettings(engine.store);
  const link = consoleUrl && network && consoleUrl.replace(/\/$/, "") + pageOf({ owner, network, run, job });
  const notice = { ...task.notice, ...reply?.message, ...(link && { link }) };
  if (kind === "email") await engine.notifier.email(notice, smtp, allowedAtMs);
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
  removeFromOutbox(work, row);
  work.contain(row, () => conclude(work, row));
}

function postpone(work: Work, row: OutboxRow, error: unknown): void {
  const { isPermanent, waitMs, rejectedLogin } = error instanceof Undelivered ? error.advice : ({} as Advice);
  if (rejectedLogin && !isMailStopped(work)) {
    updateMonitorState(work.store, { rejectedSmtpLogin: rejectedLogin });
    work.log(message("mailStopped"));
  }
  if (!outboxById(work.store, row)) return;
  const task = taskOf(row);
  const to = taskTarget(task);
  const reason = shorten(
    task.kind === "webhook" ? withoutUrl(errorText(error), task.notice.to) : errorText(error),
    500,
  );
  // It would keep all later copies from its file.
  const isHopelessCopy = row.kind === "copy-sysout" && !(error instanceof NodeDown) && row.tries + 1 >= TRIES_PER_TURN;
  if (isPermanent || isHopelessCopy) {
    park(work, row, reason);
    work.log(message("messageParked", { to, reason }), row);
    return;
  }
  tryLater(work, row, reason, waitMs);
  if (reason !== row.lastError) work.log(message("messageDelayed", { to, reason }), row);
}

function withoutUrl(text: string, to: string): string {
  return text.replace(/https?:\/\/[^\s"]+/gi, () => shownDestination(to));
}

function tryLater(work: Work, row: OutboxRow, lastError: string, leastMs = 0): void {
  const waitMs = Math.max(leastMs, Math.min(FIRST_RETRY_MS * 2 ** row.tries, MAX_RETRY_MS));
  tryAgainAt(work, row, work.nowMs + waitMs, lastError);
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

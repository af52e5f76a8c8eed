import { MINUTE_MS, SECOND_MS } from "../calendar/duration.ts";
import { type Message, message } from "../messages/message.ts";
import { errorText, shorten } from "../messages/wording.ts";
import { readSettings } from "../store/definitions.ts";
import { nextErrandMs } from "../store/next-due.ts";
import { deleteErrand, dueErrands, errandsUnderWay, type OutboxRow, outboxById } from "../store/outbox.ts";
import { updateRow } from "../store/query.ts";
import { callRoutine, describeAnswer } from "./call-routine.ts";
import { type Errand, shownDestination } from "./send-message.ts";
import type { Engine, Work } from "./work.ts";

const MAX_UNDER_WAY = 32;
const FIRST_RETRY_MS = 2 * SECOND_MS;
const MAX_RETRY_MS = 10 * MINUTE_MS;

export const errandOf = (row: OutboxRow): Errand => JSON.parse(row.errand) as Errand;

export function errandTarget(errand: Errand): string {
  if (errand.kind === "routine") return `routine ${errand.routine}`;
  return errand.kind === "delete-sysout" ? "the node" : shownDestination(errand.notice.to);
}

export function nextErrandDueMs(work: Work): number | undefined {
  const dueMs = nextErrandMs(work.store);
  return dueMs !== undefined && errandsUnderWay(work.store).length < MAX_UNDER_WAY ? dueMs : undefined;
}

/** Does what the outbox holds. An entry goes only when it is done, so a message is tried until it is delivered. */
export function runErrands(work: Work): void {
  const { store, engine, nowMs } = work;
  if ((nextErrandMs(store) ?? Infinity) > nowMs) return;
  for (const row of dueErrands(store, { nowMs, limit: MAX_UNDER_WAY - errandsUnderWay(store).length })) {
    updateRow(store, "outbox", row.id, { dueAt: null, tries: row.tries + 1 });
    const succeeded = (note: Message | undefined): void => engine.post((later) => finish(later, row, note));
    const failed = (error: unknown): void => engine.post((later) => postpone(later, row, errorText(error)));
    work.afterCommit(() => engine.track(perform(engine, errandOf(row)).then(succeeded, failed)));
  }
}

async function perform(engine: Engine, errand: Errand): Promise<Message | undefined> {
  if (errand.kind === "routine") {
    const result = await callRoutine(engine, errand.routine, errand.p);
    if ("failure" in result) return message("actionFailed", { action: errandTarget(errand), reason: result.failure });
    return message("routineCalled", { answer: describeAnswer(errand.routine, result) });
  }
  if (errand.kind === "delete-sysout") return void (await engine.node.deleteSysout(errand.launch));
  if (errand.kind === "email") await engine.notifier.email(errand.notice, readSettings(engine.store).smtp);
  else await engine.notifier.webhook(errand.notice);
  return message("messageDelivered", { to: errandTarget(errand) });
}

function finish(work: Work, row: OutboxRow, note: Message | undefined): void {
  deleteErrand(work.store, row);
  if (note) work.log(note, row);
}

function postpone(work: Work, row: OutboxRow, error: string): void {
  if (!outboxById(work.store, row)) return;
  const errand = errandOf(row);
  const to = errandTarget(errand);
  const lastError = shorten("notice" in errand ? error.replaceAll(errand.notice.to, to) : error, 500);
  const dueAt = work.nowMs + Math.min(FIRST_RETRY_MS * 2 ** row.tries, MAX_RETRY_MS);
  updateRow(work.store, "outbox", row.id, { dueAt, lastError });
  if (lastError !== row.lastError) work.log(message("messageDelayed", { to, reason: lastError }), row);
}

/** After a restart. A message may then arrive twice, under one id; a routine may have acted, and is not called again. */
export function resumeErrands(work: Work): void {
  for (const row of errandsUnderWay(work.store)) {
    const errand = errandOf(row);
    const reason = "the daemon stopped during the call, and it is not made again";
    if (errand.kind === "routine") finish(work, row, message("actionFailed", { action: errandTarget(errand), reason }));
    else updateRow(work.store, "outbox", row.id, { dueAt: work.nowMs });
  }
}

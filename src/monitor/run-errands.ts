import { MINUTE_MS, SECOND_MS } from "../calendar/duration.ts";
import { SYSTEM_OWNER } from "../definitions/names.ts";
import { LOCAL_NODE } from "../definitions/node.ts";
import { type Message, message } from "../messages/message.ts";
import { errorText, shorten } from "../messages/wording.ts";
import type { Notice } from "../notify/notifier.ts";
import { readSettings } from "../store/definitions.ts";
import { nextErrandMs } from "../store/next-due.ts";
import {
  deleteErrand,
  dueErrands,
  errandsUnderWay,
  type OutboxRow,
  outboxById,
  sysoutCopiesOf,
} from "../store/outbox.ts";
import { insertRow, updateRow } from "../store/query.ts";
import { takeActivationAnswer } from "./activation-exit.ts";
import { callRoutine, describeAnswer } from "./call-routine.ts";
import { copySysout } from "./copy-sysout.ts";
import { nodeForFiles, nodeNamed } from "./reach-node.ts";
import { type Errand, shownDestination } from "./send-message.ts";
import type { Engine, Work } from "./work.ts";

const MAX_UNDER_WAY = 32;
const FIRST_RETRY_MS = 2 * SECOND_MS;
const MAX_RETRY_MS = 10 * MINUTE_MS;

type Conclusion = (work: Work, row: OutboxRow) => void;

const logging =
  (note?: Message): Conclusion =>
  (work, row) =>
    note && work.log(note, row);

export const errandOf = (row: OutboxRow): Errand => JSON.parse(row.errand) as Errand;

export function errandTarget(errand: Errand): string {
  if ("routine" in errand) return `routine ${errand.routine}`;
  if (errand.kind === "copy-sysout") return `${errand.node ?? LOCAL_NODE}:${errand.file}`;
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

/** Returns what is to be written when the errand is done. */
async function perform(engine: Engine, row: OutboxRow): Promise<Conclusion> {
  const errand = errandOf(row);
  switch (errand.kind) {
    case "routine": {
      const result = await callRoutine(engine, errand.routine, errand.p);
      if ("failure" in result)
        return logging(message("actionFailed", { action: errandTarget(errand), reason: result.failure }));
      return logging(message("routineCalled", { answer: describeAnswer(errand.routine, result) }));
    }
    case "activation-exit": {
      const result = await callRoutine(engine, errand.routine, errand.p);
      return (work) => takeActivationAnswer(work, errand.runId, errand.routine, result);
    }
    case "copy-sysout":
      return logging(await copySysout(engine, errand));
    case "delete-sysout":
      await nodeNamed(engine, nodeForFiles(engine.store, errand.launch.node)).deleteSysout(errand.launch);
      return logging();
    default:
      return deliver(engine, errand);
  }
}

/** An exit that fails must not cost the message, so it then goes out as it is. */
async function deliver(engine: Engine, errand: Extract<Errand, { notice: Notice }>): Promise<Conclusion> {
  const { kind, exit } = errand;
  const to = errandTarget(errand);
  const { text, subject, owner = SYSTEM_OWNER, network, run, job } = errand.notice;
  const p = { callPlace: "message", owner, network, run, job, to, message: { subject, text } } as const;
  const result = exit ? await callRoutine(engine, exit, p) : undefined;
  const reply = result && !("failure" in result) ? result : undefined;
  if (exit && reply && reply.rc !== 0)
    return logging(message("messageSuppressed", { to, answer: describeAnswer(exit, reply) }));

  const notice = { ...errand.notice, ...reply?.message };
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
  deleteErrand(work.store, row);
  conclude(work, row);
}

function postpone(work: Work, row: OutboxRow, error: string): void {
  if (!outboxById(work.store, row)) return;
  const errand = errandOf(row);
  const to = errandTarget(errand);
  const lastError = shorten("notice" in errand ? error.replaceAll(errand.notice.to, to) : error, 500);
  tryLater(work, row, lastError);
  if (lastError !== row.lastError) work.log(message("messageDelayed", { to, reason: lastError }), row);
}

function tryLater(work: Work, row: OutboxRow, lastError: string): void {
  const dueAt = work.nowMs + Math.min(FIRST_RETRY_MS * 2 ** row.tries, MAX_RETRY_MS);
  updateRow(work.store, "outbox", row.id, { dueAt, lastError });
}

/** After a restart. A message may then arrive twice, under one id; a routine may have acted, and is not called again. */
export function resumeErrands(work: Work): void {
  for (const row of errandsUnderWay(work.store)) {
    const errand = errandOf(row);
    const reason = "the daemon stopped during the call, and it is not made again";
    if (errand.kind === "routine")
      finish(work, row, logging(message("actionFailed", { action: errandTarget(errand), reason })));
    else updateRow(work.store, "outbox", row.id, { dueAt: work.nowMs });
  }
}

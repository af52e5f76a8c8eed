import { message } from "../../messages/message.ts";
import { orNothing } from "../../nodes/unless-missing.ts";
import { smtpLogin } from "../../notify/mailer.ts";
import { updateRow } from "../../store/engine/query.ts";
import { monitorState, updateMonitorState } from "../../store/queries/monitor-state.ts";
import type { OutboxRow } from "../../store/queries/outbox.ts";
import { deleteOutboxRow, entryAtTurn, firstBehind, TRIES_PER_TURN } from "../../store/queries/outbox.ts";
import type { Work } from "../core/work.ts";

/* Each e-mail address, webhook and file for sysouts has a queue in the outbox, of which one message is tried at a time, in their order. */

/** The columns of an entry that joins its queue now. */
export function joining({ store, nowMs }: Work, destination: string | null): Pick<OutboxRow, "standing" | "dueAt"> {
  return destination !== null && entryAtTurn(store, { destination })
    ? { standing: "behind", dueAt: null }
    : { standing: null, dueAt: nowMs };
}

function passTurn({ store }: Work, { destination }: OutboxRow, dueAt: number): void {
  const next = destination !== null && !entryAtTurn(store, { destination }) && firstBehind(store, { destination });
  if (next) updateRow(store, "outbox", next.id, { standing: null, dueAt });
}

/** A wait that the destination has asked for stays. */
export function removeFromOutbox(work: Work, row: OutboxRow): void {
  deleteOutboxRow(work.store, row);
  passTurn(work, row, row.dueAt ?? work.nowMs);
}

/** The whole queue rests until then. A message that keeps failing lets the others have their tries. */
export function tryAgainAt(work: Work, row: OutboxRow, dueAt: number, lastError: string): void {
  const stepsBack = row.destination !== null && row.kind !== "copy-sysout" && (row.tries + 1) % TRIES_PER_TURN === 0;
  updateRow(work.store, "outbox", row.id, { lastError, ...(stepsBack ? { standing: "behind" } : { dueAt }) });
  if (stepsBack) passTurn(work, row, dueAt);
}

export function park(work: Work, row: OutboxRow, lastError: string): void {
  updateRow(work.store, "outbox", row.id, { standing: "parked", lastError });
  passTurn(work, row, work.nowMs);
}

export function isMailStopped({ store }: Work): boolean {
  return monitorState(store).rejectedSmtpLogin !== null;
}

/** Lets e-mail go again if the login is no longer the one that was rejected. */
export function lookAtSmtpLogin(work: Work): void {
  const { smtp } = work.settings;
  const rejected = monitorState(work.store).rejectedSmtpLogin;
  if (rejected === null || (smtp && (orNothing(() => smtpLogin(smtp)) ?? rejected) === rejected)) return;
  updateMonitorState(work.store, { rejectedSmtpLogin: null });
  work.log(message("mailResumed"));
}

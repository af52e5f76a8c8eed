import { z } from "zod";
import { DESTINATION_FORMS, destinationKind, destinations, webhookOf } from "../../definitions/base/destination.ts";
import { SYSTEM_OWNER, sameName } from "../../definitions/base/names.ts";
import { fields, filledText, flag, namePattern } from "../../definitions/base/values.ts";
import { grantOf } from "../../definitions/kinds/grants.ts";
import { hasRight, type Right } from "../../definitions/kinds/user.ts";
import { message } from "../../messages/message.ts";
import { invalid, notFound, Refusal, wrongState } from "../../messages/refusal.ts";
import { cite } from "../../messages/wording.ts";
import { requestTopic } from "../../monitor/core/topics.ts";
import type { Work } from "../../monitor/core/work.ts";
import { isMailStopped, joining, removeFromOutbox } from "../../monitor/outbox/queues.ts";
import { sendMessage, shownDestination } from "../../monitor/outbox/send-message.ts";
import type { Actor } from "../../monitor/rights/actor.ts";
import { isAdministrator, reaches, reachOf } from "../../monitor/rights/actor.ts";
import { requireAuthority, requireCrossing } from "../../monitor/rights/authority.ts";
import { hasMailbox, mailboxesOf, personalMailbox } from "../../monitor/rights/mailboxes.ts";
import { taskOf, taskTarget } from "../../monitor/run-outbox.ts";
import { updateRow } from "../../store/engine/query.ts";
import { wakeTopic } from "../../store/queries/jobs.ts";
import { deleteMailRow, listMailRows, type MailRow, mailById, SYMBOL_REQUEST } from "../../store/queries/mail.ts";
import { updateMonitorState } from "../../store/queries/monitor-state.ts";
import { hastenOutbox, outboxById, outboxEntries, parkedEntries } from "../../store/queries/outbox.ts";
import { isLocalUser } from "../../store/queries/users.ts";
import { isoTime } from "../../time/zoned-time.ts";
import { entryId as id, listLimit } from "../base/find.ts";
import { done, doneSchema, operation } from "../base/operation.ts";
import { instant } from "../base/run-views.ts";
import { requireHost } from "../system/grants.ts";
import { subjectFields } from "../system/log.ts";
import { runOfRoutine } from "./runs.ts";

const isOpenRequest = (row: MailRow): boolean => row.jobId !== null && row.confirmedBy === null;

export const listMail = operation({
  summary: "List the messages and requests in mailboxes, the newest first",
  input: fields({
    mailbox: namePattern.optional(),
    open: flag.optional().describe("Only requests that a job waits for."),
    limit: listLimit,
  }),
  output: z.object({
    messages: z.array(
      z.object({
        id: z.int(),
        mailbox: z.string(),
        at: instant,
        ...subjectFields,
        text: z.string(),
        open: z.boolean(),
        asksForSymbols: z.boolean(),
        confirmedBy: z.string().nullable(),
      }),
    ),
  }),
  run: ({ monitor, actor }, filter) => ({
    messages: listMailRows(monitor.store, {
      ...filter,
      linked: mailboxesOf(actor),
      personal: {
        mailbox: personalMailbox(monitor.store, actor),
        reach: reachOf(actor),
        fromAnyone: isLocalUser(monitor.store, actor.name),
      },
      reach: hasRight(actor.rights, "mailboxes:read") ? reachOf(actor) : { owners: [], networks: [] },
    }).map((row) => {
      const { jobId: _job, request, ...shown } = row;
      return { ...shown, at: isoTime(row.at), open: isOpenRequest(row), asksForSymbols: request === SYMBOL_REQUEST };
    }),
  }),
});

/** `right` is needed for a mailbox that is not the actor's. */
function requireMail(work: Work, actor: Actor, wanted: number, right: Right): MailRow {
  const row = mailById(work.store, { id: wanted });
  if (!row) throw notFound(`Message ${wanted}`);
  if (hasMailbox(actor, row.mailbox)) return row;
  const isReached = reaches(actor, row.owner ?? SYSTEM_OWNER, row.network);
  if (
    sameName(row.mailbox, personalMailbox(work.store, actor)) &&
    (isReached || (row.network === null && isLocalUser(work.store, actor.name)))
  )
    return row;
  if (isReached && hasRight(actor.rights, right)) return row;
  const mailbox = isReached ? row.mailbox : "of another owner";
  throw new Refusal("forbidden", message("mailboxNotLinked", { user: actor.name, mailbox }));
}

export const confirmMail = operation({
  summary: "Confirm a request, so that its job may start",
  input: fields({ id }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const row = requireMail(work, actor, input.id, "mailboxes:write");
      if (row.jobId === null || row.confirmedBy) {
        throw wrongState(
          "confirm",
          `message ${row.id}`,
          row.confirmedBy ? `${row.confirmedBy} has done so` : "it is no request",
        );
      }
      if (row.request === SYMBOL_REQUEST) {
        throw wrongState(
          "confirm",
          `message ${row.id}`,
          `it asks for values: jobnet symbol set ${row.owner}/${row.network}/${row.run} NAME=VALUE`,
        );
      }
      updateRow(work.store, "mail", row.id, { confirmedBy: actor.name });
      wakeTopic(work.store, { topic: requestTopic(row.jobId) });
      return done(work, message("requestConfirmed", { id: row.id, mailbox: row.mailbox, text: row.text }), row);
    }),
});

export const deleteMail = operation({
  summary: "Delete a message from its mailbox",
  input: fields({ id }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const row = requireMail(work, actor, input.id, "mailboxes:delete");
      if (row.jobId !== null)
        throw wrongState("delete", `message ${row.id}`, "it is a job's request, and goes with its run");
      deleteMailRow(work.store, row);
      return done(work, message("mailDeleted", { id: row.id, mailbox: row.mailbox }), row);
    }),
});

export const listOutbox = operation({
  summary: "List what has not been delivered yet",
  input: fields({ limit: listLimit }),
  output: z.object({
    entries: z.array(
      z.object({
        id: z.int(),
        to: z.string(),
        ...subjectFields,
        queuedAt: instant,
        tries: z.int(),
        nextTryAt: instant.nullable(),
        lastError: z.string().nullable(),
        parked: z
          .boolean()
          .describe("It was refused, or the mail server has rejected the login. It waits for a person."),
      }),
    ),
  }),
  run({ monitor, actor }, { limit }) {
    const isStopped = isMailStopped(monitor.view());
    return {
      entries: outboxEntries(monitor.store, reachOf(actor), limit).map((row) => {
        const { task: _task, destination: _destination, kind, standing, dueAt, ...shown } = row;
        const parked = standing === "parked" || (kind === "email" && isStopped);
        return {
          ...shown,
          to: taskTarget(taskOf(row)),
          queuedAt: isoTime(row.queuedAt),
          nextTryAt: isoTime(parked ? null : dueAt),
          parked,
        };
      }),
    };
  },
});

export const retryOutbox = operation({
  summary: "Try all undelivered messages now",
  input: fields({}),
  output: doneSchema,
  run: ({ monitor, actor }) =>
    monitor.transact(actor.name, (work) => {
      const parked = parkedEntries(work.store, reachOf(actor));
      for (const row of parked) updateRow(work.store, "outbox", row.id, joining(work, row.destination));
      updateMonitorState(work.store, { rejectedSmtpLogin: null });
      return done(work, message("outboxRetried", { count: hastenOutbox(work.store, work) + parked.length }));
    }),
});

export const discardMessage = operation({
  summary: "Give up on a message that cannot be delivered",
  input: fields({ id }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      const row = outboxById(work.store, input);
      if (!row || !reaches(actor, row.owner ?? SYSTEM_OWNER, row.network))
        throw notFound(`Entry ${input.id} of the outbox`);
      if (row.kind === "activation-exit") throw wrongState("discard", `entry ${row.id}`, "a run waits for it");
      removeFromOutbox(work, row);
      return done(work, message("messageDiscarded", { to: taskTarget(taskOf(row)) }), row);
    }),
});

export const send = operation({
  summary: "Send a message to mailboxes, e-mail addresses and webhooks",
  input: fields({ to: destinations, text: filledText.max(10_000), subject: filledText.max(200).optional() }),
  output: doneSchema,
  run: ({ monitor, actor }, input) =>
    monitor.transact(actor.name, (work) => {
      for (const to of input.to) {
        const kind = destinationKind(to);
        if (!kind) throw invalid(`${cite(to)} ${DESTINATION_FORMS}`);
        const run = actor.caller?.user === undefined ? runOfRoutine(work, actor) : undefined;
        const isChecked = kind === "mailbox" && actor.caller?.callPlace !== "message";
        if (isChecked && run) requireAuthority(work.store, run, { act: "send to", mailbox: to });
        else if (isChecked) requireCrossing(work.store, actor, { act: "send to", mailbox: to });
        if (kind === "webhook" && !isAdministrator(actor))
          requireHost(grantOf(work.settings, actor.owner), actor.owner, webhookOf(to).url);
      }
      sendMessage(
        work,
        { ...input, isFromExit: actor.caller?.callPlace === "message" },
        actor.caller ?? { owner: actor.owner },
      );
      return message("messageQueued", { to: input.to.map(shownDestination).join(", "), text: input.text });
    }),
});

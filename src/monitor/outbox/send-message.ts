import { randomUUID } from "node:crypto";
import {
  DESTINATION_FORMS,
  type DestinationKind,
  destinationKind,
  webhookOf,
} from "../../definitions/base/destination.ts";
import { formatAddress } from "../../definitions/base/names.ts";
import { isHostGranted, type SubmitIdentity } from "../../definitions/kinds/grants.ts";
import { message } from "../../messages/message.ts";
import { cite, shorten } from "../../messages/wording.ts";
import type { Launch } from "../../nodes/node.ts";
import type { Notice } from "../../notify/notifier.ts";
import { insertRow } from "../../store/engine/query.ts";
import { Expander } from "../../symbols/expand.ts";
import { fieldPieces } from "../../symbols/fields.ts";
import { JclError, orJclError } from "../../symbols/jcl-error.ts";
import { joinPieces, writersOfPieces } from "../../symbols/piece.ts";
import { isoTime } from "../../time/zoned-time.ts";
import type { Subject } from "../core/subject.ts";
import type { Work } from "../core/work.ts";
import { namedCrossingProblem } from "../rights/authority.ts";
import { confinementOf } from "../rights/writers.ts";
import type { RoutineParameters } from "../routines/call-routine.ts";
import { isGiven, type SymbolUser, scopeOf } from "../symbols/job-scope.ts";
import { joining } from "./queues.ts";

/** Something to do outside, once the transaction that asks for it has committed. */
export type OutboxTask =
  | { readonly kind: DestinationKind; readonly notice: Notice; readonly exit?: string | undefined }
  | {
      readonly kind: "activation-exit";
      readonly routine: string;
      readonly p: RoutineParameters;
      readonly runId: number;
    }
  | { readonly kind: "routine"; readonly routine: string; readonly p: RoutineParameters }
  | {
      readonly kind: "copy-sysout";
      readonly launch: Launch;
      readonly runId: number;
      readonly node: string | undefined;
      readonly file: string;
      readonly as: SubmitIdentity;
    }
  | { readonly kind: "delete-sysout"; readonly launch: Launch };

export function putInOutbox(work: Work, task: OutboxTask, { owner, network, run, job }: Subject): void {
  const destination =
    task.kind === "email" || task.kind === "webhook"
      ? task.notice.to
      : task.kind === "copy-sysout"
        ? `${task.node ?? ""}:${task.file}`
        : null;
  insertRow(work.store, "outbox", {
    kind: task.kind,
    queuedAt: work.nowMs,
    destination,
    ...joining(work, destination),
    owner,
    network,
    run,
    job,
    task: JSON.stringify(task),
  });
}

/** A webhook's path and query are often its password. */
export function shownDestination(to: string): string {
  return destinationKind(to) === "webhook" ? `${webhookOf(to).url.origin}/…` : to;
}

export interface Outgoing {
  readonly to: readonly string[];
  readonly text: string;
  readonly subject?: string | undefined;
  /** The message exit itself sends it. */
  readonly isFromExit?: boolean;
}

/** A mailbox gets the message in this transaction; e-mail, webhooks and all that the message exit is to see go through the outbox. */
export function sendMessage(
  work: Work,
  { to: destinations, text, subject: title, isFromExit }: Outgoing,
  { owner, network, run, job }: Subject,
): void {
  const subject = { owner, network, run, job };
  const exit = isFromExit ? undefined : work.settings.exits?.message;
  for (const to of destinations) {
    const kind = destinationKind(to);
    if (!kind) {
      work.log(message("actionFailed", { action: "message", reason: `${cite(to)} ${DESTINATION_FORMS}` }), subject);
      continue;
    }
    if (kind === "mailbox" && !exit) insertRow(work.store, "mail", { ...subject, mailbox: to, at: work.nowMs, text });
    else {
      const origin = owner && network ? formatAddress({ owner, network, run, job }) : "jobnet";
      const heading = shorten(title ?? `${origin}: ${text}`, 200).replace(/\s+/g, " ");
      putInOutbox(
        work,
        { kind, exit, notice: { id: randomUUID(), to, at: isoTime(work.nowMs), subject: heading, text, ...subject } },
        subject,
      );
    }
    work.log(message("messageQueued", { to: shownDestination(to), text: shorten(text, 1000) }), subject);
  }
}

/** The destinations with their symbols replaced. A value given at run time cannot make the daemon call a URL. */
export function destinationsFor(work: Work, user: SymbolUser, templates: readonly string[]): string[] {
  const { run, name: job } = user;
  const scope = scopeOf(work, user);
  return templates.flatMap((template) => {
    const pieces = orJclError(() => fieldPieces(new Expander(scope, "submission"), "to", template));
    const to = pieces instanceof JclError ? template : joinPieces(pieces);
    const kind = destinationKind(to);
    const writers = pieces instanceof JclError ? [] : writersOfPieces(pieces);
    const problem =
      kind === "mailbox" && namedCrossingProblem(work.store, run, { act: "send to", mailbox: to }, writers);
    if (problem) {
      // The action has not failed, for that would make a job that has done its work not ok.
      work.log(message("messageDropped", { reason: problem.text }), { ...run, job });
      return [];
    }
    if (kind !== "webhook") return to;
    if (pieces instanceof JclError || isGiven(pieces, scope)) return `${template} (a URL given at run time)`;
    const grant = confinementOf(work.store, run.owner);
    return grant && !isHostGranted(grant, webhookOf(to).url)
      ? `${webhookOf(to).url.host} (a host that is not granted)`
      : to;
  });
}

import type { Job } from "../../definitions/kinds/job.ts";
import type { Message } from "../../messages/message.ts";
import type { Subject } from "../core/subject.ts";
import type { Work } from "../core/work.ts";
import { concealedFromOwner } from "../rights/conceal.ts";
import { type SymbolUser, wordsFor } from "../symbols/job-scope.ts";
import { destinationsFor, sendMessage } from "./send-message.ts";
export type Lateness = SymbolUser & { readonly definition: Pick<Job, "lateMessage"> };

export function lateNote(work: Work, late: Lateness): string {
  const { lateMessage } = late.definition;
  const template = typeof lateMessage === "string" ? lateMessage : lateMessage?.text;
  return template ? `. ${wordsFor(work, late, template)}` : "";
}

export function sendLate(work: Work, late: Lateness, { text }: Message, subject: Subject): void {
  const { lateMessage } = late.definition;
  if (typeof lateMessage === "object")
    sendMessage(
      work,
      { to: destinationsFor(work, late, lateMessage.to), text: concealedFromOwner(work.store, late.run, text) },
      subject,
    );
}

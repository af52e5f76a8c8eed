import { type Message, message } from "./message.ts";
import { didYouMean } from "./wording.ts";

export type RefusalKind =
  "invalid" | "unauthenticated" | "forbidden" | "not-found" | "conflict" | "too-many" | "unavailable";

/** Something wrong at a place in a user's file. A warning does not stop `apply`. */
export interface Fault {
  readonly file: string;
  readonly line: number;
  readonly text: string;
  readonly severity: "error" | "warning";
}

/** A request that was understood and not carried out. It changed nothing. */
export class Refusal extends Error {
  readonly code: string;

  constructor(
    readonly kind: RefusalKind,
    reason: Message,
    readonly faults: readonly Fault[] = [],
  ) {
    super(reason.text);
    this.code = reason.code;
  }
}

export function invalid(reason: string): Refusal {
  return new Refusal("invalid", message("invalidRequest", { reason }));
}

export function notFound(what: string, hint = ""): Refusal {
  return new Refusal("not-found", message("notFound", { what, hint }));
}

/** The action does not fit the state that its object is in. */
export function wrongState(action: string, what: string, reason: string): Refusal {
  return new Refusal("conflict", message("wrongState", { action, what, reason }));
}

export function noSuchJob(where: string, job: string, jobs: readonly { name: string }[]): Refusal {
  const hint = didYouMean(
    job,
    jobs.map((known) => known.name),
  );
  return new Refusal("not-found", message("jobNotFound", { where, job, hint }));
}

import { message } from "../messages/message.ts";
import { invalid, Refusal } from "../messages/refusal.ts";
import { cite } from "../messages/wording.ts";
import type { Client, InputOf, OutputOf } from "../operations/index.ts";
import type { Sheet } from "../reports/sheet.ts";

/** What a person has chosen, from one command to the next. */
export interface Session {
  /** Without it, the owner at logon. */
  owner?: string | undefined;
  network?: string | undefined;
  job?: string | undefined;
  /** The letter of SET ACTIVE. */
  active?: string | undefined;
  quietMailbox?: boolean | undefined;
}

export interface DirectCall {
  readonly client: Client;
  readonly session: Session;
  readonly status: OutputOf<"status">;
  readonly limit: number;
}

/** What the terminal or the web console is to do with a command's result. */
export type Answer =
  | { readonly kind: "sheet"; readonly sheet: Sheet }
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "file"; readonly name: string; readonly type: string; readonly text: string }
  | { readonly kind: "edit"; readonly draft: InputOf<"openDraft"> }
  | { readonly kind: "logon"; readonly node: string; readonly user: string }
  | { readonly kind: "activity" | "quit" };

export interface Leaf {
  /** One word for each operand, in brackets if it may be left out; `…` at the end takes any number. */
  readonly operands: string;
  readonly does: string;
  run(call: DirectCall, ...operands: (string | undefined)[]): Answer | Promise<Answer>;
}

export interface Branch {
  readonly words: Record<string, Leaf | Branch>;
}

export function leaf(operands: string, does: string, run: Leaf["run"]): Leaf {
  return { operands, does, run };
}

/** Beginnings that keep their meaning, though a later word begins alike. */
const ABBREVIATIONS: Record<string, string> = { LO: "LOG" };

/** The one of the choices that a word is, or begins, in any letter case. */
export function choose<Word extends string>(typed: string, choices: readonly Word[]): Word {
  const wanted = typed.toUpperCase();
  const exact =
    choices.find((choice) => choice.toUpperCase() === (ABBREVIATIONS[wanted] ?? wanted)) ??
    choices.find((choice) => choice.toUpperCase() === wanted);
  const [first, ...others] = exact
    ? [exact]
    : choices.filter((choice) => wanted && choice.toUpperCase().startsWith(wanted));
  if (first && others.length === 0) return first;
  const word = cite(typed);
  throw new Refusal(
    "invalid",
    first
      ? message("commandAmbiguous", { word, choices: [first, ...others].join(", ") })
      : message("commandUnknown", { word, choices: choices.join(", ") }),
  );
}

/** `NAME` is the present owner's, and `OWNER/NAME` another's. */
export function owned({ session, status }: DirectCall, operand: string): { owner: string; name: string } {
  const [name = "", owner = session.owner ?? status.owner, more] = operand.split("/").reverse();
  if (more !== undefined) throw invalid(`${cite(operand)} is not of the form [OWNER/]NAME`);
  return { owner, name };
}

/** The network that is named, which is remembered, or else the one that was named last. */
export function chosenNetwork(
  call: DirectCall,
  operand: string | undefined,
  otherwise?: string,
): { owner: string; network: string } {
  const wanted = operand ?? call.session.network ?? otherwise;
  if (wanted === undefined) throw invalid("name a network");
  const { owner, name: network } = owned(call, wanted);
  if (operand !== undefined) call.session.network = operand;
  return { owner, network };
}

export function chosenJob({ session }: DirectCall, operand: string | undefined, otherwise?: string): string {
  session.job = operand ?? session.job;
  const job = session.job ?? otherwise;
  if (job === undefined) throw invalid("name a job");
  return job;
}

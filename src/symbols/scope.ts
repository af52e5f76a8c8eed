import type { Workdays } from "../calendar/workdays.ts";
import type { Writers } from "../definitions/base/writer.ts";
import type { Day } from "../time/days.ts";
import type { Budget } from "./budget.ts";

export interface ActiveSymbol {
  readonly name: string;
  readonly values: readonly string[];
  /** The value was given at run time. It is data: never searched for symbols, never let into a script as code. */
  readonly given: boolean;
  readonly writers: Writers;
  /** One of the tables that the job trusts has it. */
  readonly isDeclared?: boolean;
  readonly raw?: boolean | undefined;
  readonly format?: string | undefined;
  /** For a value that another run has handed in: gives it as its declaration keeps it, or throws a JclError. */
  readonly admit?: ((text: string) => string) | undefined;
  /** A secret has no `values`; this gives its text. */
  readonly reveal?: (() => string) | undefined;
}

/** What the date functions count from and with. */
export interface Dates {
  readonly today: Day;
  readonly budget: Budget;
  /** The named calendar, or the network's. `writers` are those of the text that names it. */
  workdays(calendar?: string, writers?: Writers): Workdays;
  isScheduleDay(day: Day): boolean;
}

export interface KeptAnswer {
  readonly values: readonly string[];
  readonly writers: Writers;
}

/** The results that must be the same wherever a run asks for them. */
export interface Answers {
  get(key: string): KeptAnswer | undefined;
  keys(): Iterable<string>;
  /** Keeps the first answer, and returns the one that is kept. */
  keep(key: string, answer: KeptAnswer): KeptAnswer;
}

/** What a job's symbols are replaced from. */
export interface Scope {
  /** The activation escape. */
  readonly sign: string;
  readonly submissionSign: string | undefined;
  readonly dates: Dates;
  readonly answers: Answers;
  /** JCL is generated only to be looked at: nothing may be kept, logged or changed for it. */
  readonly isRehearsal: boolean;
  readonly budget: Budget;
  /** Whether one of them could not have written the job itself. */
  isForeign(writers: Writers): boolean;
  find(name: string): ActiveSymbol | undefined;
  names(): Iterable<string>;
}

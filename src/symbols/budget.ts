import { JclError } from "./jcl-error.ts";

/** A step is about what one replacement takes. */
export const MAX_STEPS = 1_000_000;
export const CHARACTERS_PER_STEP = 32;
/** For a symbol or job that is read or written. */
export const STEPS_PER_ROW = 10;

/** Bounds the work on one job's texts. It is counted, and not timed, so a job fares alike on every machine. */
export class Budget {
  spent = 0;

  constructor(private readonly onSpend?: (steps: number) => void) {}

  get isUsedUp(): boolean {
    return this.spent > MAX_STEPS;
  }

  spend(steps: number): void {
    this.spent += steps;
    this.onSpend?.(steps);
    if (this.isUsedUp)
      throw new JclError(
        `its symbols, functions, members and activations take more than the budget of ${MAX_STEPS} steps; nest or repeat them less`,
      );
  }

  spendOn(text: string): void {
    this.spend(1 + text.length / CHARACTERS_PER_STEP);
  }
}

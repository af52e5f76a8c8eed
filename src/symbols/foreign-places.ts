import type { Budget } from "./budget.ts";
import { CHARACTERS_PER_STEP } from "./budget.ts";
import { isHarmless, requirePlainInScript } from "./foreign-values.ts";
import { runsInShell } from "./interpreter.ts";
import { onLine } from "./jcl-error.ts";
import type { Piece } from "./piece.ts";
import { withPlainTests } from "./shell-commands.ts";
import { fedParts } from "./shell-pipes.ts";
import { shellContextAfter } from "./shell-quoting.ts";

const STEPS_PER_VALUE = 30;
const KEPT_AT_EACH_END = 4;

/** Of a value, only the signs at its ends matter to its neighbours. */
export function standInFor(text: string): string {
  const shape = isHarmless(text) ? text.replace(/[\p{L}\p{M}\p{N}]+/gu, "x") : "x";
  return shape.length > 2 * KEPT_AT_EACH_END
    ? shape.slice(0, KEPT_AT_EACH_END) + shape.slice(-KEPT_AT_EACH_END)
    : shape;
}

/**
 * Judges the foreign values of a script once all of it is known. It reads the script with a short stand-in for each,
 * so no value can change how another's place looks.
 */
export class ForeignPlaces {
  private outline = "";
  private readonly places: { at: number; line: number | undefined; reading: Piece }[] = [];

  constructor(private readonly budget: Budget) {}

  /** `readings` are those of a foreign value, and `text` is then its stand-in. */
  add(text: string, readings: readonly Piece[], line: number | undefined): void {
    const at = this.outline.length;
    for (const reading of readings) {
      this.budget.spend(STEPS_PER_VALUE + at / CHARACTERS_PER_STEP ** 2);
      this.places.push({ at, line, reading });
    }
    this.outline += text;
  }

  requirePlain(): void {
    const { places, budget } = this;
    if (places.length === 0) return;
    const outline = withPlainTests(this.outline);
    const isShell = runsInShell(outline);
    budget.spendOn(outline);
    const parts = isShell ? fedParts(outline) : [];
    for (const { at, line, reading } of places) {
      const before = outline.slice(0, at);
      budget.spend(parts.length / CHARACTERS_PER_STEP);
      const fedTo = parts.find(({ from, to }) => from <= at && at < to)?.language;
      onLine(line, () =>
        requirePlainInScript(before, reading, fedTo, (onCommand) => {
          budget.spendOn(before);
          return isShell ? shellContextAfter(before, onCommand) : undefined;
        }),
      );
    }
  }
}

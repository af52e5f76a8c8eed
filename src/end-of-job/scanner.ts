import { maskText } from "../symbols/mask.ts";

export interface Search {
  /** A text, or with `isPattern` a regular expression. Neither reaches over a line's end. */
  readonly text: string;
  readonly isPattern?: boolean | undefined;
  /** The line must also hold one of these. */
  readonly containing?: readonly string[] | undefined;
  /** Secrets, which are blanked in a line before it is searched. */
  readonly hidden?: readonly string[];
  /** Which matching lines to keep: the last, or the first so many. */
  readonly keep: "last" | number;
}

export interface Hit {
  readonly line: string;
  /** A pattern's first group, else what matched. */
  readonly value: string;
}

/** A longer line is searched in parts of this size, which overlap so that no text is missed at a seam. */
export const SCAN_BUFFER_BYTES = 128 * 1024;
const OVERLAP_BYTES = 4096;
const MAX_LINE_KEPT = 1000;
const NEWLINE = 0x0a;

/** Searches a stream through one fixed buffer, so its memory does not depend on the stream's size. */
export class Scanner {
  readonly hits: Hit[][];
  private readonly buffer = Buffer.alloc(SCAN_BUFFER_BYTES);
  private readonly patterns: (RegExp | undefined)[];
  private filled = 0;

  constructor(private readonly searches: readonly Search[]) {
    this.hits = searches.map(() => []);
    this.patterns = searches.map(({ text, isPattern }) => (isPattern ? new RegExp(text, "m") : undefined));
  }

  /** `read` fills what it can of the space that it is given, and returns how much; 0 is the end. */
  scan(read: (space: Buffer) => number): Hit[][] {
    const { buffer } = this;
    while (this.searches.some((_, index) => this.wants(index))) {
      const count = read(buffer.subarray(this.filled));
      const end = this.filled + count;
      const wholeLines = count === 0 ? end : buffer.lastIndexOf(NEWLINE, end - 1) + 1;
      const isLongLine = wholeLines === 0 && end === buffer.length;
      if (wholeLines > 0 || isLongLine) this.search(buffer.subarray(0, isLongLine ? end : wholeLines));
      if (count === 0) break;
      this.filled = buffer.copy(buffer, 0, isLongLine ? end - OVERLAP_BYTES : wholeLines, end);
    }
    return this.hits;
  }

  private wants(index: number): boolean {
    const keep = this.searches[index]?.keep;
    return keep === "last" || (this.hits[index]?.length ?? 0) < (keep ?? 0);
  }

  /** Most blocks hold no match, so each is tried as a whole before it is cut into lines. */
  private search(block: Buffer): void {
    let text: string | undefined;
    const decoded = (): string => (text ??= block.toString());
    for (const [index, { text: wanted, containing, keep, hidden = [] }] of this.searches.entries()) {
      const pattern = this.patterns[index];
      // A look-around sees the neighbouring lines of a block, which a single line does not have.
      const mayMatch = (): boolean =>
        pattern ? /\(\?<?!/.test(wanted) || pattern.test(decoded()) : block.includes(wanted);
      if (!this.wants(index) || !mayMatch()) continue;
      for (const line of maskText(decoded(), hidden)
        .replace(/\r?\n$/, "")
        .split(/\r?\n/)) {
        const match = pattern ? pattern.exec(line) : line.includes(wanted) ? [wanted] : null;
        if (!match || (containing && !containing.some((other) => line.includes(other)))) continue;
        const hit = { line: line.slice(0, MAX_LINE_KEPT), value: match[1] ?? match[0] ?? "" };
        if (keep === "last") this.hits[index] = [hit];
        else if (this.wants(index)) this.hits[index]?.push(hit);
      }
    }
  }
}

export function scanBytes(bytes: Uint8Array, searches: readonly Search[]): Hit[][] {
  let offset = 0;
  return new Scanner(searches).scan((space) => {
    const part = bytes.subarray(offset, offset + space.length);
    space.set(part);
    offset += part.length;
    return part.length;
  });
}

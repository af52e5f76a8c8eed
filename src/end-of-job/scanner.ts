import {
  decodeOutput,
  encodingOfOutput,
  LINE_END,
  MARK_BYTES,
  wholeLength,
} from "../definitions/parse/decode-output.ts";
import type { NamedEncoding } from "../definitions/parse/decode-text.ts";
import { maskText } from "../symbols/mask.ts";

export interface Search {
  /** A text, or with `isPattern` a regular expression. Neither reaches over a line's end. */
  readonly text: string;
  readonly isPattern?: boolean | undefined;
  /** The line must also hold one of these. */
  readonly containing?: readonly string[] | undefined;
  /** Secrets, which are blanked in what is found. */
  readonly hidden?: readonly string[];
  /** Of what is searched, and so the same for all searches of one scan. */
  readonly encoding?: NamedEncoding | undefined;
  /** Which matching lines to keep: the last, or the first so many. */
  readonly keep: "last" | number;
}

export interface Hit {
  /** Of a long line, the part around the match. */
  readonly line: string;
  /** A pattern's first group, else what matched. */
  readonly value: string;
  /** For a message, if the line is too long for one. */
  readonly excerpt?: string;
}

/** A longer line is searched in parts of this size, which overlap so that no text is missed at a seam. */
export const SCAN_BUFFER_BYTES = 128 * 1024;
const OVERLAP_BYTES = 4096;
const MAX_LINE_KEPT = 1000;
const EXCERPT_LENGTH = 80;
const [NEWLINE, RETURN] = [0x0a, 0x0d];

/** Fills what it can of the space that it is given, and returns how much; 0 is the end. */
type Read = (space: Buffer) => number;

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

  scan(source: Read): Hit[][] {
    const { buffer } = this;
    const read = transcoded(source, this.searches[0]?.encoding);
    while (this.searches.some((_, index) => this.wants(index))) {
      const count = read(buffer.subarray(this.filled));
      const end = this.filled + count;
      const wholeLines = count === 0 ? end : endOfLines(buffer.subarray(0, end));
      const isLongLine = wholeLines === 0 && end === buffer.length;
      if (wholeLines > 0 || isLongLine)
        this.search(buffer.subarray(0, isLongLine ? wholeLength(buffer, undefined) : wholeLines));
      if (count === 0) break;
      this.filled = buffer.copy(
        buffer,
        0,
        isLongLine ? wholeLength(buffer.subarray(0, -OVERLAP_BYTES), undefined) : wholeLines,
        end,
      );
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
    const decoded = (): string => (text ??= decodeOutput(block));
    for (const [index, search] of this.searches.entries()) {
      const { text: wanted, keep, hidden = [] } = search;
      const pattern = this.patterns[index];
      const holdsText = (): boolean =>
        wanted.length === Buffer.byteLength(wanted) ? block.includes(wanted) : decoded().includes(wanted);
      // A look-around sees the neighbouring lines of a block, which a single line does not have.
      const mayMatch = (): boolean => (pattern ? /\(\?<?!/.test(wanted) || pattern.test(decoded()) : holdsText());
      if (!this.wants(index) || !mayMatch()) continue;
      const masked = maskText(decoded(), hidden);
      let hasHit = false;
      for (const hit of hitsIn(masked, search, pattern)) {
        hasHit = true;
        if (keep === "last") this.hits[index] = [hit];
        else if (this.wants(index)) this.hits[index]?.push(hit);
      }
      // A secret that is part of what a check looks for must not hide that. The last match gives a value, which would be stars.
      const [covered] =
        hasHit || keep === "last" || masked === decoded() ? [] : hitsIn(decoded(), search, pattern, hidden);
      if (covered) this.hits[index]?.push({ ...covered, value: "" });
    }
  }
}

function* hitsIn(
  text: string,
  { text: wanted, containing }: Search,
  pattern: RegExp | undefined,
  hidden: readonly string[] = [],
): Generator<Hit> {
  const lines = text.split(LINE_END);
  for (const line of lines.at(-1) === "" ? lines.slice(0, -1) : lines) {
    const match = pattern?.exec(line);
    const at = pattern ? (match?.index ?? -1) : line.indexOf(wanted);
    if (at < 0 || (containing && !containing.some((other) => line.includes(other)))) continue;
    const [found, shown] = [match?.[0] ?? wanted, maskText(line, hidden)];
    const excerptLength = Math.min(MAX_LINE_KEPT, Math.max(EXCERPT_LENGTH, found.length + 2));
    yield {
      line: around(shown, at, found.length, MAX_LINE_KEPT),
      value: match?.[1] ?? found,
      ...(shown.length > EXCERPT_LENGTH && { excerpt: around(shown, at, found.length, excerptLength) }),
    };
  }
}

/** Carriage returns at the very end may yet be followed by a line feed. */
function endOfLines(bytes: Buffer): number {
  const settled = bytes.subarray(0, bytes.findLastIndex((byte) => byte !== RETURN) + 1);
  const newline = settled.lastIndexOf(NEWLINE);
  return (newline >= 0 ? newline : settled.lastIndexOf(RETURN)) + 1;
}

/** At most `most` characters of the line: its beginning if that holds the match, and else those around the match. */
function around(line: string, at: number, length: number, most: number): string {
  if (line.length <= most) return line;
  if (at + length < most) return `${line.slice(0, most - 1)}…`;
  const from = Math.min(at - Math.max(0, Math.floor((most - 2 - length) / 2)), line.length - most + 1);
  const isCut = line.length - from > most - 1;
  return `…${line.slice(from, from + most - (isCut ? 2 : 1))}${isCut ? "…" : ""}`;
}

/** A stream in an encoding that is named, or shows in its beginning, comes out as UTF-8. Any other passes as it is. */
function transcoded(read: Read, named: NamedEncoding | undefined): Read {
  const raw = Buffer.alloc(SCAN_BUFFER_BYTES / 4);
  let filled = 0;
  for (let count = 1; count > 0 && filled < MARK_BYTES; filled += count) count = read(raw.subarray(filled));
  const encoding = encodingOfOutput(raw.subarray(0, filled), named);
  let ready = raw.subarray(0, encoding ? 0 : filled);
  return (space) => {
    for (let count = 1; encoding && ready.length === 0 && count > 0; ) {
      count = filled < raw.length ? read(raw.subarray(filled)) : 1;
      if (filled < raw.length) filled += count;
      const whole = count > 0 ? wholeLength(raw.subarray(0, filled), encoding) : filled;
      ready = Buffer.from(decodeOutput(raw.subarray(0, whole), encoding));
      filled = raw.copy(raw, 0, whole, filled);
    }
    if (ready.length === 0) return encoding ? 0 : read(space);
    const count = ready.copy(space);
    ready = ready.subarray(count);
    return count;
  };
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

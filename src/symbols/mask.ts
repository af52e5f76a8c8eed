import { encodeOutput } from "../definitions/parse/decode-output.ts";

/** A shorter line of a secret that has several, such as a lone brace, is not worth blanking wherever it occurs. */
const MIN_LINE_LENGTH = 4;
/** A shorter word of a secret may well be an ordinary one. */
const MIN_WORD_LENGTH = 16;
/** Each is searched for in all output. */
export const MAX_HIDDEN_LINES = 2000;
const STAR = 0x2a;
const EBCDIC_STAR = 0x5c;
const ESCAPES: Record<string, string> = {
  "\x07": "a",
  "\b": "b",
  "\f": "f",
  "\v": "v",
  "\t": "t",
  "\n": "n",
  "\r": "r",
  "\x1b": "E",
  "\\": "\\",
  "'": "'",
};

const inOctal = (text: string): string =>
  [...Buffer.from(text)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
const escaped = (sign: string): string => (sign in ESCAPES ? `\\${ESCAPES[sign]}` : inOctal(sign));

/** As shells write a word under `set -x`, `set`, `export -p` and `printf %q`. */
function quotedForms(secret: string): string[] {
  return [
    secret.replaceAll("'", "'\\''"),
    secret.replace(/'+/g, `'"$&"'`).replace(/(?<='")'$/, ""),
    secret.replace(/[\p{Cc}\\']/gu, escaped),
    secret.replace(/[^ -~]|[\\']/gu, escaped),
    secret.replace(/["$`\\]/g, "\\$&"),
    secret.replace(/[ !"$&'()*,;<>?[\\\]^`{|}]/g, "\\$&"),
    secret.replace(/./gsu, "\\$&"),
  ];
}

/** What is left of a secret after `read`, an unquoted `$NAME`, or an `echo` that reads backslashes. */
function linesOf(secrets: readonly string[]): string[] {
  return secrets.flatMap((secret) => {
    const lines = secret.split(/\r?\n/).map((line) => line.trim());
    const reshaped = lines.flatMap((line) => [line, line.replace(/\s+/g, " "), line.replaceAll("\\\\", "\\")]);
    const words = secret.split(/\\[nrt]|[\s"]/).filter((word) => word.length >= MIN_WORD_LENGTH);
    return [...reshaped.filter((line) => line.length >= MIN_LINE_LENGTH), ...words];
  });
}

/** Whether `hiddenTexts` leaves nothing out. */
export function canHideAll(secrets: readonly string[]): boolean {
  return new Set([...secrets, ...linesOf(secrets)]).size <= MAX_HIDDEN_LINES;
}

/** The texts to blank for these secrets: each as a whole, line by line, and as a shell quotes it; the longest first. `others` get the room that is left. */
export function hiddenTexts(secrets: readonly string[], others: readonly string[] = []): string[] {
  const plain = [...new Set([...secrets, ...linesOf(secrets), ...others, ...linesOf(others)])].slice(
    0,
    MAX_HIDDEN_LINES,
  );
  return [...new Set([...plain, ...plain.flatMap(quotedForms)])].filter(Boolean).sort((a, b) => b.length - a.length);
}

interface Needle {
  readonly bytes: Buffer;
  readonly star: number;
}

const needles = new WeakMap<readonly string[], Needle[]>();

/** Each text in each encoding that a job can name. In EBCDIC, a very short one would match parts of UTF-8's characters. */
function needlesOf(hidden: readonly string[]): Needle[] {
  const spellings = (text: string): Needle[] => {
    const wide = Buffer.from(text, "utf16le");
    const isLatin = /^[\0-\xff]*$/.test(text);
    const ascii = [
      Buffer.from(text),
      ...(isLatin ? [wide.subarray(0, -1), Buffer.from(text, "latin1")] : [wide, Buffer.from(wide).swap16()]),
      encodeOutput(text, "windows-1252"),
    ];
    const ebcdic = text.length < MIN_LINE_LENGTH ? [] : [encodeOutput(text, "037"), encodeOutput(text, "1047")];
    return [...ascii, ...ebcdic].flatMap((bytes, index, all) =>
      bytes && all.findIndex((other) => other?.equals(bytes)) === index
        ? { bytes, star: index < ascii.length ? STAR : EBCDIC_STAR }
        : [],
    );
  };
  return needles.getOrInsertComputed(hidden, () => hidden.flatMap(spellings));
}

/** Keeps the length, so that offsets into a sysout stay right. */
export function maskBytes(bytes: Uint8Array, hidden: readonly string[]): Buffer {
  const original = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const masked = Buffer.from(original);
  for (const { bytes: needle, star } of needlesOf(hidden)) {
    for (let at = original.indexOf(needle); at >= 0; at = nextPlace(original, needle, at))
      for (let index = 0; index < needle.length; index++) if (needle[index] !== 0) masked[at + index] = star;
  }
  return masked;
}

/** Of the places that overlap the one at `at`, the last covers the others. So a text that repeats itself is quick too. */
function nextPlace(bytes: Buffer, needle: Buffer, at: number): number {
  const next = bytes.indexOf(needle, at + 1);
  if (next < 0 || next >= at + needle.length) return next;
  const period = next - at;
  let end = next + needle.length;
  while (end < bytes.length && end < at + 2 * needle.length && bytes[end] === bytes[end - period]) end++;
  return at + Math.floor((end - needle.length - at) / period) * period;
}

export function maskText(text: string, hidden: readonly string[]): string {
  return hidden.length === 0 ? text : maskBytes(Buffer.from(text), hidden).toString();
}

/** How many bytes at the end may be the beginning of a secret whose rest is yet to be written. */
export function unfinishedSecretLength(bytes: Uint8Array, hidden: readonly string[]): number {
  let longest = 0;
  for (const { bytes: needle } of needlesOf(hidden)) {
    for (let length = Math.min(needle.length - 1, bytes.length); length > longest; length--) {
      const from = bytes.length - length;
      if (bytes[from] === needle[0] && needle.compare(bytes, from, bytes.length, 0, length) === 0) longest = length;
    }
  }
  return longest;
}

/** Masks a stream. It holds back what may be the beginning of a secret, until the rest shows. */
export class StreamMask {
  /** The end of the stream so far that may begin a secret, as it came and as it is masked. */
  private tail = { plain: Buffer.alloc(0), masked: Buffer.alloc(0) };
  /** How much of the tail has been given out. */
  private flushed = 0;

  constructor(private readonly hidden: readonly string[]) {}

  pass(bytes: Uint8Array): Uint8Array {
    if (this.hidden.length === 0) return bytes;
    const plain = Buffer.concat([this.tail.plain, bytes]);
    const masked = maskBytes(plain, this.hidden);
    for (const [index, byte] of this.tail.masked.entries()) if (byte !== plain[index]) masked[index] = byte;
    const settled = plain.length - unfinishedSecretLength(plain, this.hidden);
    this.tail = { plain: Buffer.from(plain.subarray(settled)), masked: Buffer.from(masked.subarray(settled)) };
    const from = Math.min(this.flushed, settled);
    this.flushed -= from;
    return masked.subarray(from, settled);
  }

  /** Gives what is held back. Should the rest of a secret follow after all, that is masked. */
  flush(): Uint8Array {
    const rest = this.tail.masked.subarray(this.flushed);
    this.flushed = this.tail.masked.length;
    return rest;
  }
}

import type { NamedEncoding } from "./decode-text.ts";
import { markedEncoding, tryDecode } from "./decode-text.ts";
import { type CodePage, decodeEbcdic } from "./ebcdic.ts";

/* A job's output is read as files are. But it is never refused, and several programs may have written it in several encodings. */

const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte);
const WINDOWS_1252 = new TextDecoder("windows-1252").decode(EVERY_BYTE);
export const MARK_BYTES = 4;

/** `head` is the output's beginning. Nothing stands for UTF-8 with Windows-1252 wherever it is not that. */
export function encodingOfOutput(head: Uint8Array, named: NamedEncoding | undefined): NamedEncoding | undefined {
  const marked = head.length < MARK_BYTES ? undefined : markedEncoding(head);
  return named ?? (marked === "utf-16le" || marked === "utf-16be" ? marked : undefined);
}

/** How many of the bytes are whole characters. */
export function wholeLength(bytes: Uint8Array, encoding: NamedEncoding | undefined): number {
  if (encoding === "utf-16le" || encoding === "utf-16be") {
    const even = bytes.length & ~1;
    const isFirstHalf = ((bytes[even - (encoding === "utf-16le" ? 1 : 2)] ?? 0) & 0xfc) === 0xd8;
    return isFirstHalf ? even - 2 : even;
  }
  if (encoding !== undefined && encoding !== "utf-8") return bytes.length;
  const lead = bytes.findLastIndex((byte) => (byte & 0xc0) !== 0x80);
  return lead + sequenceLength(bytes[lead] ?? 0) > bytes.length ? lead : bytes.length;
}

const sequenceLength = (lead: number): number =>
  lead < 0xc2 || lead > 0xf4 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;

export function decodeOutput(bytes: Uint8Array, encoding?: NamedEncoding): string {
  if (encoding === "037" || encoding === "1047") return decodeEbcdic(bytes, encoding);
  if (encoding !== undefined) return new TextDecoder(encoding).decode(bytes);
  return tryDecode(bytes, "utf-8") ?? decodeMixed(bytes);
}

/** Nothing if the encoding lacks one of the text's characters. */
export function encodeOutput(text: string, encoding: "windows-1252" | CodePage): Buffer | undefined {
  const characters = encoding === "windows-1252" ? WINDOWS_1252 : decodeEbcdic(EVERY_BYTE, encoding);
  const bytes = [...text].map((character) => characters.lastIndexOf(character));
  return bytes.includes(-1) ? undefined : Buffer.from(bytes);
}

const LEAST_OF_LENGTH = [0, 0, 0x80, 0x800, 0x10000];

function decodeMixed(bytes: Uint8Array): string {
  const units = new Uint16Array(bytes.length);
  let count = 0;
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at] ?? 0;
    // Ü and ß before a quotation mark look like UTF-8 of scripts that are far rarer.
    const length = lead >= 0xdc && lead <= 0xdf ? 1 : sequenceLength(lead);
    let [point, taken] = [lead & (0x7f >> length), 1];
    for (; taken < length && ((bytes[at + taken] ?? 0) & 0xc0) === 0x80; taken++)
      point = (point << 6) | ((bytes[at + taken] ?? 0) & 0x3f);
    const isSequence = length > 1 && taken === length && point >= (LEAST_OF_LENGTH[length] ?? 0) && point <= 0x10ffff;
    if (isSequence && point > 0xffff) units[count++] = 0xd7c0 + (point >> 10);
    units[count++] = !isSequence ? WINDOWS_1252.charCodeAt(lead) : point > 0xffff ? 0xdc00 | (point & 0x3ff) : point;
    at += isSequence ? length : 1;
  }
  return new TextDecoder("utf-16le").decode(units.subarray(0, count));
}

/** A progress bar ends its lines with a carriage return alone. */
export const LINE_END = /\r*\n|\r/g;

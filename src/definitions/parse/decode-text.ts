import { decodeEbcdic, looksLikeEbcdic } from "./ebcdic.ts";

export type Decoded = { text: string } | { problem: string; line: number };

export const ENCODINGS = ["utf-8", "utf-16le", "utf-16be", "windows-1252", "037", "1047"] as const;
export type NamedEncoding = (typeof ENCODINGS)[number];

/** Takes the usual spellings, such as UTF8, cp1252, 37 and IBM-1047. */
export function encodingNamed(name: string): NamedEncoding | undefined {
  const key = (spelling: string): string =>
    spelling
      .toLowerCase()
      .replace(/[-_ ]/g, "")
      .replace(/^(ebcdic)?(cp|ibm|ccsid|windows|win)?0*(?=\d+$)/, "");
  return ENCODINGS.find((encoding) => key(encoding) === key(name));
}

/**
 * Reads a file as people save it: UTF-8 or UTF-16 with or without a byte-order mark, else Windows-1252.
 * A `named` encoding takes the place of that guess, but not of a byte-order mark. Line ends become LF.
 */
export function decodeText(bytes: Uint8Array, named?: NamedEncoding): Decoded {
  if (named && !hasByteOrderMark(bytes)) return decodeAs(bytes, named);
  const encoding = markedEncoding(bytes);
  if (encoding === "utf-32") return { problem: "the file is UTF-32; save it as UTF-8", line: 1 };
  const text = tryDecode(bytes, encoding ?? "utf-8");
  if (text !== undefined) return checked(text);
  if (!encoding && looksLikeEbcdic(bytes)) return LOOKS_LIKE_EBCDIC;

  const lenient = new TextDecoder(encoding ?? "utf-8").decode(bytes);
  // Valid UTF-8 beside stray bytes means two encodings in one file; either reading would garble some of it.
  if (encoding || /[^\0-\x7f\ufffd]/.test(lenient.replace(/[\u0700-\u07ff]/g, ""))) {
    return {
      problem: `this line is not ${(encoding ?? "utf-8").toUpperCase()} like the rest of the file; save the whole file as UTF-8`,
      line: lineAt(lenient, lenient.indexOf("\ufffd")),
    };
  }
  return checked(new TextDecoder("windows-1252").decode(bytes));
}

const LOOKS_LIKE_EBCDIC: Decoded = {
  problem:
    "the file looks like EBCDIC; convert it to UTF-8, or, if the command line reads it, add --encoding 037 or --encoding 1047",
  line: 1,
};

function decodeAs(bytes: Uint8Array, encoding: NamedEncoding): Decoded {
  const utf8 = tryDecode(bytes, "utf-8");
  if (encoding === "utf-8" || encoding === "windows-1252") {
    if (utf8 === undefined && looksLikeEbcdic(bytes)) return LOOKS_LIKE_EBCDIC;
    if (encoding === "windows-1252") return checked(new TextDecoder(encoding).decode(bytes));
  } else if (utf8 && /[ \n]/.test(utf8) && !utf8.includes("\0")) {
    return { problem: `the file is ASCII or UTF-8, but --encoding says ${encoding}`, line: 1 };
  }
  if (encoding === "037" || encoding === "1047") return checked(decodeEbcdic(bytes, encoding));
  const text = tryDecode(bytes, encoding);
  if (text !== undefined) return checked(text);
  const lenient = new TextDecoder(encoding).decode(bytes);
  return {
    problem: `this line is not ${encoding.toUpperCase()}, which --encoding says it is`,
    line: lineAt(lenient, lenient.indexOf("\ufffd")),
  };
}

function hasByteOrderMark(bytes: Uint8Array): boolean {
  return /^(efbbbf|fffe|feff|0000feff)/.test(Buffer.from(bytes.subarray(0, 4)).toString("hex"));
}

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

export function markedEncoding([a, b, c, d]: Uint8Array): Encoding | "utf-32" | undefined {
  if ((c === 0 && d === 0) || (a === 0 && b === 0)) return "utf-32";
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if ((a === 0xff && b === 0xfe) || (b === 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && c === 0)) return "utf-16be";
  return undefined;
}

export function tryDecode(bytes: Uint8Array, encoding: Encoding): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function checked(raw: string): Decoded {
  // Joined files carry a mark at each seam, and DOS editors end a file with Ctrl-Z.
  const unmarked = raw.replace(/\r+\n|\r/g, "\n").replace(/^\ufeff+/gm, "");
  const text = unmarked.endsWith("\x1a") ? unmarked.slice(0, -1) : unmarked;
  const nul = text.indexOf("\0");
  return nul < 0 ? { text } : { problem: "the file holds a NUL byte, so it is not text", line: lineAt(text, nul) };
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

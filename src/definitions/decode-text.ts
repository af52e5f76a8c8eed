export type Decoded = { text: string } | { problem: string; line: number };

/**
 * Reads a file as people save it: UTF-8 or UTF-16 with or without a byte-order mark, else Windows-1252.
 * Line ends become LF.
 */
export function decodeText(bytes: Uint8Array): Decoded {
  const encoding = markedEncoding(bytes);
  if (encoding === "utf-32") return { problem: "the file is UTF-32; save it as UTF-8", line: 1 };
  const text = tryDecode(bytes, encoding ?? "utf-8");
  if (text !== undefined) return checked(text);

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

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

function markedEncoding([a, b, c, d]: Uint8Array): Encoding | "utf-32" | undefined {
  if ((c === 0 && d === 0) || (a === 0 && b === 0)) return "utf-32";
  if (a === 0xef && b === 0xbb && c === 0xbf) return "utf-8";
  if ((a === 0xff && b === 0xfe) || (b === 0 && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && c === 0)) return "utf-16be";
  return undefined;
}

function tryDecode(bytes: Uint8Array, encoding: Encoding): string | undefined {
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

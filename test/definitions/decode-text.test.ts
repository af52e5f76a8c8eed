import { expect, test } from "bun:test";
import { decodeText } from "../../src/definitions/decode-text.ts";

const TEXT = "script: echo §GRÖSSE\nname: A\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ["UTF-16LE", utf16(`\ufeff${TEXT}`)],
  ["UTF-16BE", utf16(`\ufeff${TEXT}`).swap16()],
  ["UTF-16LE without a mark", utf16(TEXT)],
  ["UTF-16BE without a mark", utf16(TEXT).swap16()],
  ["Windows-1252", Buffer.from(TEXT, "latin1")],
  ["a closing Ctrl-Z", Buffer.from(`${TEXT}\x1a`)],
])("%s reads like a clean file", (_, bytes) => {
  expect(decodeText(bytes)).toEqual({ text: TEXT });
});

test("a file in two encodings is refused at the odd line", () => {
  const bytes = Buffer.concat([Buffer.from(TEXT), Buffer.from("x: §Y\n", "latin1")]);
  expect(decodeText(bytes)).toEqual({ line: 3, problem: expect.stringContaining("not UTF-8") });
});

test("a binary file is refused", () => {
  expect(decodeText(Buffer.from("text\nmore\0"))).toEqual({ line: 2, problem: expect.stringContaining("NUL") });
});

import { expect, test } from "bun:test";
import { decodeText, encodingNamed } from "../../src/definitions/parse/decode-text.ts";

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

test.each([
  ["037", "c1bab0bb40b5818915f125"],
  ["1047", "c1ad5fbd40b5818915f125"],
])("EBCDIC %s has its own brackets, and both NL and LF end a line", (page, hex) => {
  expect(decodeText(Buffer.from(hex, "hex"), page)).toEqual({ text: "A[^] §ai\n1\n" });
});

test("a named encoding replaces the guess, but not a byte-order mark", () => {
  expect(decodeText(Buffer.from("Ä§", "latin1"), "windows-1252")).toEqual({ text: "Ä§" });
  expect(decodeText(Buffer.from(`\ufeff${TEXT}`), "037")).toEqual({ text: TEXT });
});

test("a file that is not in the named encoding is refused", () => {
  expect(decodeText(Buffer.from("a\n§", "latin1"), "utf-8")).toMatchObject({ line: 2 });
  for (const name of ["037", "utf-16le"])
    expect(decodeText(Buffer.from(TEXT), name).problem).toContain("is ASCII or UTF-8");
});

test("encodings are known by their usual spellings", () => {
  const names = ["37", "CP037", "ibm-037", "IBM1047", "UTF8", "utf_16le", "1252", "utf-16", "500", ""];
  expect(names.map(encodingNamed)).toEqual([
    "037",
    "037",
    "037",
    "1047",
    "utf-8",
    "utf-16le",
    "windows-1252",
    undefined,
    undefined,
    undefined,
  ]);
});

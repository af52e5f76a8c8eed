import { expect, test } from "bun:test";
import { decodeEbcdic } from "../../src/definitions/parse/ebcdic.ts";
import { jobnet } from "../support/binary.ts";
import { folder } from "../support/files.ts";

const FILES = {
  "net.yaml": `kind: symbols
name: T
symbols: { CITY: Köln }
---
kind: network
name: N
symbolTable: T
jobs:
  - { name: A, script: "[ -n §CITY ] && echo ^größe!" }
`,
  "routines/greet.js": 'export default function () {\n  return { rc: [0][0], text: "Grüße ^ §" };\n}\n',
  "days.ics": `BEGIN:VCALENDAR
VERSION:2.0
BEGIN:VEVENT
UID:1
DTSTART;VALUE=DATE:20270106
SUMMARY:Drei Könige [§]
END:VEVENT
END:VCALENDAR
`,
};

const utf16 = (text) => Buffer.from(text, "utf16le");

function ebcdic(page, lineEnd) {
  const characters = decodeEbcdic(
    Uint8Array.from({ length: 256 }, (_, byte) => byte),
    page,
  );
  return (text) => Buffer.from([...text].map((one) => (one === "\n" ? lineEnd : characters.indexOf(one))));
}

function resultsOf(save, words = []) {
  const cwd = folder(Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, save(text)])));
  const commands = [
    ["render", "net.yaml", "N/A"],
    ["routine", "test", "routines/greet.js"],
    ["import-holidays", "days.ics", "--name", "C"],
  ];
  return Promise.all(
    commands.map(async (command) => {
      const { status, out, err } = await jobnet([...command, ...words], { cwd });
      return { status, out, err };
    }),
  );
}

let clean;

test.each(
  [
    ["a byte-order mark", (text) => `\ufeff${text}`],
    ["UTF-16", (text) => utf16(`\ufeff${text}`)],
    ["UTF-16BE, named", (text) => utf16(text).swap16(), "UTF-16BE"],
    ["Windows-1252", (text) => Buffer.from(text, "latin1")],
    ["Windows-1252, named", (text) => Buffer.from(text, "latin1"), "cp1252"],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["trailing blanks", (text) => text.replaceAll("\n", "  \n")],
    ["no last newline", (text) => text.trimEnd()],
    ["EBCDIC 037 and LF", ebcdic("037", 0x25), "cp037"],
    ["EBCDIC 1047 and NL", ebcdic("1047", 0x15), "IBM-1047"],
  ].map(([way, save, name = ""]) => [way, save, name]),
)("files saved with %s read like clean ones", async (_, save, name) => {
  clean ??= await resultsOf((text) => text);
  expect(clean).toMatchObject(
    ["Köln", "Grüße ^ §", "2027-01-06"].map((part) => ({ status: 0, out: expect.stringContaining(part) })),
  );
  expect(await resultsOf(save, name ? ["--encoding", name] : [])).toEqual(clean);
});

test("EBCDIC without the option is refused with that hint", async () => {
  const refused = { status: 2, err: expect.stringContaining("--encoding 037") };
  expect(await resultsOf(ebcdic("1047", 0x15))).toMatchObject([refused, refused, refused]);
});

test("an unknown encoding is bad usage", async () => {
  const result = await jobnet(["check", ".", "--encoding", "klingon"]);
  expect(result).toMatchObject({ status: 2, err: expect.stringContaining("windows-1252, 037, 1047") });
});

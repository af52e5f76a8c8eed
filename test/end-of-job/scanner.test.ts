import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { SCAN_BUFFER_BYTES, Scanner, scanBytes } from "../../src/end-of-job/scanner.ts";

test("however a stream is cut, the lines found are those of the whole text", () => {
  const line = fc.string({ unit: fc.constantFrom("a", "b", "ö", " ", "7") });
  const searches = [
    { text: "aö", keep: 1000 },
    { text: "^a.*(7+)$", isPattern: true, keep: "last" },
    { text: "b(?!\\s)", isPattern: true, containing: ["7"], keep: 2 },
  ];
  const property = fc.property(
    fc.array(line, { maxLength: 30 }),
    fc.constantFrom("\n", "\r\n"),
    fc.integer({ min: 1, max: 9 }),
    (lines, end, step) => {
      const bytes = Buffer.from(lines.join(end));
      let offset = 0;
      const hits = new Scanner(searches).scan((space) => {
        const count = bytes.copy(space, 0, offset, offset + step);
        offset += count;
        return count;
      });
      expect(hits.map((found) => found.map((hit) => hit.line))).toEqual([
        lines.filter((text) => text.includes("aö")),
        lines.filter((text) => /^a.*7$/.test(text)).slice(-1),
        lines.filter((text) => /b(?!\s)/.test(text) && text.includes("7")).slice(0, 2),
      ]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a text is found at any place of a line that is longer than the buffer", () => {
  for (const before of [SCAN_BUFFER_BYTES - 3, SCAN_BUFFER_BYTES, 3 * SCAN_BUFFER_BYTES + 1]) {
    const [hits] = scanBytes(Buffer.from(`${"x".repeat(before)}ORA-00942${"x".repeat(200_000)}`), [
      { text: "ORA-00942", keep: 1 },
    ]);
    expect(hits).toHaveLength(1);
  }
});

const linesIn = (bytes, more) => scanBytes(bytes, [{ text: "ü", keep: 9, ...more }])[0].map(({ line }) => line);

test.each([
  ["Windows-1252", Buffer.from("a\nung\xfcltig \x80\n", "latin1"), {}],
  ["two encodings in a line", Buffer.concat([Buffer.from("a\nungültig "), Buffer.from([0x80])]), {}],
  ["UTF-16 with a mark", Buffer.from("\ufeffa\r\nungültig €\r\n", "utf16le"), {}],
  ["UTF-16 the other way round", Buffer.from(`${"a\n".repeat(50_000)}ungültig €`, "utf16le").swap16(), {}],
  ["an encoding that is named", Buffer.from("€\nungültig €", "utf16le"), { encoding: "utf-16le" }],
  ["a progress bar", Buffer.from("1%\rungültig €\r99%"), {}],
])("output in %s is read", (_, bytes, more) => {
  expect(linesIn(bytes, more)).toEqual(["ungültig €"]);
});

test("the last value of a counter that rewrites its line is found, however long that line gets", () => {
  const bytes = Buffer.from(Array.from({ length: 50_000 }, (_, n) => `rows=${n}\r`).join(""));
  expect(scanBytes(bytes, [{ text: "^rows=(\\d+)$", isPattern: true, keep: "last" }])[0][0].value).toBe("49999");
});

test.each([0, 70, 77, 500, 997, 5000, 9995])("an excerpt holds the match at %d of a long line", (at) => {
  const [[{ line, excerpt }]] = scanBytes(Buffer.from(`${"x".repeat(at)}ERROR`.padEnd(10_000, "y")), [
    { text: "ERROR", keep: 1 },
  ]);
  expect([line, excerpt].map((text) => [text.length, text.includes("ERROR")])).toEqual([
    [1000, true],
    [80, true],
  ]);
});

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

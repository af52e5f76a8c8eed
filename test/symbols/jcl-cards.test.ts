import { expect, test } from "bun:test";
import { requireCards } from "../../src/symbols/jcl-cards.ts";

const upTo = (column, start, filler = "X") => start.padEnd(column, filler);
const check = (lines) => () => requireCards(["//A JOB", ...lines].join("\n"), undefined);

test.each([
  ["operands up to column 71", [upTo(71, "//S EXEC PGM=P,PARM=")]],
  ["a sequence number", [`${upTo(72, "//S EXEC PGM=P", " ")}00010000`]],
  ["a comment that goes on", [upTo(78, "//S EXEC PGM=P a comment ")]],
  ["a comment statement", [upTo(80, "//* ")]],
  ["a quotation that is continued", [upTo(71, "//S EXEC PGM=P,PARM='"), "//             REST'"]],
  ["in-stream data of 80 columns", ["//IN DD *", upTo(80, ""), "/*"]],
  ["statements that are data", ["//IN DD DATA,DLM=$$", upTo(80, "//S EXEC PGM="), "$$"]],
])("z/OS takes %s", (_, lines) => {
  expect(check(lines)).not.toThrow();
});

test.each([
  [[upTo(72, "//S EXEC PGM=P,PARM=")], "pass column 71"],
  [["//D DD DISP=SHR,", upTo(75, "//  DSN=")], "pass column 71"],
  [[`${upTo(74, "//S EXEC PGM=P,PARM='a b ")}'`], "pass column 71"],
  [["//IN DD *", "data", upTo(75, "//D DD DSN=")], "pass column 71"],
  [["//IN DD *", upTo(81, "")], "81 columns"],
  [["//* 5 €"], "IBM-1047, lacks the character"],
])("%j is refused", (lines, reason) => {
  expect(check(lines)).toThrow(reason);
});

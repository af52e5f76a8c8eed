import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { plural } from "../../messages/wording.ts";
import type { ReadObject } from "./read-object.ts";

/** The object as it stood in the file, with each problem above its line, as comments. Passwords are left out. */
export function rejectText(object: ReadObject, lines: readonly string[], user: string, time: string): string {
  const count = (severity: string): string =>
    plural(object.problems.filter((problem) => problem.severity === severity).length, severity);
  const problems = Map.groupBy(object.problems, ({ line }) => line);
  const body = lines
    .slice(object.firstLine - 1, object.lastLine)
    .flatMap((text, index) => [
      ...(problems.get(object.firstLine + index) ?? []).map(
        (problem) => `* ${problem.severity.toUpperCase()}: ${problem.text.replace(/\s+/g, " ")}`,
      ),
      text.replace(/(-PSWD=)("(?:[^"]|"")*"|\S*)/gi, "$1"),
    ]);
  const mode = object.mode === "check" ? [] : [`MODE=${object.mode.toUpperCase()}`];
  return [
    `* Rejected with ${count("error")} and ${count("warning")}`,
    `* Imported by ${user} at ${time}`,
    ...mode,
    ...body,
    "",
  ].join("\n");
}

/** Writes ERR-0001 and so on, after those that the folder has already, and returns their paths. */
export function saveRejects(folder: string, texts: readonly string[]): string[] {
  if (texts.length === 0) return [];
  mkdirSync(folder, { recursive: true });
  const last = readdirSync(folder).reduce(
    (most, name) => Math.max(most, Number(/^ERR-(\d+)$/.exec(name)?.[1] ?? 0)),
    0,
  );
  return texts.map((text, index) => {
    const path = join(folder, `ERR-${String(last + index + 1).padStart(4, "0")}`);
    writeFileSync(path, text, { flag: "wx", mode: 0o600 });
    return path;
  });
}

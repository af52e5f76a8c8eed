import type { Command } from "commander";
import { choose } from "../../direct/words.ts";
import { sheetAsCsv, sheetAsHtml } from "../../reports/formats.ts";
import { cellText, type Sheet } from "../../reports/sheet.ts";
import { globalOptions } from "./options.ts";
import { print, printError, printJson, printRaw, table, visible } from "./output.ts";

export const FORMAT_OPTION = ["--format <format>", "table, csv, json or html", "table"] as const;

/** Code would lose its lines in a table, so a sheet that has some is printed entry by entry. */
function sheetAsText({ columns, rows }: Sheet): string {
  const zone = Temporal.Now.timeZoneId();
  const texts = rows.map((row) => row.map((cell, index) => cellText(cell, columns[index], zone)));
  if (!columns.some(({ type }) => type === "code"))
    return table(
      columns.map(({ name }) => name.toUpperCase()),
      texts,
    );
  const width = Math.max(...columns.map(({ name }) => name.length)) + 2;
  const entry = (row: string[]): string[] =>
    row.flatMap((text, index) =>
      text
        ? text.split("\n").map((line, n) => (n === 0 ? `${columns[index]?.name}:` : "").padEnd(width) + visible(line))
        : [],
    );
  return texts.map((row) => entry(row).join("\n")).join("\n\n");
}

export function presentSheet(self: Command, sheet: Sheet): void {
  const format = globalOptions(self).json
    ? "json"
    : choose(self.opts().format ?? "table", ["table", "csv", "json", "html"]);
  if (format === "json") printJson(sheet);
  else if (format === "csv") printRaw(sheetAsCsv(sheet));
  else if (format === "html") printRaw(sheetAsHtml(sheet, Temporal.Now.timeZoneId()));
  else print(sheet.rows.length === 0 ? `${visible(sheet.title)}: none.` : sheetAsText(sheet));
  if (sheet.more) printError(`${sheet.rows.length} are shown; --limit shows more.`);
}

import { cellText, type Sheet, type SheetCell } from "./sheet.ts";

export const escapeMarkup = (text: string): string =>
  // XML has no way to write most control characters.
  Bun.escapeHTML(text.replace(/[^\P{Cc}\t\n\r]/gu, "\uFFFD"));

/** A spreadsheet takes text that starts with one of these signs for a formula, also after blanks. */
function csvField(cell: SheetCell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  const text = /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function sheetAsCsv({ columns, rows }: Sheet): string {
  const headings = columns.map(({ name, type }) => (type === "milliseconds" ? `${name} (ms)` : name));
  return [headings, ...rows].map((row) => `${row.map(csvField).join(",")}\r\n`).join("");
}

const STYLE = `:root{color-scheme:light dark;font:14px system-ui}table{border-collapse:collapse}
td,th{border-bottom:1px solid #8885;padding:.3em .7em;text-align:left;vertical-align:top}pre{margin:0}`;

/** A page that stands alone. */
export function htmlPage(title: string, body: string): string {
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><title>${escapeMarkup(title)}</title><style>${STYLE}</style>
<h1>${escapeMarkup(title)}</h1>
${body}</html>
`;
}

export function sheetAsHtml(sheet: Sheet, timezone: string): string {
  const note = `Times are in ${escapeMarkup(timezone)}.${sheet.more ? " There are more rows than the limit." : ""}`;
  return htmlPage(sheet.title, `${sheetAsTable(sheet, timezone)}\n<p>${note}</p>`);
}

export function sheetAsTable({ columns, rows }: Sheet, timezone: string): string {
  const cell = (value: SheetCell, index: number): string => {
    const text = escapeMarkup(cellText(value, columns[index], timezone));
    return `<td>${columns[index]?.type === "code" ? `<pre>${text}</pre>` : text}</td>`;
  };
  return `<table><thead><tr>${columns.map(({ name }) => `<th>${escapeMarkup(name)}</th>`).join("")}</tr></thead><tbody>
${rows.map((row) => `<tr>${row.map(cell).join("")}</tr>\n`).join("")}</tbody></table>`;
}

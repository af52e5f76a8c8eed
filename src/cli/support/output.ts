import { writeSync } from "node:fs";
import type { Command } from "commander";
import type { Message } from "../../messages/message.ts";
import { type Fault, Refusal } from "../../messages/refusal.ts";
import { errorCode, errorText } from "../../messages/wording.ts";
import { wallTime } from "../../reports/sheet.ts";
import { globalOptions } from "./options.ts";

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;

/** Writes all of it before returning, so that nothing is lost at exit. Returns false if the reader has gone. */
function writeAll(descriptor: number, data: string | Uint8Array): boolean {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      if (errorCode(error) === "EAGAIN") Bun.sleepSync(1);
      else if (errorCode(error) === "EPIPE" || descriptor === STANDARD_ERROR) return false;
      else throw error;
    }
  }
  return true;
}

export function printRaw(data: string | Uint8Array): boolean {
  return writeAll(STANDARD_OUTPUT, data);
}

export function print(line: string): void {
  printRaw(`${line}\n`);
}

export function printError(line: string): void {
  writeAll(STANDARD_ERROR, `${line.split("\n").map(visible).join("\n")}\n`);
}

export function printJson(data: unknown): void {
  print(JSON.stringify(data, null, 2));
}

/** Prints the data as JSON if that was asked for, and else as `forPeople` words it. */
export function present<Data>(command: Command, data: Data, forPeople: (data: Data) => string): void {
  if (globalOptions(command).json) printJson(data);
  else {
    const text = forPeople(data);
    if (text) print(text);
  }
}

export function presentDone(command: Command, done: Message): void {
  present(command, done, ({ text }) => text.split("\n").map(visible).join("\n"));
}

/** Users' text must not drive the terminal or forge a line. */
export function visible(text: string): string {
  return text.replace(/\p{Cc}/gu, (control) =>
    /\s/.test(control) ? " " : `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export type Cell = string | number | null | undefined;

export function table(headings: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const texts = [headings, ...rows].map((row) => row.map((cell) => visible(String(cell ?? "-"))));
  const widths = headings.map((_, column) =>
    texts.reduce((widest, row) => Math.max(widest, Bun.stringWidth(row[column] ?? "")), 0),
  );
  const pad = (text: string, column: number): string =>
    text + " ".repeat((widths[column] ?? 0) - Bun.stringWidth(text));
  return texts.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}

/** In the terminal's time zone. */
export function localTime(iso: string | null): string | null {
  return iso === null ? null : wallTime(iso, Temporal.Now.timeZoneId());
}

export function formatFault({ file, line, text, severity }: Fault): string {
  return `${file}:${line}: ${severity === "warning" ? "warning: " : ""}${text}`;
}

export function printFailure(error: unknown): void {
  if (error instanceof Refusal) for (const fault of error.faults) printError(formatFault(fault));
  printError(`jobnet: ${errorText(error)}${error instanceof Refusal ? ` (${error.code})` : ""}`);
}

import { compare } from "../definitions/base/comparison.ts";
import type { SymbolDefinition } from "../definitions/kinds/symbol-table.ts";
import { parseDay } from "../time/days.ts";

const NUMBER = /^[+-]?(\d{1,10}(\.\d{0,4})?|\.\d{1,4})$/;

export function inCase(text: string, format: string | undefined): string {
  return format === "U" ? text.toUpperCase() : format === "L" ? text.toLowerCase() : text;
}

/** The value as a symbol of this format keeps it, or what is wrong with it. */
export function conform(text: string, { format, min, max }: SymbolDefinition): { value: string } | { problem: string } {
  if (format === "D") {
    const parsed = parseDay(text.trim());
    return "day" in parsed ? { value: parsed.day.replaceAll("-", "") } : parsed;
  }
  if (format !== "N") return { value: inCase(text, format) };
  const value = text.trim();
  if (!NUMBER.test(value)) return { problem: "is not a number of up to 10 digits before the point and 4 after it" };
  if (min !== undefined && compare(value, { op: "LT", value: min, format }))
    return { problem: `is less than the least allowed, ${min}` };
  if (max !== undefined && compare(value, { op: "GT", value: max, format }))
    return { problem: `is more than the most allowed, ${max}` };
  return { value };
}

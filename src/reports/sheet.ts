import { z } from "zod";
import { formatDuration } from "../time/duration.ts";
import { zoned } from "../time/zoned-time.ts";

const COLUMN_TYPES = ["text", "time", "milliseconds", "code"] as const;

/** A table, as reports, listings and applications give it. A time is an ISO instant; code keeps its lines. */
export const sheetSchema = z.object({
  title: z.string(),
  columns: z.array(z.object({ name: z.string(), type: z.enum(COLUMN_TYPES) })),
  rows: z.array(z.array(z.union([z.string(), z.number(), z.null()]))),
  more: z.boolean().describe("The limit has cut it short."),
});

export type Sheet = z.output<typeof sheetSchema>;
export type Column = Sheet["columns"][number];
export type SheetCell = Sheet["rows"][number][number];

type Reader<Entry> = (entry: Entry) => SheetCell | undefined;
export type Columns<Entry> = Record<string, Reader<Entry> | readonly [Column["type"], Reader<Entry>]>;

/** Takes one entry more than `limit`, to know whether there are more. */
export function sheetOf<Entry>(
  title: string,
  entries: Iterable<Entry>,
  columns: Columns<Entry>,
  limit = Infinity,
): Sheet {
  const typed = Object.entries(columns).map(([name, column]) => {
    const [type, read] = typeof column === "function" ? (["text", column] as const) : column;
    return { name, type, read };
  });
  const taken = [...Iterator.from(entries).take(limit + 1)];
  return {
    title,
    columns: typed.map(({ name, type }) => ({ name, type })),
    rows: taken.slice(0, limit).map((entry) => typed.map(({ read }) => read(entry) ?? null)),
    more: taken.length > limit,
  };
}

export function wallTime(iso: string, timezone: string): string {
  return zoned(Date.parse(iso), timezone).toPlainDateTime().toString({ smallestUnit: "second" }).replace("T", " ");
}

/** As people read it. */
export function cellText(cell: SheetCell | undefined, column: Column | undefined, timezone: string): string {
  if (cell === null || cell === undefined) return "";
  if (column?.type === "time") return wallTime(String(cell), timezone);
  return column?.type === "milliseconds" ? formatDuration(Number(cell)) : String(cell);
}

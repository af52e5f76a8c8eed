import { sheetsOf, summaryOf } from "../../forecast/describe.ts";
import { clockOf, timesOf } from "../../forecast/draw.ts";
import { type Bar, type Timeline, timelinesOf } from "../../forecast/timeline.ts";
import type { Forecast } from "../../operations/reports/forecast-result.ts";
import { cellText } from "../../reports/sheet.ts";
import { table } from "./output.ts";

const TRACK_COLUMNS = 48;
const MAX_BARS = 60;
const MAX_DAYS = 3;
const MAX_ROWS = 25;
const LEGEND = "█ critical path  ▒ other jobs  · waits for a resource or slot  | deadline  ! missed deadline";

function trackOf(
  { fromMs, toMs }: Timeline,
  { isRun, isCritical, isMissed, startMs, endMs = toMs, queuedMs, deadlineMs }: Bar,
): string {
  const column = (ms: number): number => Math.round(((ms - fromMs) / (toMs - fromMs)) * (TRACK_COLUMNS - 1));
  const cells = Array.from({ length: TRACK_COLUMNS }, () => " ");
  if (startMs !== undefined) {
    cells.fill("·", column(queuedMs ?? startMs), column(startMs));
    cells.fill(isRun ? "─" : isCritical ? "█" : "▒", column(startMs), Math.max(column(endMs), column(startMs) + 1));
  }
  if (deadlineMs !== undefined) cells[column(deadlineMs)] = isMissed ? "!" : "|";
  return cells.join("");
}

function timelineAsText(timeline: Timeline, timezone: string): string {
  const clock = clockOf(timeline, timezone);
  const [first, last] = [clock(timeline.fromMs), clock(timeline.toMs)];
  const rows = timeline.bars.map((bar) => [
    bar.isRun ? bar.label : `  ${bar.label}`,
    trackOf(timeline, bar),
    timesOf(bar, clock),
  ]);
  const more = timeline.leftOut > 0 ? `\n(${timeline.leftOut} more; add --all)` : "";
  return table([timeline.date, first + last.padStart(TRACK_COLUMNS - first.length), ""], rows) + more;
}

/** Of many days, the timelines of the first few with trouble, or else of the first few. */
export function forecastAsText(forecast: Forecast, all: boolean): string {
  const { timezone, difference } = forecast;
  const timelines = timelinesOf(forecast, all ? Infinity : MAX_BARS);
  const troubled = timelines.filter((timeline) => timeline.hasTrouble);
  const shown =
    all || timelines.length <= MAX_DAYS ? timelines : (troubled.length > 0 ? troubled : timelines).slice(0, MAX_DAYS);
  const hidden =
    shown.length < timelines.length
      ? `\n(${timelines.length - shown.length} more days; add --all, or --html FILE)`
      : "";
  const tables = sheetsOf(forecast, all ? Infinity : MAX_ROWS).map(({ title, columns, rows, more }) => {
    const cells = rows.map((row) => row.map((cell, index) => cellText(cell, columns[index], timezone)));
    return `${title}\n${table(
      columns.map(({ name }) => name.toUpperCase()),
      cells,
    )}${more ? "\n(more; add --all)" : ""}`;
  });
  const isSame = difference && difference.jobs.length + difference.deadlines.length === 0;
  return [
    ...shown.map((timeline) => timelineAsText(timeline, timezone)),
    ...(shown.length > 0 ? [LEGEND + hidden] : []),
    ...tables,
    ...(isSame ? ["The what-if changes nothing."] : []),
    summaryOf(forecast),
  ].join("\n\n");
}

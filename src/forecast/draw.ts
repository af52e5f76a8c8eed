import { shorten } from "../messages/wording.ts";
import type { Forecast } from "../operations/reports/forecast-result.ts";
import { escapeMarkup, htmlPage, sheetAsTable } from "../reports/formats.ts";
import { wallTime } from "../reports/sheet.ts";
import { formatDuration, HOUR_MS, MINUTE_MS, SECOND_MS } from "../time/duration.ts";
import { isoTime, zoned } from "../time/zoned-time.ts";
import { sheetsOf, summaryOf } from "./describe.ts";
import { type Bar, type Timeline, timelinesOf } from "./timeline.ts";

export const MAX_BARS = 300;
const [LABELS, TRACK, TIMES, ROW, HEAD] = [250, 700, 130, 20, 26];
const COLOURS = { job: "#5b8def", run: "#8a94a3", critical: "#e08a00", trouble: "#d6453d", met: "#2c9a58" };
const TICKS_MS = [
  SECOND_MS,
  10 * SECOND_MS,
  MINUTE_MS,
  5 * MINUTE_MS,
  15 * MINUTE_MS,
  30 * MINUTE_MS,
  ...[1, 2, 4, 12, 24, 120].map((hours) => hours * HOUR_MS),
];

export const LEGEND =
  "Orange is the critical path, and a dotted line a wait for a resource or slot on it. A diamond is a deadline, red if it is missed.";

/** To the minute, or to the second where the timeline is short. */
export function clockOf({ fromMs, toMs }: Timeline, timezone: string): (ms: number) => string {
  return (ms) => wallTime(isoTime(ms), timezone).slice(11, toMs - fromMs < 30 * MINUTE_MS ? 19 : 16);
}

export function timesOf({ startMs, endMs, state }: Bar, clock: (ms: number) => string): string {
  if (startMs === undefined) return state === "ok" ? "not due" : state === "deactivated" ? state : "never starts";
  const days = Math.floor(((endMs ?? startMs) - startMs) / (24 * HOUR_MS));
  return `${clock(startMs)}–${endMs === undefined ? "" : clock(endMs)}${days > 0 ? ` +${days}d` : ""}${state === "ok" ? "" : ` ${state.replace("-", " ")}`}`;
}

/** It has no style attributes, which the console's pages do not allow. */
export function timelineAsSvg(timeline: Timeline, timezone: string): string {
  const { date, fromMs, toMs, bars } = timeline;
  const clock = clockOf(timeline, timezone);
  const x = (ms: number): number => Math.round((LABELS + ((ms - fromMs) / (toMs - fromMs)) * TRACK) * 10) / 10;
  const [width, height] = [LABELS + TRACK + TIMES + 30, HEAD + bars.length * ROW + 4];
  const stepMs = TICKS_MS.find((ms) => (toMs - fromMs) / ms <= 10) ?? toMs - fromMs;
  const offsetMs = zoned(fromMs, timezone).offsetNanoseconds / 1e6;
  const ticks: string[] = [];
  for (let ms = Math.ceil((fromMs + offsetMs) / stepMs) * stepMs - offsetMs; ms <= toMs; ms += stepMs) {
    const label = stepMs < 24 * HOUR_MS ? clock(ms) : wallTime(isoTime(ms), timezone).slice(5, 10);
    ticks.push(
      `<path d="M${x(ms)} ${HEAD - 6}V${height}" stroke="currentColor" opacity=".15"/><text x="${x(ms)}" y="14" text-anchor="middle" opacity=".7">${label}</text>`,
    );
  }
  const rows = bars.map((bar, index) => {
    const { label, isRun, state, startMs, endMs = toMs, queuedMs, deadlineMs, isMissed, isCritical } = bar;
    const middle = HEAD + index * ROW + ROW / 2;
    const colour =
      state === "not-ok" ? COLOURS.trouble : isRun ? COLOURS.run : isCritical ? COLOURS.critical : COLOURS.job;
    const thickness = isRun ? 4 : 12;
    const hint = `${label}: ${timesOf(bar, clock)}${startMs === undefined ? "" : `, ${formatDuration(endMs - startMs)}`}${deadlineMs ? `; deadline ${clock(deadlineMs)}` : ""}`;
    return [
      `<g><title>${escapeMarkup(hint)}</title>`,
      `<text x="${isRun ? 4 : 18}" y="${middle + 4}"${isRun ? ' font-weight="600"' : ""}>${escapeMarkup(shorten(label, 32))}</text>`,
      queuedMs && startMs
        ? `<path d="M${x(queuedMs)} ${middle}H${x(startMs)}" stroke="${COLOURS.critical}" stroke-width="2" stroke-dasharray="2 3"/>`
        : "",
      startMs === undefined
        ? ""
        : `<rect x="${x(startMs)}" y="${middle - thickness / 2}" width="${Math.max(2, x(endMs) - x(startMs)).toFixed(1)}" height="${thickness}" rx="2" fill="${colour}"/>`,
      deadlineMs
        ? `<path d="M${x(deadlineMs)} ${middle - 8}l7 8-7 8-7-8z" fill="${isMissed ? COLOURS.trouble : COLOURS.met}" stroke="#fff"/>`
        : "",
      `<text x="${LABELS + TRACK + 16}" y="${middle + 4}"${isMissed || (state !== "ok" && state !== "deactivated") ? ` fill="${COLOURS.trouble}"` : ""}>${timesOf(bar, clock)}</text></g>`,
    ].join("");
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="Timeline of ${date}" width="${width}" height="${height}" font-size="12" fill="currentColor">${ticks.join("")}${rows.join("\n")}</svg>`;
}

/** A page that stands alone. Days without trouble are folded, unless there are only a few. */
export function forecastAsHtml(forecast: Forecast): string {
  const { timezone } = forecast;
  const timelines = timelinesOf(forecast, MAX_BARS);
  const days = timelines.map(
    (timeline) =>
      `<details${timeline.hasTrouble || timelines.length <= 3 ? " open" : ""}><summary>${timeline.date}${timeline.hasTrouble ? " (trouble)" : ""}</summary>${timelineAsSvg(timeline, timezone)}${timeline.leftOut > 0 ? `<p>${timeline.leftOut} more are left out.</p>` : ""}</details>`,
  );
  const tables = sheetsOf(forecast, 1000).map(
    (sheet) =>
      `<h2>${escapeMarkup(sheet.title)}</h2>${sheetAsTable(sheet, timezone)}${sheet.more ? "<p>There are more.</p>" : ""}`,
  );
  return htmlPage(summaryOf(forecast), `${tables.join("\n")}\n<h2>Timeline</h2><p>${LEGEND}</p>\n${days.join("\n")}`);
}

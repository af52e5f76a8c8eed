import { formatAddress } from "../definitions/base/names.ts";
import { listSome, plural } from "../messages/wording.ts";
import type { Deadline, Difference, Forecast, PathStep } from "../operations/reports/forecast-result.ts";
import { type Columns, type Sheet, sheetOf, wallTime } from "../reports/sheet.ts";
import { formatDuration } from "../time/duration.ts";

/** A run's number in a forecast is only a guess, so jobs are named without it. */
export const runLabel = ({ owner, network, job }: { owner: string; network: string; job?: string | null }): string =>
  formatAddress({ owner, network, job: job ?? undefined });

/** A missed deadline, a stuck job, or a start that is missed. */
export function hasTrouble({ deadlines, stuck, missedStarts }: Forecast): boolean {
  return deadlines.some(({ missed }) => missed) || stuck.length + missedStarts.length > 0;
}

export function summaryOf(forecast: Forecast): string {
  const { from, to, runs, deadlines, stuck, missedStarts, timezone, difference } = forecast;
  const missed = deadlines.filter((deadline) => deadline.missed).length;
  const counts = `${plural(runs.length, "run")}, ${plural(
    runs.reduce((sum, run) => sum + run.jobs.length, 0),
    "job",
  )}`;
  const verdict = [
    missed > 0 ? `${missed} of ${plural(deadlines.length, "deadline")} missed` : "no deadline missed",
    stuck.length > 0 ? `${plural(stuck.length, "job")} stuck` : "no job stuck",
    ...(missedStarts.length > 0 ? [`${plural(missedStarts.length, "start")} missed`] : []),
  ];
  return `${difference ? "What-if" : "Forecast"} for ${from}${from === to ? "" : ` to ${to}`} (${timezone}): ${counts}; ${verdict.join(", ")}`;
}

function marginOf(end: Pick<Deadline, "lateByMs"> | null): string {
  if (!end) return "no such deadline";
  if (end.lateByMs === null) return "missed: it does not end ok";
  return end.lateByMs > 0
    ? `missed by ${formatDuration(end.lateByMs)}`
    : `met, ${end.lateByMs === 0 ? "just" : `${formatDuration(-end.lateByMs)} to spare`}`;
}

function waitOf({ waitedFor }: PathStep): string {
  if (!waitedFor || waitedFor.ms === 0) return "";
  const { kind, name, ms } = waitedFor;
  const words: Record<string, string> = {
    job: "",
    condition: `after condition ${name}`,
    "outside-condition": `waits ${formatDuration(ms)} for condition ${name}`,
    time: "at its start time",
    slot: `waits ${formatDuration(ms)} for a slot on ${name}`,
    delay: `delayed by ${formatDuration(ms)}`,
  };
  return words[kind] ?? `waits ${formatDuration(ms)} for ${kind} ${name}`;
}

const shifted = (ms: number | null): string => (ms ? `${ms > 0 ? "+" : "-"}${formatDuration(Math.abs(ms))}` : "");

/** The findings as tables, the most pressing first. Those without rows are left out. */
export function sheetsOf(forecast: Forecast, limit: number): Sheet[] {
  const { deadlines, stuck, missedStarts, resources, assumptions, difference, timezone } = forecast;
  const sheet = <Entry>(title: string, entries: readonly Entry[], columns: Columns<Entry>): Sheet =>
    sheetOf(title, entries, columns, limit);
  const missed = deadlines.filter((deadline) => deadline.missed);
  const byLateness = deadlines.toSorted((a, b) => (b.lateByMs ?? Infinity) - (a.lateByMs ?? Infinity) || 0);
  // Of a deadline that comes every day, the worst day's path is told.
  const worst = [
    ...Map.groupBy(
      byLateness.filter((one) => one.criticalPath.length > 0 && (one.missed || missed.length === 0)),
      runLabel,
    ).values(),
  ].flatMap(([first]) => first ?? []);
  const roots = stuck.filter(({ isRoot }) => isRoot);
  const followers = roots.length > 0 ? stuck.length - roots.length : 0;
  const endOf = (end: Difference["jobs"][number]["before"]): string =>
    !end
      ? "not there"
      : `${end.state === "ok" ? "" : `${end.state} `}${end.endedAt ? wallTime(end.endedAt, timezone) : ""}`;
  const assumedAlike = [...Map.groupBy(assumptions, ({ text }) => text)];
  return [
    sheet("Deadlines that change", difference?.deadlines ?? [], {
      Date: (one) => one.date,
      Of: runLabel,
      Plain: (one) => marginOf(one.before),
      "What-if": (one) => marginOf(one.after),
    }),
    sheet("Jobs that change", difference?.jobs ?? [], {
      Date: (one) => one.date,
      Job: runLabel,
      "Plain end": (one) => endOf(one.before),
      "What-if end": (one) => endOf(one.after),
      Shift: (one) => shifted(one.shiftMs),
    }),
    sheet(
      missed.length > 0 ? "Missed deadlines" : "Deadlines, the tightest first",
      missed.length > 0 ? missed : byLateness.slice(0, 5),
      {
        Date: (one) => one.date,
        Of: runLabel,
        Deadline: ["time", (one) => one.deadline],
        End: ["time", (one) => one.endedAt],
        Result: (one) =>
          `${marginOf(one)}${one.resources.length > 0 ? `; waits for resource ${one.resources.join(", ")}` : ""}`,
      },
    ),
    ...worst.slice(0, missed.length > 0 ? 5 : 1).map((deadline) =>
      sheet(`Critical path to ${runLabel(deadline)} of ${deadline.date}`, deadline.criticalPath.slice(-limit), {
        Job: runLabel,
        Start: ["time", (step) => step.startedAt],
        End: ["time", (step) => step.endedAt],
        Note: waitOf,
      }),
    ),
    sheet(
      `Jobs that never start${followers > 0 ? `, and ${followers} more behind them` : ""}`,
      roots.length > 0 ? roots : stuck,
      { Date: (one) => one.date, Job: runLabel, Reason: (one) => one.reason },
    ),
    sheet("Missed starts", missedStarts, { Network: runLabel, Reason: (one) => one.text }),
    sheet(
      "Resources",
      resources.filter(({ peak, waits }) => peak + waits > 0),
      {
        Resource: (one) => one.name,
        Peak: (one) => one.peak,
        Quantity: (one) => one.quantity,
        "First at": ["time", (one) => one.peakAt],
        Waits: (one) => (one.waits > 0 ? `${one.waits}, ${formatDuration(one.waitedMs)} in all` : "none"),
      },
    ),
    sheet("Assumed", assumedAlike, {
      That: ([text]) => text,
      For: ([, alike]) =>
        listSome(
          alike.flatMap(({ owner, network, job }) =>
            owner && network ? runLabel({ owner, network, job }) : (owner ?? []),
          ),
          3,
        ),
    }),
  ].filter(({ rows }) => rows.length > 0);
}

import { formatAddress } from "../definitions/base/names.ts";
import type { Forecast } from "../operations/reports/forecast-result.ts";
import { runLabel } from "./describe.ts";

export interface Bar {
  readonly label: string;
  readonly isRun: boolean;
  readonly state: string;
  readonly startMs: number | undefined;
  readonly endMs: number | undefined;
  /** From when it could have started but for a resource or slot. Known on critical paths. */
  readonly queuedMs: number | undefined;
  readonly deadlineMs: number | undefined;
  readonly isMissed: boolean;
  readonly isCritical: boolean;
}

/** One business date. */
export interface Timeline {
  readonly date: string;
  readonly fromMs: number;
  readonly toMs: number;
  readonly bars: readonly Bar[];
  readonly leftOut: number;
  readonly hasTrouble: boolean;
}

const msOf = (iso: string | null): number | undefined => (iso ? Date.parse(iso) : undefined);

/** Where a day has more than `maxBars`, what is stuck, late or critical stays, and then the runs. */
export function timelinesOf({ runs, deadlines }: Forecast, maxBars: number): Timeline[] {
  const keyOf = (one: { owner: string; network: string; run: number; job?: string | null }): string =>
    formatAddress({ ...one, job: one.job ?? undefined });
  const critical = new Map(
    deadlines.flatMap(({ criticalPath }) => criticalPath.map((step) => [keyOf(step), step] as const)),
  );
  const missed = new Set(deadlines.filter((deadline) => deadline.missed).map(keyOf));
  const days = [...Map.groupBy(runs, (run) => run.date)].sort(([a], [b]) => (a < b ? -1 : 1));
  return days.map(([date, ofDay]) => {
    const all = ofDay.flatMap((run): Bar[] => {
      const { owner, network } = run;
      const jobs = run.jobs
        .filter(({ state }) => state !== "standby")
        .map((job): Bar => {
          const key = keyOf({ owner, network, run: run.run, job: job.name });
          const [step, startMs] = [critical.get(key), msOf(job.firstStartedAt ?? job.startedAt)];
          const queued =
            step?.waitedFor && ["resource", "slot", "delay"].includes(step.waitedFor.kind)
              ? Date.parse(step.startedAt) - step.waitedFor.ms
              : undefined;
          const times = {
            startMs,
            endMs: startMs && msOf(job.endedAt),
            queuedMs: queued,
            deadlineMs: msOf(job.deadline),
          };
          return {
            label: job.name,
            isRun: false,
            state: job.state,
            ...times,
            isMissed: missed.has(key),
            isCritical: step !== undefined,
          };
        })
        .sort((a, b) => (a.startMs ?? Infinity) - (b.startMs ?? Infinity) || 0);
      const times = {
        startMs: jobs[0]?.startMs,
        endMs: msOf(run.endedAt),
        queuedMs: undefined,
        deadlineMs: msOf(run.deadline),
      };
      return [
        {
          label: runLabel({ owner, network }),
          isRun: true,
          state: run.state,
          ...times,
          isMissed: missed.has(keyOf({ owner, network, run: run.run })),
          isCritical: false,
        },
        ...jobs,
      ];
    });
    const isTrouble = (bar: Bar): boolean => bar.isMissed || (bar.state !== "ok" && bar.state !== "deactivated");
    const rank = (bar: Bar): number =>
      bar.isRun ? (isTrouble(bar) ? 0 : 2) : bar.isMissed ? 1 : bar.isCritical ? 3 : isTrouble(bar) ? 4 : 5;
    const kept = new Set(
      all
        .toSorted((a, b) => rank(a) - rank(b))
        .filter((bar, index) => all.length <= maxBars || (index < maxBars && rank(bar) < 5)),
    );
    const bars = all.filter((bar) => kept.has(bar));
    const instants = bars.flatMap(({ startMs, endMs, queuedMs, deadlineMs }) =>
      [startMs, endMs, queuedMs, deadlineMs].filter((ms) => ms !== undefined),
    );
    const fromMs = instants.reduce((a, b) => Math.min(a, b), instants[0] ?? Date.parse(ofDay[0]?.activatedAt ?? date));
    return {
      date,
      fromMs,
      toMs: instants.reduce((a, b) => Math.max(a, b), fromMs + 1000),
      bars,
      leftOut: all.length - bars.length,
      hasTrouble: all.some(isTrouble),
    };
  });
}

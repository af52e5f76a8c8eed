import type { OutputOf } from "../operations/index.ts";

type Metrics = OutputOf<"metrics">;

export const PROMETHEUS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

function family(name: string, type: string, help: string, samples: [suffix: string, value: number][]): string {
  const lines = samples.map(([suffix, value]) => `jobnet_${name}${suffix} ${value}\n`);
  return `# HELP jobnet_${name} ${help}\n# TYPE jobnet_${name} ${type}\n${lines.join("")}`;
}

function histogram(name: string, help: string, { buckets, count, sumSeconds }: Metrics["cycle"]): string {
  return family(name, "histogram", help, [
    ...buckets.map((bucket): [string, number] => [`_bucket{le="${bucket.upToSeconds}"}`, bucket.count]),
    ['_bucket{le="+Inf"}', count],
    ["_sum", sumSeconds],
    ["_count", count],
  ]);
}

export function prometheusText({ jobs, lateJobs, outbox, working, cycle, submissionDelay }: Metrics): string {
  const byState = Object.entries(jobs).map(([state, count]): [string, number] => [`{state="${state}"}`, count]);
  return [
    family("jobs", "gauge", "Jobs of runs that have not ended, or are not ok.", byState),
    family("late_jobs", "gauge", "Jobs that are late and have not ended.", [["", lateJobs]]),
    family("outbox_length", "gauge", "Messages and calls that have not been delivered.", [["", outbox]]),
    family("monitor_working", "gauge", "0 while the monitor cannot work.", [["", Number(working)]]),
    histogram("submission_delay_seconds", "From a job's having all prerequisites to its submission.", submissionDelay),
    histogram("cycle_seconds", "The time of one monitor cycle, with its commit.", cycle),
  ].join("");
}

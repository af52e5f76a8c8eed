import { formatAddress } from "../../definitions/base/names.ts";
import { catalogue } from "../../messages/catalogue.ts";
import type { RunSummary, RunView } from "../../operations/base/run-views.ts";
import type { Client, OutputOf } from "../../operations/index.ts";
import type { LogEntry } from "../../operations/system/log.ts";
import { formatDuration } from "../../time/duration.ts";
import { localTime, printError, table, visible } from "./output.ts";
import { patiently } from "./remote-client.ts";

const MIN_PAUSE_MS = 15;
const MAX_PAUSE_MS = 250;
const MAX_EXPLAINED_JOBS = 20;

/** In the log, but too fine for a person who watches. */
const QUIET_CODES = new Set<string>([catalogue.runStateChanged.code, catalogue.jobExited.code]);

export const noteOutage = (): void => printError("The daemon does not answer; waiting for it to return");

/**
 * Prints the run's progress on standard error until it ends. In a home of its `own`, that is the progress of all runs,
 * until nothing moves any more.
 */
export async function followRun(client: Client, started: RunSummary, own: boolean): Promise<RunView> {
  const address = { owner: started.owner, network: started.network, run: started.run };
  const label = ({ network, run, job }: LogEntry): string =>
    network === address.network && run === address.run
      ? (job ?? formatAddress(address))
      : [network, run, job].filter(Boolean).join("/");
  let after = 0;
  for (let pauseMs = MIN_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 1.07, MAX_PAUSE_MS)) {
    const { state, atRest, entries, more } = await patiently(
      () => client("runProgress", { ...address, after, everything: own }),
      noteOutage,
    );
    after = entries.at(-1)?.id ?? after;
    const lines = entries
      .filter((entry) => entry.run !== null && !QUIET_CODES.has(entry.code))
      .map((entry) => `${localTime(entry.at)?.slice(11)}  ${label(entry)}: ${visible(entry.text)}`);
    if (lines.length > 0) printError(lines.join("\n"));
    if (more) continue;
    if (own ? atRest : state === "ok" || state === "not-ok" || state === "deactivated") break;
    await Bun.sleep(pauseMs);
  }
  return patiently(() => client("showRun", address), noteOutage);
}

export function stateText({
  state,
  late,
  willBeLate,
  overdue,
}: {
  state: string;
  late: boolean;
  willBeLate?: boolean;
  overdue?: boolean;
}): string {
  return `${state}${late ? ", late" : willBeLate ? ", will be late" : ""}${overdue && state === "running" ? ", overdue" : ""}`;
}

export function formatRun(run: RunView): string {
  const rows = run.jobs.map((job) => [
    job.name,
    stateText(job),
    job.exitCode ?? job.signal,
    localTime(job.startedAt),
    job.elapsedMs === null ? null : formatDuration(job.elapsedMs),
    job.message,
  ]);
  const jobs = table(["JOB", "STATE", "EXIT", "STARTED", "ELAPSED", "MESSAGE"], rows);
  return `${formatAddress(run)} for ${run.date}: ${stateText(run)}${run.expectedEnd ? `, expected to end at ${localTime(run.expectedEnd)}` : ""}\n${jobs}`;
}

export function formatWhy(why: OutputOf<"why">): string {
  const address = formatAddress(why);
  if (why.state !== "waiting" && why.state !== "held" && why.waits.length === 0)
    return `${address} waits for nothing: it is ${why.state} (${visible(why.message)})`;
  if (why.waits.length === 0) return `${address} waits for nothing, and is about to start`;
  return [`${address} waits for:`, ...why.waits.map((wait) => `  - ${visible(wait.text)}`)].join("\n");
}

/** Says on standard error what the jobs that are left of an ended run wait for. */
export async function explainLeftovers(client: Client, { owner, network, run, jobs }: RunView): Promise<void> {
  const waiting = jobs.filter((job) => job.state === "waiting");
  for (const { name } of waiting.slice(0, MAX_EXPLAINED_JOBS)) {
    printError(formatWhy(await client("why", { owner, network, run, job: name })));
  }
  if (waiting.length > MAX_EXPLAINED_JOBS) printError(`${waiting.length - MAX_EXPLAINED_JOBS} more jobs wait.`);
}

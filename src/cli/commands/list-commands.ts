import type { Command } from "commander";
import { formatAddress } from "../../definitions/base/names.ts";
import { objectOf } from "../../direct/listings.ts";
import { parseFilter, parseRunFilter } from "../support/addresses.ts";
import { stateText } from "../support/follow-run.ts";
import { command } from "../support/options.ts";
import { type Cell, localTime, present, printError, table } from "../support/output.ts";
import { remoteClient } from "../support/remote-client.ts";

export function listCommand(...parameters: Parameters<typeof command>): Command {
  return command(...parameters).option("--limit <n>", "the most entries to list", "100");
}

/** Prints a listing, and says so when the limit may have cut it short. */
export function presentList<Key extends string, Entry>(
  self: Command,
  data: Record<Key, Entry[]>,
  columns: Record<string, (entry: Entry) => Cell>,
): void {
  const [noun = "", entries = []] = Object.entries<Entry[]>(data)[0] ?? [];
  const cells = Object.values(columns);
  const rows = entries.map((entry) => cells.map((cell) => cell(entry)));
  present(self, data, () => (entries.length === 0 ? `No ${noun}.` : table(Object.keys(columns), rows)));
  if (entries.length === Number(self.opts().limit)) printError(`${entries.length} are shown; --limit shows more.`);
}

export function addListCommands(program: Command): void {
  listCommand(
    program,
    "networks [owner/network]",
    "list the networks",
    "jobnet networks",
    'jobnet networks "SALES/N*"',
  ).action(async (filter: string | undefined, options: { limit: string }, self: Command) => {
    presentList(self, await remoteClient(self)("listNetworks", { ...parseFilter(filter, 2), ...options }), {
      NETWORK: formatAddress,
      JOBS: (network) => network.jobs,
      "LAST RUN": (network) => network.lastRun,
      "NEXT START": (network) => (network.paused ? "paused" : localTime(network.nextStart)),
      DESCRIPTION: (network) => (network.hold ? `HELD: ${network.hold}` : network.description?.trim()),
    });
  });

  listCommand(
    program,
    "runs [owner/network]",
    "list runs, the newest first",
    "jobnet runs",
    "jobnet runs SALES --state not-ok",
  )
    .option("--state <state>", "only runs in this state")
    .option("--date <day>", "only runs for this business date")
    .action(async (filter: string | undefined, options: { limit: string }, self: Command) => {
      presentList(self, await remoteClient(self)("listRuns", { ...parseFilter(filter, 2), ...options }), {
        RUN: formatAddress,
        DATE: (run) => run.date,
        STATE: stateText,
        ORIGIN: (run) => run.origin,
        ACTIVATED: (run) => localTime(run.activatedAt),
        ENDED: (run) => localTime(run.endedAt),
      });
    });

  listCommand(
    program,
    "activations [owner/network]",
    "list the planned starts, the next first",
    "jobnet activations SALES/NIGHTLY",
  ).action(async (filter: string | undefined, options: { limit: string }, self: Command) => {
    presentList(self, await remoteClient(self)("listActivations", { ...parseFilter(filter, 2), ...options }), {
      ID: (activation) => activation.id,
      NETWORK: ({ owner, network }) => formatAddress({ owner, network }),
      DATE: (activation) => activation.date,
      START: (activation) => localTime(activation.startAt),
      NOTE: ({ problem, scheduledAt, startAt, run }) =>
        problem ??
        [startAt !== scheduledAt && `moved from ${localTime(scheduledAt)}`, run && `activated as run ${run}`]
          .filter(Boolean)
          .join(", "),
    });
  });

  listCommand(
    program,
    "log [owner/network/run/job]",
    "list the newest entries of the log",
    "jobnet log SALES/NIGHTLY/7",
    "jobnet log --code EOR2931",
  )
    .option("--code <code>", "only this message code")
    .option("--user <name>", "only what this user did")
    .option("--search <text>", "only entries that hold this text")
    .option("--from <day>", "the first day")
    .option("--to <day>", "the last day")
    .option("--after <id>", "the entries that follow this one, instead of the newest")
    .action(async (filter: string | undefined, options: { limit: string }, self: Command) => {
      const client = remoteClient(self);
      presentList(self, await client("listLog", { ...(await parseRunFilter(client, filter, 4)), ...options }), {
        TIME: (entry) => localTime(entry.at),
        USER: (entry) => entry.user,
        CODE: (entry) => entry.code,
        OBJECT: objectOf,
        MESSAGE: (entry) => entry.text,
      });
    });
}
